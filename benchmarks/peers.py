"""rpl beside CP-SAT and the paper's integer program, on the same trees in one run. Needs the `bench` extra.

Exits with 1 if two answers contradict each other. Prints the tables in Markdown.
"""

import argparse
import math
import sys
from itertools import product
from statistics import geometric_mean
from typing import NamedTuple

import cp_sat
from trees import KINDS, tree

import replica_dsl as rpl
from replica_solvers.ilp import solver_process

PEERS = ("CP-SAT", "paper's program")


class Answer(NamedTuple):
    cost: float
    bound: float
    seconds: float

    @property
    def proved(self):
        return self.cost == self.bound

    def __str__(self):
        if self.proved:
            return f"{self.seconds:.3f} s"
        return "none" if self.cost == math.inf else f"gap {1 - self.bound / self.cost:.3%}"


def by_method(instance, method, time_limit):
    result = rpl.solve(instance, method=method, time_limit=time_limit)
    bound = math.inf if result.status == "infeasible" else result.lower_bound or 0
    return Answer(math.inf if result.cost is None else result.cost, bound, result.seconds)


def answers_for(instance, time_limit):
    with solver_process():
        by_method(tree(15), "ilp-paper", time_limit)  # the solver's start-up is not the program's fault
        paper = by_method(instance, "ilp-paper", time_limit)
    ours = by_method(instance, "auto", time_limit)
    return {"rpl": ours, PEERS[0]: Answer(*cp_sat.solve(instance, time_limit)), PEERS[1]: paper}


def print_summary(rows, time_limit):
    print("\n| Vertices | Solver | Proved | Geometric mean | Against rpl | Better cost or bound than rpl |")
    print("|---|---|---|---|---|---|")
    for size, solver in product(sorted({size for size, _ in rows}), ("rpl", *PEERS)):
        group = [answers for its_size, answers in rows if its_size == size]
        mean, ours = (
            geometric_mean(each[name].seconds if each[name].proved else time_limit for each in group)
            for name in (solver, "rpl")
        )
        proved = sum(each[solver].proved for each in group)
        better = sum(each[solver].cost < each["rpl"].cost or each[solver].bound > each["rpl"].bound for each in group)
        print(f"| {size} | {solver} | {proved} of {len(group)} | {mean:.3f} s | {mean / ours:.0f}× | {better} |")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", default=[400, 4000])
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--time-limit", type=float, default=10)
    options = parser.parse_args()

    rpl.solve(tree(2000, policy="multiple"))  # imports are not the engine's fault either
    print(f"| Vertices | Kind | Load | Policy | rpl | {' | '.join(PEERS)} |\n|---|---|---|---|---|---|---|")
    rows, contradictions = [], 0
    for size in options.sizes:
        for kind, load, policy in product(KINDS, (0.2, 0.4, 0.6) if size <= 400 else (0.4,), rpl.Policy):
            answers = answers_for(tree(size, options.seed, load, policy, kind), options.time_limit)
            rows.append((size, answers))
            print(f"| {size} | {kind} | {load} | {policy} | {' | '.join(map(str, answers.values()))} |", flush=True)
            if max(each.bound for each in answers.values()) > min(each.cost for each in answers.values()):
                contradictions += 1
                print(f"contradiction: {answers}", file=sys.stderr)
    print_summary(rows, options.time_limit)
    return 1 if contradictions else 0


if __name__ == "__main__":
    sys.exit(main())
