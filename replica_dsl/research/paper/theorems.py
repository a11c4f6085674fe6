"""The statements that Coq proves for every size, in `formal/Paper/`."""

from typing import NamedTuple

from replica_dsl.verifying.formal import library

NO_ASSUMPTIONS = "Closed under the global context"


class Theorem(NamedTuple):
    section: str
    claim: str
    scope: str
    name: str  # in Coq, after its module

    def check(self, tick: library.Tick) -> str:
        """Has Coq compile the proof, unless that is in the cache, and list what it assumes."""
        module, _, _ = self.name.rpartition(".")
        outcome = library.check(f"Print Assumptions {self.name}.", [module], tick)
        if not outcome.accepted or outcome.output.strip() != NO_ASSUMPTIONS:
            raise library.CoqUnavailable(
                f"Coq does not prove {self.name} without assumptions:\n{(outcome.errors or outcome.output).strip()}"
            )
        return "by Coq, with no axiom"


THEOREMS = (
    Theorem(
        "§3",
        "Closest costs no less than Upwards, and Upwards no less than Multiple",
        "every network of one object",
        "Paper.PolicyOrder.policy_order",
    ),
    Theorem(
        "§3.3",
        "Against the conjecture: with equal servers, Upwards can need k + 1 replicas where Multiple needs 2",
        "every k",
        "Paper.Conjecture.conjecture_family",
    ),
    Theorem(
        "§4.1",
        "Theorem 1: three-pass is optimal for equal servers under Multiple",
        "every tree",
        "Paper.ThreePassOptimal.theorem_1",
    ),
    Theorem(
        "§4.2",
        "Theorem 2: a 3-partition exists exactly if a placement within the budget does",
        "every m, Upwards",
        "Paper.ThreePartition.theorem_2",
    ),
    Theorem(
        "§4.3",
        "Theorem 3: a 2-partition exists exactly if a placement within the budget does",
        "every m, every policy",
        "Paper.TwoPartition.theorem_3",
    ),
)
