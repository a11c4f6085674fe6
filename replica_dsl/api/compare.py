"""`compare`, and the `Comparison` that it returns."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, SupportsFloat

from replica_dsl.answers.frames import data_frame, html_table
from replica_dsl.api.arguments import as_instance, as_policy, as_seconds
from replica_dsl.common.text import counted
from replica_dsl.questions.own_methods.naming import MethodFunction, as_methods
from replica_dsl.research.study import comparison
from replica_dsl.research.study.comparison import ComparisonRow, comparison_json, comparison_table
from replica_solvers.control.clock import Clock
from replica_solvers.model import Instance, Policy

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, repr=False)
class Comparison:
    """One row for each method under each of its policies. A policy's optimum, by the method "auto", comes first."""

    rows: tuple[ComparisonRow, ...]

    def table(self) -> "DataFrame":
        """The rows, with floats for figures. It needs pandas, which `replica-dsl[tables]` installs."""
        return data_frame(comparison_table(self.rows))

    def to_json(self) -> str:
        """The document that `rpl compare --json` prints."""
        return comparison_json(self.rows)

    def __repr__(self) -> str:
        methods, placed = {row.method for row in self.rows}, sum(row.cost is not None for row in self.rows)
        return f"<Comparison of {counted(len(methods), 'method')}: {counted(len(self.rows), 'row')}, {placed} placed>"

    def _repr_html_(self) -> str:
        return html_table(comparison_table(self.rows))


def compare(
    instance: Instance,
    policy: Policy | str | None = None,
    *,
    methods: Iterable[str | MethodFunction] = (),
    time_limit: SupportsFloat = 60,
    survive: str | None = None,
    reach: str | None = None,
) -> Comparison:
    """Sets the optimum of each policy, or of `policy` alone, beside the heuristics, in `time_limit` seconds for all.

    Functions among `methods` join the paper's heuristics. To name any of rpl's methods leaves out those not named.
    """
    instance, clock = as_instance(instance, survive, reach), Clock(as_seconds(time_limit))
    return Comparison(tuple(comparison.compare(instance, clock, as_methods(methods), as_policy(policy))))
