"""`solve`, and the `Solution` that it returns."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, SupportsFloat

from replica_dsl.answers.checked import CheckedResult
from replica_dsl.api.arguments import as_gap, as_instance, as_policy, as_seconds
from replica_dsl.common.errors import InputError
from replica_dsl.questions.comparing import before_comparing, compared
from replica_dsl.questions.nearest import FIRST_SHARE, THEN, nearest
from replica_dsl.questions.own_methods.naming import MethodFunction, as_method
from replica_dsl.questions.own_methods.running import solve_with
from replica_solvers.control.clock import Clock
from replica_solvers.model import Instance, Policy

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, kw_only=True, repr=False)
class Solution(CheckedResult):
    """A result whose placement the checker has passed. A notebook shows it as its picture."""

    def table(self, name: str = "sites") -> "DataFrame":
        """One of "sites", "links", "assignment", "servers", "replicas", "summary", "costs", "purchases", "order",
        "scenarios", "failures", "late" and "transit".

        Figures are floats. It needs pandas, which `replica-dsl[tables]` installs.
        """
        from replica_dsl.answers.frames import data_frame
        from replica_dsl.answers.tables import ResultTables

        if name not in ResultTables.NAMES:
            raise InputError(f'no table is named "{name}"; the tables are {", ".join(ResultTables.NAMES)}')
        return data_frame(ResultTables(self)[name])

    def __repr__(self) -> str:
        from replica_dsl.report.solution import in_brief

        return f"<{type(self).__name__} {in_brief(self)}>"

    def _repr_svg_(self) -> str:
        from replica_dsl.picture.drawing import notebook_svg

        return notebook_svg(self)


def solve(
    instance: Instance,
    policy: Policy | str | None = None,
    *,
    method: str | MethodFunction = "auto",
    time_limit: SupportsFloat = 60,
    gap: SupportsFloat = 0,
    solver: str | None = None,
    survive: str | None = None,
    reach: str | None = None,
    then: str | None = None,
) -> Solution:
    """The cheapest placement that the method finds within `time_limit` seconds, and how sure that is.

    `policy` overrides the instance's own, and so do `survive` ("site", "server" or "none") and `reach` ("ancestors" or
    "anywhere").
    The search ends early once (cost - bound) / cost is at most `gap`. `then="read"` takes, of the cheapest
    placements, one with the least distance.
    `method` is the name of one of rpl's, or a function of (instance, policy) that returns the nodes that hold
    replicas, a whole placement, or None. If its answer is invalid, the status is `unknown`, and `violations` says why.
    """
    instance, seconds, share = as_instance(instance, survive, reach), as_seconds(time_limit), as_gap(gap)
    if solver is not None:
        from replica_solvers.mip import require_solver

        require_solver(solver)
    if then not in (None, *THEN):
        raise InputError(f'then may be "read", which takes the least distance, and not "{then}"')
    both = before_comparing(instance, clock := Clock(seconds))
    options = both.share(FIRST_SHARE if then else 1).options(gap=share, solver=solver)
    result = solve_with(instance, as_policy(policy), as_method(method), options)
    return Solution(**vars(compared(nearest(result, both) if then else result, clock, share)))
