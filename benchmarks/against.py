"""This checkout against another, such as the last release, in one run. The two take turns, in processor time.

`python benchmarks/against.py OTHER/.venv/bin/python` solves the trees of `peers.py`, or the files that are named. Where
neither or only one proves the optimum, the times are those to the smallest gap that both reach. With `RPL_PLAIN=1` both
engines are plain. It exits with 1 if their answers contradict each other.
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

from trees import KINDS, tree

import replica_dsl as rpl

SOLVE_EACH_LINE = """
import gc, json, sys, time, numpy, replica_dsl as rpl
gc.disable()
rpl.solve(rpl.loads("node a capacity=1 requests=1"))
for line in sys.stdin:
    path, policy, limit = json.loads(line)
    instance, started, steps = rpl.load(path), time.process_time(), []
    def note(at):
        cost = float("inf" if at.cost is None else at.cost)
        steps.append([time.process_time() - started, cost, float(at.lower_bound or 0)])
    result = rpl.solve(instance, policy, time_limit=limit, on_progress=note)
    if result.status == "optimal":
        steps = [step for step in steps if step[1] > step[2]]
    note(result)
    print(json.dumps(steps), flush=True)
    del instance, result
    gc.collect()
"""


def written_trees(folder, sizes, seeds):
    for size, seed, kind, policy in product(sizes, seeds, KINDS, rpl.Policy):
        for load in (0.2, 0.4, 0.6) if size <= 400 else (0.4,):
            path = Path(folder, f"{size}-{seed}-{kind}-{load}.rpl")
            path.write_text(rpl.dumps(tree(size, seed, load, policy, kind)), encoding="utf-8")
            yield path, policy


def gap_of(step):
    _, cost, bound = step
    return 1 - bound / cost if cost else 0


def started(python, folder, **more):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "cwd": folder}
    return subprocess.Popen([python, "-c", SOLVE_EACH_LINE], env=os.environ | more, **pipes)


def steps_of(solver, path, policy, time_limit):
    """The seconds, the cost and the bound after each improvement. A proof counts once it is checked and returned."""
    print(json.dumps([str(path.absolute()), policy, time_limit]), file=solver.stdin, flush=True)
    return json.loads(solver.stdout.readline())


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
            both = [steps_of(solver, path, policy, options.time_limit) for solver in (ours, theirs)]
            gap = max(gap_of(steps[-1]) for steps in both)
            here, there = (next(step[0] for step in steps if gap_of(step) <= gap) for steps in both)
            ratios.append(there / here)
            slow_ratios += [there / here] * (both[1][-1][0] > 1)
            conflicts += max(steps[-1][2] for steps in both) > min(steps[-1][1] for steps in both)
            cells = path.stem, policy or "", f"{gap:.3%}", f"{here:.3f} s", f"{there:.3f} s", f"{there / here:.1f}×"
            print(f"| {' | '.join(cells)} |", flush=True)
    print(
        f"\nOn {len(ratios)} networks it is {geometric_mean(ratios):.2f} times sooner here, and {conflicts} conflict."
    )
    if slow_ratios:
        print(f"On the {len(slow_ratios)} that take over 1 s there, it is {geometric_mean(slow_ratios):.2f} times.")
    return 1 if conflicts else 0


if __name__ == "__main__":
    sys.exit(main())
