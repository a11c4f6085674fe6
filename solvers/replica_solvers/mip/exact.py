"""A small integer program, solved by Z3 in exact arithmetic."""

import math
from collections.abc import Iterable, Iterator

import z3

from replica_solvers.control.clock import Tick
from replica_solvers.mip.program import Program
from replica_solvers.smt.prover import Prover


def exact_findings(
    program: Program, bound: int, to_beat: int | float, tick: Tick
) -> Iterator[tuple[list[int] | None, int | float]]:
    """Ever cheaper values, or else ever higher bounds, until they meet. It looks for any first, and then halves."""
    prover = Prover(context := z3.Context(), tick)
    prover.solver.from_string(_smtlib(program))
    cost, target = z3.Int("cost", context), to_beat
    while bound < to_beat:
        if (model := prover.example(*[cost < target] if target < math.inf else ())) is None:
            yield None, target
            if target == to_beat:
                return
            bound = int(target)
        else:
            names = (z3.Int(f"v{j}", context) for j in range(len(program.columns)))
            yield [model.eval(name, model_completion=True).as_long() for name in names], bound
            to_beat = model[cost].as_long()
        target = (bound + int(to_beat) + 1) // 2


def _smtlib(program: Program) -> str:
    """As text, which Z3 reads far sooner than Python builds its terms."""
    lines = [f"(declare-const v{j} Int)(assert (<= {c.lower} v{j} {c.upper}))" for j, c in enumerate(program.columns)]
    for terms, limit, is_equation in program.rows:
        lines.append(f"(assert ({'=' if is_equation else '<='} {_sum(terms.items(), 0)} {_integer(limit)}))")
    cost = _sum(((j, column.cost) for j, column in enumerate(program.columns) if column.cost), program.constant)
    return "\n".join([*lines, f"(declare-const cost Int)(assert (= cost {cost}))"])


def _sum(terms: Iterable[tuple[int, int]], constant: int) -> str:
    return f"(+ 0 {_integer(constant)} {' '.join(f'(* {_integer(a)} v{j})' for j, a in terms)})"


def _integer(number: int) -> str:
    return str(number) if number >= 0 else f"(- {-number})"
