"""From an instance or a solution to the content of a picture file."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from replica_dsl.answers.assumptions import NO_INPUTS, Inputs
from replica_dsl.answers.checked import CheckedResult
from replica_dsl.answers.places import require_places
from replica_dsl.checker.design import violations
from replica_dsl.common.errors import InputError
from replica_dsl.picture.dot import dot, mesh_dot
from replica_dsl.picture.pace import abridged, before_drawing
from replica_dsl.picture.page import page
from replica_dsl.picture.scene import Scene
from replica_dsl.picture.svg import image, map_image
from replica_dsl.questions.comparing import before_comparing, compared
from replica_dsl.questions.explaining import explain
from replica_dsl.questions.own_methods.naming import AnyMethod, policy_for
from replica_dsl.questions.own_methods.running import solve_with
from replica_solvers.control.clock import Clock
from replica_solvers.control.memory import collector_paused
from replica_solvers.methods.table import METHODS
from replica_solvers.model import Basis, Instance, Policy, Status, Unsupported

MOST_EXPLAINING_SECONDS = 15
NOTEBOOK_SECONDS = 3
FIRST_POLICY_SHARE, OTHER_POLICY_SHARE = 2 / 3, 1 / 10  # of the time; Upwards often takes all that it is given
LEAST_OTHER_SECONDS = 3


class Style(NamedTuple):
    format: str
    whole: bool  # every vertex, instead of the overview
    title: str  # of a page or a PDF
    on_map: bool = False  # instead of the tree; a page and a PDF have both
    inputs: Inputs = NO_INPUTS

    def require_suitable(self, instance: Instance) -> None:
        if self.on_map and self.format == "dot":
            raise InputError("a map cannot be written as DOT; choose SVG, PNG, HTML or PDF")
        if self.on_map:
            require_places(instance)


class Drawn(NamedTuple):
    content: str | bytes
    scene: Scene  # of a page, the one that it opens on


def draw_network(instance: Instance, policy: Policy | None, method: AnyMethod, style: Style, clock: Clock) -> Drawn:
    """Solves and draws. A page has every policy that the method can place under."""
    style.require_suitable(instance)
    policy = policy_for(instance, method, policy)
    policies = page_policies(method, policy) if style.format == "html" else [policy]
    solving = before_drawing(instance, style.format, style.whole, clock)
    scenes = solve_scenes(instance, policies, policy, method, solving)
    return _drawn(scenes, policy, style, clock)


def draw_result(solution: CheckedResult, style: Style, clock: Clock) -> Drawn:
    style.require_suitable(solution.instance)
    scene = explained(solution, before_drawing(solution.instance, style.format, style.whole, clock))
    return _drawn({solution.policy: scene}, solution.policy, style, clock)


def _drawn(scenes: dict[Policy, Scene], policy: Policy, style: Style, clock: Clock) -> Drawn:
    scenes = {
        key: replace(scene, whole=style.whole, inputs=style.inputs, on_map=style.on_map)
        for key, scene in scenes.items()
    }
    scenes = abridged(scenes, style.format, clock)
    return Drawn(render(scenes, policy, style), scenes[policy])


def solve_scenes(
    instance: Instance, policies: Sequence[Policy], first: Policy, method: AnyMethod, clock: Clock
) -> dict[Policy, Scene]:
    """`first` gets most of the time. The others are there to compare with, and do not keep it waiting for long."""
    others = [policy for policy in policies if policy is not first]
    seconds = clock.left
    share = clock.share(FIRST_POLICY_SHARE if others else 1)
    solution = solve_with(instance, first, method, before_comparing(instance, share).options())
    scenes = {first: explained(compared(solution, share), share)}
    most = max(LEAST_OTHER_SECONDS, OTHER_POLICY_SHARE * seconds, scenes[first].solution.seconds)
    for done, policy in enumerate(others):
        share = clock.lasting(min(most, clock.left / (len(others) - done)))
        scenes[policy] = explained(solve_with(instance, policy, method, share.options()), share)
    for stricter, looser in pairwise(policies):
        if carried := carried_over(scenes[stricter].solution, scenes[looser].solution):
            scenes[looser] = Scene(carried)
    return {policy: scenes[policy] for policy in policies}


def carried_over(stricter: CheckedResult, looser: CheckedResult) -> CheckedResult | None:
    """The stricter policy's placement as the answer under the looser one, where it is the better answer there."""
    cost, placement = stricter.cost, stricter.placement
    if cost is None or placement is None or looser.violations or (looser.cost is not None and looser.cost <= cost):
        return None
    if violations(looser.instance, looser.policy, placement):
        return None
    bound = looser.lower_bound if looser.lower_bound is not None and looser.lower_bound <= cost else None
    return replace(
        stricter,
        policy=looser.policy,
        status=Status.OPTIMAL if bound == cost else Status.FEASIBLE,
        lower_bound=bound,
        basis=Basis.EXACT if bound is None else looser.basis,
        proof=None,
        resilience=None,
        pinned_alone=None,
        unsettled=(),
    )


def page_policies(method: AnyMethod, first: Policy) -> list[Policy]:
    """The policies that the method can place under; or `first` alone, for the method to refuse, if it is not one."""
    policies = list(Policy)
    strictest = METHODS[method].policy if isinstance(method, str) else None
    allowed = policies[policies.index(strictest or Policy.CLOSEST) :]
    return allowed if first in allowed else [first]


def explained(solution: CheckedResult, clock: Clock) -> Scene:
    if solution.status is not Status.INFEASIBLE:
        return Scene(solution)
    instance, policy, seconds = solution.instance, solution.policy, min(clock.left, MOST_EXPLAINING_SECONDS)
    try:
        return Scene(solution, explain(instance, policy, time_limit=seconds, cancel=clock.cancel, known=solution.basis))
    except Unsupported:  # the verdict stands without its reason
        return Scene(solution)


@collector_paused()
def render(scenes: dict[Policy, Scene], policy: Policy, style: Style) -> str | bytes:
    is_mesh = scenes[policy].solution.instance.is_mesh
    match style.format:
        case "html":
            return page(list(scenes.values()), policy, style.title)
        case "pdf":
            from replica_dsl.picture.pdf import pdf

            return pdf(scenes[policy], style.title)
        case "png":
            from replica_dsl.picture.png import map_png, png

            return (map_png if style.on_map or is_mesh else png)(scenes[policy])
        case "dot":
            return (mesh_dot if is_mesh else dot)(scenes[policy])
        case _:
            return (map_image if style.on_map or is_mesh else image)(scenes[policy]).markup


def notebook_svg(solution: CheckedResult) -> str:
    return (map_image if solution.instance.is_mesh else image)(explained(solution, Clock(NOTEBOOK_SECONDS))).markup
