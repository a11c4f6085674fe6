"""`solve`, and the `Solution` that it returns."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from replica_dsl.api.arguments import as_policy, check_arguments
from replica_dsl.errors import InputError
from replica_dsl.solving import CheckedResult, solve_checked
from replica_solvers.clock import Options
from replica_solvers.model import Instance, Policy

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, kw_only=True, repr=False)
class Solution(CheckedResult):
    """A result whose placement the checker has passed. A notebook shows it as its picture."""

    def table(self, name: str = "sites") -> "DataFrame":
        """One of "sites", "links", "assignment", "servers", "replicas" and "summary", with floats for figures.

        It needs pandas, which `replica-dsl[tables]` installs.
        """
        from replica_dsl.frames import data_frame
        from replica_dsl.result_tables import ResultTables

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
    return Solution(**vars(solve_checked(instance, as_policy(policy), method.lower(), options)))
