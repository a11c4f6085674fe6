"""Runs a method, and lets nothing out that the checker has not passed."""

import math
from dataclasses import dataclass, field
from numbers import Real

from replica_dsl.checker.cost import Terms, cost_terms
from replica_dsl.checker.placement import violations
from replica_dsl.documents import result_json
from replica_dsl.errors import InputError, require_type
from replica_solvers import methods
from replica_solvers.memory import collector_paused
from replica_solvers.model import Instance, Policy, Result
from replica_solvers.search import Options


class SolverFault(RuntimeError):
    """The checker refused what a method returned. This is a bug in rpl, never in the input."""


@dataclass(frozen=True, kw_only=True)
class Solution(Result):
    """A result whose placement the checker has passed, with the instance that it answers."""

    instance: Instance = field(repr=False)
    terms: Terms | None = field(default=None, repr=False)

    def to_json(self) -> str:
        """The document that `rpl solve --json` prints."""
        return result_json(self)

    def _repr_svg_(self) -> str:
        """A notebook shows a solution as its picture."""
        from replica_dsl.picture.drawing import notebook_svg

        return notebook_svg(self)


def solve_checked(instance: Instance, policy: Policy | None, method: str, options: Options) -> Solution:
    with collector_paused():
        result = methods.run(instance, policy, method, options)
        terms = None
        if result.placement is not None:
            if broken := violations(instance, result.policy, result.placement):
                raise SolverFault(f"{method} returned an invalid placement: {broken[0].message}")
            terms = cost_terms(instance, result.placement)
            if terms.total != result.cost:
                raise SolverFault(f"{method} gave a cost of {result.cost} to a placement that costs {terms.total}")
    return Solution(**vars(result), instance=instance, terms=terms)


def solve(
    instance: Instance,
    policy: Policy | str | None = None,
    *,
    method: str = "auto",
    time_limit: float = 60,
    gap: float = 0,
    solver: str | None = None,
) -> Solution:
    """The cheapest placement that the method finds within `time_limit` seconds, and how sure that is.

    `policy` overrides the instance's own. The search ends early once (cost - bound) / cost is at most `gap`.
    """
    check_arguments(instance, time_limit)
    if not 0 <= gap <= 1:
        raise InputError(f"gap must be between 0 and 1, not {gap}; five per cent is 0.05")
    if solver is not None:
        from replica_solvers.ilp import require_solver

        require_solver(solver)
    options = Options(time_limit=time_limit, gap=gap, solver=solver)
    return solve_checked(instance, as_policy(policy), method.lower(), options)


def check_arguments(instance: object, time_limit: object) -> None:
    """What the public functions have in common, checked before a mistake can surface far from its cause."""
    require_type(instance, Instance, "an Instance", "load(path) and loads(text) give one")
    if not isinstance(time_limit, Real) or math.isnan(time_limit) or time_limit < 0:
        raise InputError(f"time_limit must be 0 or more seconds, or math.inf for none, not {time_limit!r}")


def as_policy(policy: Policy | str | None) -> Policy | None:
    if policy is not None and policy.lower() not in list(Policy):
        raise InputError(f'no policy is named "{policy}"; the policies are {", ".join(Policy)}')
    return None if policy is None else Policy(policy.lower())
