"""What is found about a plan."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

from replica_dsl.answers.documents import json_text
from replica_dsl.answers.fixed_plan import FixedPlan
from replica_dsl.checker.cost import Terms
from replica_dsl.checker.placement import Violation
from replica_dsl.questions.planning.changes import Change
from replica_dsl.questions.unserved import Shortfall, Unserved
from replica_solvers.model import Basis, Instance, Number, Placement, Policy, Status
from replica_solvers.model.later_fields import LaterFields

ASSESSMENT_FORMAT = "rpl-assessment/1"


class _Bottleneck(NamedTuple):
    vertex: str
    key: str
    value: Number


class Bottleneck(LaterFields, _Bottleneck):
    """The `capacity` of a site, the `bandwidth` of the link above a vertex, or the budget `late`, at the root.

    On a mesh a `bandwidth` is that of one direction of a link: from the vertex, `to` a node.
    """

    to: str | None = None

    def __new__(cls, vertex: str, key: str, value: Number, to: str | None = None) -> Self:
        return super().__new__(cls, vertex, key, value)._with(to=to)


class _SiteFailure(NamedTuple):
    node: str
    unserved: Number  # an assignment was found that leaves so many
    at_least: Number  # none leaves fewer
    exact: bool  # the two agree; otherwise `unserved` is only an upper bound


class SiteFailure(LaterFields, _SiteFailure):
    """Requests that are left unserved once a site serves nothing, in the `scenario` where they are most."""

    scenario: str | None = None

    def __new__(cls, node: str, unserved: Number, at_least: Number, exact: bool, scenario: str | None = None) -> Self:
        return super().__new__(cls, node, unserved, at_least, exact)._with(scenario=scenario)


@dataclass(frozen=True, kw_only=True)
class AssessedPlan:
    instance: Instance = field(repr=False)
    plan: FixedPlan = field(repr=False)
    policy: Policy
    status: Status = Status.UNKNOWN  # feasible, infeasible or unknown
    contents_chosen: bool = False  # the plan named no objects, and they did not all fit
    storage_cost: Number  # before its weight; a plan has one even if it does not work
    violations: tuple[Violation, ...] = ()  # of slots, disks and the budgets
    unserved: Unserved | None = None  # where not all demand is served; in the worst case, if there are several
    shortfalls: tuple[Shortfall, ...] = ()  # each scenario and failure in which that may be so, the worst first
    late: tuple[Shortfall, ...] = ()  # the fewest late requests of each scenario that is served, if any may be late
    unreachable: tuple[str, ...] = ()  # vertices with a demand that no site may serve
    placement: Placement | None = field(default=None, repr=False)
    terms: Terms | None = None
    cost_exact: bool = True  # otherwise another assignment may have a lower cost
    optimum: Number | None = None
    optimum_status: Status = Status.UNKNOWN
    lower_bound: Number | None = None
    basis: Basis = Basis.EXACT  # of `optimum_status` and `lower_bound`
    changes: tuple[Change, ...] = ()
    growth: Number | None = 0  # None if there is no limit
    growth_at_most: Number | None = None  # where it differs, `growth` is only a lower bound
    bottlenecks: tuple[Bottleneck, ...] = ()
    growth_scenario: str | None = None  # in which they give way
    growth_failure: str | None = None  # and the node that fails then
    failures: tuple[SiteFailure, ...] = ()  # the worst first

    @property
    def cost(self) -> Number | None:
        return self.terms.total if self.terms else None

    @property
    def growth_exact(self) -> bool:
        return self.growth == self.growth_at_most

    def to_json(self) -> str:
        """The document that `rpl assess --json` prints."""
        figures = ["policy", "status", "cost", "cost_exact", "storage_cost", "optimum", "optimum_status"]
        figures += ["lower_bound", "basis", "growth", "growth_exact", "growth_at_most"]
        figures += ["contents_chosen"] * self.contents_chosen
        has_cases = bool(self.instance.scenarios or self.instance.survive)
        figures += ["growth_scenario", "growth_failure"] * has_cases
        document: dict[str, Any] = {"format": ASSESSMENT_FORMAT, **{key: getattr(self, key) for key in figures}}
        document |= {"unserved": self.unserved and self.unserved._asdict(), "unreachable": list(self.unreachable)}
        document["changes"] = [change.fields() for change in self.changes]
        if self.terms and len(terms := self.terms._asdict()) > len(Terms._fields):
            document["terms"] = terms
        more = ["shortfalls"] * has_cases + ["late"] * self.instance.allows_late
        for key in "violations", "bottlenecks", "failures", *more:
            document[key] = [row._asdict() for row in getattr(self, key)]
        return json_text(document)
