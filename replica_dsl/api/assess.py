"""`assess`, and the `Assessment` that it returns."""

import os
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, SupportsFloat

from replica_dsl.answers.frames import data_frame
from replica_dsl.answers.tables import AMOUNT, FLAG, TEXT, ResultTable
from replica_dsl.api.arguments import as_gap, as_instance, as_policy, as_seconds
from replica_dsl.common.errors import InputError, require_type
from replica_dsl.exchange.basics.notes import Notes, errors_in_python, in_python
from replica_dsl.exchange.formats import frames
from replica_dsl.exchange.plans.reading import GivenPlan, plan_in_claim, plan_in_sheets, plan_of_names, read_plan
from replica_dsl.questions.planning.assessed import AssessedPlan
from replica_dsl.questions.planning.assessing import assess_plan
from replica_dsl.questions.planning.changes import changes_table
from replica_dsl.questions.unserved import shortfalls_table
from replica_dsl.report.assessment import assessment_in_brief, assessment_lines
from replica_dsl.report.notebook import as_html
from replica_dsl.verifying.claim import Claim
from replica_dsl.verifying.reading import claim_from, parse_claim
from replica_solvers.control.clock import Clock
from replica_solvers.model import Instance, Policy, Result

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, kw_only=True, repr=False)
class Assessment(AssessedPlan):
    """What `rpl assess` finds, under the names of its JSON. A notebook shows it as the command's report."""

    def table(self, name: str = "failures") -> "DataFrame":
        """One of "failures", "changes", "bottlenecks", "shortfalls" and "late".

        It needs pandas, which `replica-dsl[tables]` installs.
        """
        columns = {"node": TEXT, "unserved": AMOUNT, "at_least": AMOUNT, "exact": FLAG}
        columns |= {"scenario": TEXT} if self.instance.scenarios else {}
        limits = {"vertex": TEXT, "key": TEXT, "value": AMOUNT} | ({"to": TEXT} if self.instance.is_mesh else {})
        tables = {
            "failures": ResultTable(columns, [[getattr(row, name) for name in columns] for row in self.failures]),
            "changes": changes_table(self.instance, self.changes),
            "bottlenecks": ResultTable(limits, [[getattr(row, name) for name in limits] for row in self.bottlenecks]),
            "shortfalls": shortfalls_table(self.shortfalls),
            "late": shortfalls_table(self.late),
        }
        if name not in tables:
            raise InputError(f'no table is named "{name}"; the tables are {", ".join(tables)}')
        return data_frame(tables[name])

    def __repr__(self) -> str:
        return f"<Assessment {assessment_in_brief(self)}>"

    def _repr_html_(self) -> str:
        return as_html(assessment_lines(self, more="table()"))


def assess(
    instance: Instance,
    plan: "Result | DataFrame | Mapping[str, Any] | Iterable[str] | str | os.PathLike[str]",
    policy: Policy | str | None = None,
    *,
    columns: Mapping[str, str] | None = None,
    time_limit: SupportsFloat = 60,
    gap: SupportsFloat = 0,
    survive: str | None = None,
    reach: str | None = None,
) -> Assessment:
    """What a plan costs, how far that is from the optimum, how much growth it takes, and what each site's loss does.

    The plan is a result, a table with the column `node` and perhaps `server`, `count` and `object`, the path of either,
    or the names of the nodes that hold every object. Its replicas and servers are fixed, and the assignment is found
    afresh. The policy is the one given, else the instance's, else that of a result. `gap` is for the optimum.
    `columns` names the columns of a table that has other headings, as in `{"count": "Boxes"}`.

    >>> from replica_dsl import loads
    >>> tree = loads("node paris capacity=50 cost=5 { node lyon capacity=20 cost=8 { client annecy requests=10 } }")
    >>> assess(tree, ["lyon"])
    <Assessment feasible under closest: cost 8, optimum 5, growth 2, 1 site>
    """
    instance, clock, share, notes = (
        as_instance(instance, survive, reach),
        Clock(as_seconds(time_limit)),
        as_gap(gap),
        Notes(),
    )
    with errors_in_python():
        given = _given(plan, instance, notes, columns)
    chosen = given.policy_for(instance, as_policy(policy), notes)
    for warning in notes.warnings:
        warnings.warn(in_python(warning), stacklevel=2)
    return Assessment(**vars(assess_plan(instance, given.plan, chosen, clock, given.hint, share)))


def _given(plan: Any, instance: Instance, notes: Notes, columns: Mapping[str, str] | None) -> GivenPlan:
    if isinstance(plan, Result):
        return plan_in_claim(Claim.of(plan), instance, notes)
    if hasattr(plan, "iloc") and hasattr(plan, "columns"):
        return plan_in_sheets([frames.read(plan)], instance, notes, columns)
    if isinstance(plan, Mapping):
        return plan_in_claim(claim_from(dict(plan)), instance, notes)
    if isinstance(plan, str) and plan.lstrip().startswith("{"):
        return plan_in_claim(parse_claim(plan), instance, notes)
    if isinstance(plan, str | os.PathLike):
        return read_plan(plan, instance, notes, columns)
    require_type(plan, Iterable, "a result, a table, a path or a list of nodes", "solve(instance) gives a result")
    return plan_of_names(plan, instance, notes)
