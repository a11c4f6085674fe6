"""What a verdict says as a Coq theorem, with the text that proves it."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from replica_dsl.verifying.formal import library
from replica_dsl.verifying.formal.evidence import FrontProof, decisions_term
from replica_dsl.verifying.formal.network import CoqNetwork
from replica_solvers.model import Limit, Number, Placement, Policy

SPECIFICATION = "Spec"
CHECKER = ("Checker.Validity", "Checker.Unfolding", "Checker.Soundness", "Checker.Decoding")
NOTATION = "From Coq Require Import String List NArith PrimInt63.\nImport ListNotations.\nLocal Open Scope N_scope.\n"
BY_COMPUTING = "vm_cast_no_check (eq_refl true)."  # the kernel computes it, at Qed
REPORT = """Check answer.

(* This lists only the kernel's own integers and three of their operations, which unpack the certificate. *)
Print Assumptions answer.
"""
REFUSAL = re.compile(r'has type\s+"true = true"\s+while it is expected to have type')
LONGEST_ERROR = 300  # characters; Coq may quote a whole term
REQUIREMENT = re.compile(rf"^From {library.PREFIX} Require Import ([\w. ]+)\.$", re.MULTILINE)


class CoqFailed(Exception):
    """`coqc` ended with no verdict. The text is what it said."""


@dataclass(frozen=True)
class CoqTheorem:
    """That the placement is valid at `cost`, that the proof gives `bound`, or both. No placement meets `UNLIMITED`."""

    network: CoqNetwork
    policy: Policy
    placement: Placement | None = None
    cost: Number | None = None
    proof: Mapping[str, Any] | None = None
    bound: Limit | None = None

    @property
    def statement(self) -> str:
        if self.cost is not None and self.cost == self.bound:
            return self._says("optimum", self.cost)
        return " /\\ ".join(self._claims())

    def text(self) -> str:
        """The network, the certificate and the theorem, for a file that has imported the library."""
        return f"{NOTATION}{self.network.definitions()}{self._evidence()}{self._proved()}"

    def holds(self, tick: library.Tick = lambda: None) -> bool:
        """Whether Coq proves it."""
        tick()
        outcome = library.check(self.text(), [SPECIFICATION, *CHECKER], tick)
        if not outcome.accepted and not REFUSAL.search(outcome.errors):
            said = " ".join(outcome.errors.split())[-LONGEST_ERROR:].rstrip(".")
            raise CoqFailed(said or "it was ended from outside, perhaps for lack of memory")
        return outcome.accepted

    def standalone(self) -> str:
        """One file, library included, that `coqc` compiles with no option."""
        modules: dict[str, str] = {}
        imports = _inlined([SPECIFICATION, *CHECKER], modules)
        specification = modules.pop(SPECIFICATION)
        return "\n".join(
            [
                f"(* Written by rpl. `coqc` compiles this file on its own, and so proves\n\n     {self.statement}\n\n"
                "   Parts 1 and 2 say what that means. Coq checks parts 3 and 4, so they need not be read. *)\n",
                'Local Set Warnings "-require-in-module".\n',
                _part("1. The specification", specification),
                _part("2. The network", f"Import {SPECIFICATION}.\n{NOTATION}\n{self.network.definitions()}"),
                _part("3. The checker, and the proof that it is sound", "\n".join(modules.values())),
                _part("4. The certificate", f"{imports}\n\n{self._evidence()}"),
                _part("5. The theorem", f"{self._proved()}\n{REPORT}"),
            ]
        )

    def _says(self, predicate: str, cost: Limit) -> str:
        count = "" if isinstance(cost, float) else f" {self._counted(cost)}"
        return f"{predicate} {self.policy.title()} network{count}"

    def _counted(self, cost: Number) -> int:
        """Every placement costs a whole number of units, so a bound may be rounded up."""
        return int(-(-cost // self.network.cost_unit))

    def _claims(self) -> Iterator[str]:
        if self.cost is not None:
            yield self._says("achievable", self.cost)
        if self.bound is not None:
            yield self._says("infeasible" if self.bound == math.inf else "lower_bound", self.bound)

    def _evidence(self) -> str:
        terms = {}
        if self.placement is not None:
            terms["the_decisions : decisions"] = decisions_term(self.network, self.placement)
        if self.proof is not None:
            proof = FrontProof(self.network, self.policy, self.proof)
            terms["the_settings : settings"] = proof.settings_term()
            terms["the_argument : argument"] = proof.argument_term()
            if self.bound != math.inf:
                terms["the_target : N"] = str(proof.target)
        return "".join(f"Definition {name} := {term}.\n" for name, term in terms.items())

    def _proved(self) -> str:
        lemmas = [] if self.cost is None else ["placement_is_sound _ _ the_decisions"]
        if self.bound == math.inf:
            lemmas.append("infeasibility_is_sound _ _ the_settings the_argument")
        elif self.bound is not None:
            lemmas.append("bound_is_sound _ _ the_settings the_target the_argument")
        steps = [f"apply ({lemma}). {BY_COMPUTING}" for lemma in lemmas]
        script = "\n  - ".join(["split.", *steps]) if len(steps) > 1 else steps[0]
        return f"Theorem answer : {self.statement}.\nProof.\n  {script}\nQed.\n"


def _part(title: str, text: str) -> str:
    return f"(** {'=' * 40} {title} *)\n\n{text}"


def _inlined(wanted: list[str], modules: dict[str, str]) -> str:
    """Adds each module's text to `modules`, after that of those it requires. Returns the line that imports them."""
    names = [module.rpartition(".")[2] for module in wanted]
    for module, name in zip(wanted, names, strict=True):
        if module not in modules:
            source = library.source_of(module).read_text("utf-8")
            text = REQUIREMENT.sub(lambda line: _inlined(line[1].split(), modules), source)
            modules[module] = f"Module {name}.\n\n{text}\nEnd {name}.\n"
    return f"Import {' '.join(names)}."
