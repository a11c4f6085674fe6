"""What a verdict says as a Coq theorem, with the text that proves it."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from replica_dsl.verifying.formal import library
from replica_dsl.verifying.formal.evidence import FrontProof, decisions_term
from replica_dsl.verifying.formal.network import CoqNetwork
from replica_dsl.verifying.formal.syntax import count_term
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
STANDARD_REQUIREMENT = re.compile(r"^From Coq Require Import ([\w. ]+)\.$", re.MULTILINE)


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
        modules = {module: _inlined(module) for module in library.dependencies(CHECKER)}
        specification = modules.pop(SPECIFICATION)
        text = "\n".join(
            [
                f"(* Written by rpl. `coqc` compiles this file on its own, and so proves\n\n     {self.statement}\n\n"
                "   Parts 1 and 2 say what that means. Coq checks parts 3 and 4, so they need not be read. *)\n",
                'Local Set Warnings "-all".  (* each version of Coq has its own deprecations *)\n',
                _part("1. The specification", specification),
                _part("2. The network", f"Import {SPECIFICATION}.\n{NOTATION}\n{self.network.definitions()}"),
                _part("3. The checker, and the proof that it is sound", "\n".join(modules.values())),
                _part("4. The certificate", f"{_import_of([SPECIFICATION, *CHECKER])}\n\n{self._evidence()}"),
                _part("5. The theorem", f"{self._proved()}\n{REPORT}"),
            ]
        )
        return _with_requirements_first(text)

    def _says(self, predicate: str, cost: Number | None = None) -> str:
        count = "" if cost is None else f" {count_term(cost, self.network.cost_unit)}"
        return f"{predicate} {self.policy.title()} network{count}"

    def _claims(self) -> Iterator[str]:
        if self.cost is not None:
            yield self._says("achievable", self.cost)
        if isinstance(self.bound, float):
            yield self._says("infeasible")
        elif self.bound is not None:
            unit = self.network.cost_unit  # every placement costs a whole number of these, so a bound is rounded up
            yield self._says("lower_bound", -(-self.bound // unit) * unit)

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


def _inlined(module: str) -> str:
    """A file of the library as a module of the one file, where those that it requires stand before it."""
    source = library.source_of(module).read_text("utf-8")
    text = library.REQUIREMENT.sub(lambda line: _import_of(line[1].split()), source)
    return f"Module {_short(module)}.\n\n{text}\nEnd {_short(module)}.\n"


def _import_of(modules: Iterable[str]) -> str:
    return f"Import {' '.join(map(_short, modules))}."


def _short(module: str) -> str:
    return module.rpartition(".")[2]


def _with_requirements_first(text: str) -> str:
    """Coq 8.20 and Rocq fail on the proofs if the standard library is required inside a module."""
    required = dict.fromkeys(" ".join(STANDARD_REQUIREMENT.findall(text)).split())
    return f"From Coq Require {' '.join(required)}.\n\n" + STANDARD_REQUIREMENT.sub(r"Import \1.", text)
