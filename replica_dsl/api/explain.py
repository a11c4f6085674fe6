"""`explain`, and the `Diagnosis` that it returns."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, SupportsFloat

from replica_dsl.answers.frames import data_frame
from replica_dsl.api.arguments import as_gap, as_instance, as_policy, as_seconds
from replica_dsl.common.errors import InputError, require_type
from replica_dsl.questions import explaining
from replica_dsl.questions.explaining.document import ROWS, explanation_json, explanation_table
from replica_dsl.questions.planning.changes import changes_table
from replica_dsl.questions.unserved import shortfalls_table
from replica_dsl.report.explanation import explanation_in_brief, long_form
from replica_dsl.report.notebook import as_html
from replica_solvers.model import Instance, Policy

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, kw_only=True, repr=False)
class Diagnosis(explaining.Explanation):
    """What `rpl explain` finds, under the names of its JSON. `print` and a notebook show the command's report."""

    instance: Instance = field(repr=False)

    def table(self, name: str | None = None) -> "DataFrame":
        """One of "conflict", "repairs", "unsettled", "binding", "lifted", "full", "shortfalls" and "changes".

        By default the conflict if there is one, else the alternative's changes, else the limits that bind. It needs
        pandas, which `replica-dsl[tables]` installs.
        """
        name = name or ("conflict" if self.conflict else "changes" if self.alternative else "binding")
        if name == "changes":
            return data_frame(changes_table(self.instance, self.alternative.changes if self.alternative else ()))
        if name == "shortfalls":
            return data_frame(shortfalls_table(self.shortfalls))
        if name not in ROWS:
            raise InputError(f'no table is named "{name}"; the tables are {", ".join(ROWS)}, shortfalls, changes')
        return data_frame(explanation_table(self, name))

    def to_json(self) -> str:
        """The document that `rpl explain --json` prints, without line numbers."""
        return explanation_json(self)

    def __repr__(self) -> str:
        return f"<Diagnosis {explanation_in_brief(self)}>"

    def __str__(self) -> str:
        return "\n".join(line.plain for line in long_form(self.instance, self))

    def _repr_html_(self) -> str:
        return as_html(long_form(self.instance, self))


def explain(
    instance: Instance,
    policy: Policy | str | None = None,
    *,
    node: str | None = None,
    time_limit: SupportsFloat = 60,
    gap: SupportsFloat = 0,
    survive: str | None = None,
    reach: str | None = None,
) -> Diagnosis:
    """Why there is no placement and what would give one; or else the limits that bind.

    With `node`, why that node holds a replica or none: `alternative` is the best placement with the opposite.

    >>> from replica_dsl import loads
    >>> tree = loads("node paris capacity=50 cost=5 { node lyon capacity=20 cost=8 { client annecy requests=10 } }")
    >>> explain(tree, node="lyon").alternative.extra_cost
    3
    """
    instance, seconds = as_instance(instance, survive, reach), as_seconds(time_limit)
    require_type(node, str | None, "the name of a node", "give it as text")
    why = explaining.explain(instance, as_policy(policy), node=node, time_limit=seconds, gap=as_gap(gap))
    return Diagnosis(**vars(why), instance=instance)
