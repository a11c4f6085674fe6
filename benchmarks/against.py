"""This checkout against another, such as the last release, in one run. The two take turns, in processor time.

`python benchmarks/against.py OTHER/.venv/bin/python` solves the trees of `peers.py`, or the files that are named. Where
the other proves no optimum in time, both are timed to the gap that it reached. `RPL_PLAIN=1` makes both plain.
It exits with 1 if their answers contradict each other.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from itertools import product
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

from trees import KINDS, tree

import replica_dsl as rpl

SOLVE_EACH_LINE = """
import gc, json, sys, time, numpy, replica_dsl as rpl
gc.disable()
rpl.solve(rpl.loads("node a capacity=1 requests=1"))
for line in sys.stdin:
    path, policy, limit, gap = json.loads(line)
    instance, started = rpl.load(path), time.process_time()
    result = rpl.solve(instance, policy, time_limit=limit, gap=gap)
    amounts = [float("inf" if result.cost is None else result.cost), float(result.lower_bound or 0)]
    print(json.dumps([time.process_time() - started, *amounts]), flush=True)
    del instance, result
    gc.collect()
"""


def written_trees(folder, sizes, seeds):
    for size, seed, kind, policy in product(sizes, seeds, KINDS, rpl.Policy):
        for load in (0.2, 0.4, 0.6) if size <= 400 else (0.4,):
            path = Path(folder, f"{size}-{seed}-{kind}-{load}.rpl")
            path.write_text(rpl.dumps(tree(size, seed, load, policy, kind)), encoding="utf-8")
            yield path, policy


class Answer(NamedTuple):
    seconds: float
    cost: float
    bound: float

    @property
    def gap(self):
        return 1 - self.bound / self.cost if self.cost else 0


def started(python, folder, **more):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "cwd": folder}
    return subprocess.Popen([python, "-c", SOLVE_EACH_LINE], env=os.environ | more, **pipes)


def answer(solver, path, policy, time_limit, gap=0):
    print(json.dumps([str(path.absolute()), policy, time_limit, gap]), file=solver.stdin, flush=True)
    return Answer(*json.loads(solver.stdout.readline()))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python", type=Path, help="the other checkout's interpreter")
    parser.add_argument("files", type=Path, nargs="*")
    parser.add_argument("--policies", nargs="+", default=[None], help="for the files; by default, each file's own")
    parser.add_argument("--sizes", type=int, nargs="+", default=[400, 4000])
    parser.add_argument("--seeds", type=int, nargs="+", default=[1])
    parser.add_argument("--time-limit", type=float, default=10)
    options = parser.parse_args()
    ratios, slow_ratios, conflicts = [], [], 0
    print("| Network | Policy | To a gap of | Here | There | Sooner |\n|---|---|---|---|---|---|")
    with (
        tempfile.TemporaryDirectory() as folder,
        started(sys.executable, folder) as ours,
        started(options.python.absolute(), folder, PYTHONPATH="") as theirs,
    ):
        named = list(product(options.files, options.policies))
        for path, policy in named or written_trees(folder, options.sizes, options.seeds):
            there = first = answer(theirs, path, policy, options.time_limit)
            if gap := min(first.gap * 1.000001, 0.999):
                there = answer(theirs, path, policy, 2 * options.time_limit, gap)
            here = answer(ours, path, policy, 2 * options.time_limit, gap)
            ratios.append(ratio := there.seconds / here.seconds)
            slow_ratios += [ratio] * (first.seconds > 1)
            conflicts += max(here.bound, there.bound) > min(here.cost, there.cost)
            times = (f"{each.seconds:.3f} s{', not reached' * (each.gap > gap)}" for each in (here, there))
            print(f"| {path.stem} | {policy or ''} | {gap:.3%} | {' | '.join(times)} | {ratio:.1f}× |", flush=True)
    print(
        f"\nOn {len(ratios)} networks it is {geometric_mean(ratios):.2f} times sooner here, and {conflicts} conflict."
    )
    if slow_ratios:
        print(f"On the {len(slow_ratios)} that take over 1 s there, it is {geometric_mean(slow_ratios):.2f} times.")
    return 1 if conflicts else 0


if __name__ == "__main__":
    sys.exit(main())
