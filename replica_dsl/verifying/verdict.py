"""What checking established."""

from dataclasses import dataclass, field

from replica_dsl.answers.documents import json_text
from replica_dsl.checker.placement import Violation
from replica_solvers.model import Number, Policy, Status


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """True in an `if` only when the claim holds. Its status and figures are the checker's, never the claim's."""

    policy: Policy
    status: Status = Status.UNKNOWN
    cost: Number | None = None  # of the placement, if it is valid
    lower_bound: Number | None = None
    proofs: tuple[str, ...] = ()  # the kinds of proof that established the bound, or infeasibility; "coq", `theorem`
    theorem: str | None = None  # the statement that Coq proved
    reason: str | None = None  # why the claim is not verified
    undecided: bool = False  # it is not verified, yet nothing was found wrong with it
    violations: tuple[Violation, ...] = field(default=(), repr=False)
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()  # those of the notes that say the verdict may answer another question than was meant

    @property
    def verified(self) -> bool:
        return self.reason is None

    @property
    def settled(self) -> bool:
        return self.status in (Status.OPTIMAL, Status.INFEASIBLE)

    def __bool__(self) -> bool:
        return self.verified

    def to_json(self) -> str:
        """The document that `rpl verify --json` prints."""
        always = ("verified", "policy", "status", "cost", "lower_bound")
        where_given = {
            "proofs": list(self.proofs),
            "theorem": self.theorem,
            "reason": self.reason,
            "undecided": self.undecided,
            "violations": [violation._asdict() for violation in self.violations],
            "notes": list(self.notes),
            "warnings": list(self.warnings),
        }
        return json_text({key: getattr(self, key) for key in always} | {k: v for k, v in where_given.items() if v})
