"""rpl beside CP-SAT, a flow program on HiGHS and the paper's program, on the same trees in one run.

Needs the `bench` extra. Exits with 1 if two answers contradict each other. Prints the tables in Markdown.
"""

import argparse
import math
import sys
from itertools import product
from statistics import geometric_mean
from typing import NamedTuple

import cp_sat
import flow
from trees import KINDS, tree

import replica_dsl as rpl
from replica_solvers.mip import solver_process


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
        return "none" if self.cost == math.inf else f"gap {float(1 - self.bound / self.cost):.3%}"


def by_method(instance, method, time_limit, policy=None):
    result = rpl.solve(instance, policy, method=method, time_limit=time_limit)
    bound = math.inf if result.status == "infeasible" else result.lower_bound or 0
    return Answer(math.inf if result.cost is None else result.cost, bound, result.seconds)


class Row(NamedTuple):
    size: int
    kind: str
    policy: str
    answers: dict[str, Answer]


def answers_for(instance, time_limit, alone):
    answers = {"rpl": by_method(instance, "auto", time_limit)}
    if not alone:
        answers["CP-SAT"] = Answer(*cp_sat.solve(instance, time_limit))
        applies = instance.policy is not rpl.Policy.UPWARDS
        answers["The flow program"] = Answer(*flow.solve(instance, instance.policy, time_limit)) if applies else None
        with solver_process():
            by_method(tree(15), "ilp-paper", time_limit)  # the solver's start-up is not the program's fault
            answers["The paper's program"] = by_method(instance, "ilp-paper", time_limit)
    return answers


def mean_seconds(answers, time_limit):
    return geometric_mean(each.seconds if each.proved else time_limit for each in answers)


def print_summary(size, rows, time_limit):
    """For each solver: the trees proved, the mean time, and that against rpl's."""
    solvers = list(rows[0].answers)
    groups = {"All": rows} | {policy.title(): [row for row in rows if row.policy == policy] for policy in rpl.Policy}
    groups["Only the `limits` trees"] = [row for row in rows if row.kind == "limits"]
    print(f"\n| {size} vertices | {' | '.join(solvers)} |\n|---|{'---|' * len(solvers)}")
    for name, group in groups.items():
        cells = [_summary(group, solver, time_limit) for solver in solvers]
        print(f"| {name} | {' | '.join(cells)} |")


def _summary(rows, solver, time_limit):
    """Over the trees that the solver applies to."""
    if not (rows := [row for row in rows if row.answers[solver]]):
        return ""
    theirs, ours = (mean_seconds([row.answers[each] for row in rows], time_limit) for each in (solver, "rpl"))
    ratio = "" if solver == "rpl" else f" ({theirs / ours:.0f}×)"
    return f"{sum(row.answers[solver].proved for row in rows)} of {len(rows)}, {theirs:.3f} s{ratio}"


def is_beaten(answers):
    ours = answers["rpl"]
    return any(each.cost < ours.cost or each.bound > ours.bound for each in answers.values() if each)


def contradict(answers):
    given = list(filter(None, answers.values()))
    return max(each.bound for each in given) > min(each.cost for each in given)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", default=[400, 4000])
    parser.add_argument("--seeds", type=int, nargs="+", default=[1])
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--alone", action="store_true", help="run only rpl")
    options = parser.parse_args()

    rpl.solve(tree(2000, policy="multiple"))  # imports are not the engine's fault either
    rows = []
    for size, seed in product(options.sizes, options.seeds):
        for kind, load, policy in product(KINDS, (0.2, 0.4, 0.6) if size <= 400 else (0.4,), rpl.Policy):
            answers = answers_for(tree(size, seed, load, policy, kind), options.time_limit, options.alone)
            if not rows:
                print(f"| Vertices | Seed | Kind | Load | Policy | {' | '.join(answers)} |")
                print("|---" * (5 + len(answers)) + "|")
            rows.append(Row(size, kind, policy, answers))
            cells = " | ".join(str(each or "") for each in answers.values())
            print(f"| {size} | {seed} | {kind} | {load} | {policy} | {cells} |", flush=True)
    for size in options.sizes:
        print_summary(size, [row for row in rows if row.size == size], options.time_limit)
    contradictions = sum(contradict(row.answers) for row in rows)
    if not options.alone:
        beaten = sum(is_beaten(row.answers) for row in rows)
        print(f"\nOf {len(rows)} trees, a peer has a better cost or bound on {beaten}; {contradictions} conflict.")
    return 1 if contradictions else 0


if __name__ == "__main__":
    sys.exit(main())
