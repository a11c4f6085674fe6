"""Runs a method, and lets nothing out that the checker has not passed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from replica_dsl.answers.comparisons import PinnedAlone, ResiliencePrice
from replica_dsl.answers.documents import RESULT_FORMAT, json_pieces
from replica_dsl.answers.findings import Findings
from replica_dsl.checker.cost import Terms, cost_terms
from replica_dsl.checker.design import violations
from replica_dsl.checker.placement import Violation
from replica_dsl.common.errors import SolverFault
from replica_solvers.control.clock import Options
from replica_solvers.control.memory import collector_paused
from replica_solvers.methods import table as methods
from replica_solvers.model import Instance, Objective, Policy, Result
from replica_solvers.model.rows import Rows
from replica_solvers.problem.restrictions import Restrictions


@dataclass(frozen=True, kw_only=True)
class CheckedResult(Result):
    """A result whose placement the checker has passed, with the instance that it answers."""

    instance: Instance = field(repr=False)
    terms: Terms | None = field(default=None, repr=False)
    violations: tuple[Violation, ...] = field(default=(), repr=False)  # of what a method of one's own returned
    resilience: ResiliencePrice | None = field(default=None, repr=False)
    pinned_alone: PinnedAlone | None = field(default=None, repr=False)
    unsettled: tuple[str, ...] = field(default=(), repr=False)  # those of these two that time ran out on

    def to_json(self) -> str:
        """The document that `rpl solve --json` prints."""
        return "".join(self.json_pieces())

    def json_pieces(self) -> Iterator[str]:
        """The same document a piece at a time, for an answer of millions of rows."""
        found = Findings(self.instance, self.policy, self.placement).json_fields() if self.placement else {}
        beside = {"resilience": self.resilience, "pinned_alone": self.pinned_alone}
        found |= {key: comparison._asdict() for key, comparison in beside.items() if comparison}
        return json_pieces({"format": RESULT_FORMAT, **self._json_fields(), **found})

    def _json_fields(self) -> dict[str, Any]:
        """What a result and a certificate both hold."""
        terms = self.terms._asdict() if self.terms else {}
        weighted = self.instance.objective != Objective() or len(terms) > len(Terms._fields)
        return {
            "policy": self.policy,
            "method": self.method,
            "status": self.status,
            "basis": self.basis,
            "cost": self.cost,
            **({"terms": terms} if weighted and terms else {}),
            "lower_bound": self.lower_bound,
            "seconds": round(self.seconds, 3),
            **({"servers": list(self.servers)} if self.instance.servers else {}),
            "replicas": _listed(self.placement.replicas if self.placement else ()),
            "assignment": _listed(self.placement.assignment if self.placement else ()),
            **({"failovers": list(self.failovers)} if self.instance.survive else {}),
            **({"violations": [violation._asdict() for violation in self.violations]} if self.violations else {}),
        }


def _listed(rows: Sequence[Any]) -> Sequence[Any]:
    return rows if isinstance(rows, Rows) else list(rows)


def solve_checked(
    instance: Instance, policy: Policy | None, method: str, options: Options, restrictions: Restrictions | None = None
) -> CheckedResult:
    with collector_paused():
        result = methods.run(instance, policy, method, options, restrictions)
        terms = None
        if result.placement is not None:
            decided = restrictions.held if restrictions else {}  # this overrides a pin
            found = violations(instance, result.policy, result.placement)
            if broken := [each for each in found if each.rule != "pinned" or each.vertex not in decided]:
                raise SolverFault(f"{method} returned an invalid placement: {broken[0].message}")
            terms = cost_terms(instance, result.placement)
            if terms.total != result.cost:
                raise SolverFault(f"{method} gave a cost of {result.cost} to a placement that costs {terms.total}")
    return CheckedResult(**vars(result), instance=instance, terms=terms)
