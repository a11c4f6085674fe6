"""This checkout against another, such as the last release, on the trees of `peers.py`, in one run.

`python benchmarks/against.py OTHER/.venv/bin/python` takes turns between the two, and compares processor time. It exits
with 1 if their answers contradict each other.
"""

import argparse
import json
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
for line in sys.stdin:
    path, policy, limit = json.loads(line)
    instance, started = rpl.load(path), time.process_time()
    result = rpl.solve(instance, policy, time_limit=limit)
    amounts = [float("inf" if result.cost is None else result.cost), float(result.lower_bound or 0)]
    print(json.dumps([time.process_time() - started, result.status == "optimal", *amounts]), flush=True)
    gc.collect()
"""


def written_trees(folder, sizes, seeds):
    for size, seed, kind, policy in product(sizes, seeds, KINDS, rpl.Policy):
        for load in (0.2, 0.4, 0.6) if size <= 400 else (0.4,):
            path = Path(folder, f"{size}-{seed}-{kind}-{load}-{policy}.rpl")
            path.write_text(rpl.dumps(tree(size, seed, load, policy, kind)), encoding="utf-8")
            yield path


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python", help="the other checkout's interpreter")
    parser.add_argument("--sizes", type=int, nargs="+", default=[400, 4000])
    parser.add_argument("--seeds", type=int, nargs="+", default=[1])
    parser.add_argument("--time-limit", type=float, default=10)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "cwd": folder}
        pythons = sys.executable, Path(options.python).absolute()
        solvers = [subprocess.Popen([python, "-c", SOLVE_EACH_LINE], **pipes) for python in pythons]

        def answer(solver, path):
            print(json.dumps([str(path), path.stem.split("-")[-1], options.time_limit]), file=solver.stdin, flush=True)
            return json.loads(solver.stdout.readline())

        rows = []
        for path in written_trees(folder, options.sizes, options.seeds):
            rows.append(pair := [answer(solver, path) for solver in solvers])
            cells = (
                f"{seconds:.3f} s" if proved else f"gap {1 - bound / cost:.3%}" for seconds, proved, cost, bound in pair
            )
            print(f"| {path.stem} | {' | '.join(cells)} |", flush=True)
        for solver in solvers:
            solver.communicate()
    ours, theirs = (sum(pair[side][1] for pair in rows) for side in (0, 1))
    ratio = geometric_mean(here[0] / there[0] for here, there in rows)
    conflicts = sum(max(here[3], there[3]) > min(here[2], there[2]) for here, there in rows)
    print(f"\nOf {len(rows)} trees, {ours} are proved here and {theirs} there, and {conflicts} answers conflict.")
    print(f"The time here is {ratio:.2f} times that there, in geometric mean.")
    return 1 if conflicts else 0


if __name__ == "__main__":
    sys.exit(main())
