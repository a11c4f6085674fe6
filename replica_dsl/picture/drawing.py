"""From an instance or a solution to the content of a picture file."""

import time
from collections.abc import Sequence
from dataclasses import replace

from replica_dsl.explain import explain
from replica_dsl.picture.dot import dot
from replica_dsl.picture.page import page
from replica_dsl.picture.scene import Scene
from replica_dsl.picture.svg import image
from replica_dsl.solving import Solution, solve_checked
from replica_solvers.methods import METHODS
from replica_solvers.model import Instance, Policy, Status
from replica_solvers.search import Options

NOTEBOOK_VERTICES = 200
NOTEBOOK_SECONDS = 3


def solve_scenes(instance: Instance, policies: Sequence[Policy], method: str, options: Options) -> dict[Policy, Scene]:
    """The policies share the time limit. Upwards, the hardest, comes last and gets all that the others leave."""
    deadline, scenes = time.monotonic() + options.time_limit, {}
    for policy in sorted(policies, key=lambda policy: policy is Policy.UPWARDS):
        share = max(0, deadline - time.monotonic()) / (len(policies) - len(scenes))
        solution = solve_checked(instance, policy, method, replace(options, time_limit=share))
        scenes[policy] = explained(solution, replace(options, time_limit=max(0, share - solution.seconds)))
    return {policy: scenes[policy] for policy in policies}


def page_policies(method: str, first: Policy) -> list[Policy]:
    """The policies that the method can place under, and `first` in any case, for the method to refuse."""
    policies = list(Policy)
    strictest = policies.index(METHODS[method].policy or Policy.CLOSEST)
    return policies[strictest:] if first in policies[strictest:] else [first]


def explained(solution: Solution, options: Options) -> Scene:
    if solution.status is not Status.INFEASIBLE:
        return Scene(solution)
    instance, policy, seconds = solution.instance, solution.policy, options.time_limit
    return Scene(solution, explain(instance, policy, time_limit=seconds, cancel=options.cancel, known=solution.basis))


def render(scenes: dict[Policy, Scene], policy: Policy, format: str, title: str) -> str | bytes:
    match format:
        case "html":
            return page(list(scenes.values()), policy, title)
        case "png":
            from replica_dsl.picture.png import png

            return png(scenes[policy])
        case "dot":
            return dot(scenes[policy])
        case _:
            return image(scenes[policy]).markup


def notebook_svg(solution: Solution) -> str:
    return image(explained(solution, Options(time_limit=NOTEBOOK_SECONDS)), NOTEBOOK_VERTICES).markup
