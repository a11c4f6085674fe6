"""How `rpl solve` grows with the tree: the whole command, reading the file and writing JSON included.

Prints the table in Markdown. Each cell has the processor seconds, the peak memory, and the gap if one is left. With
`--against OTHER/.venv/bin/python` that install solves each file too, and the cell says how much sooner this one is.
"""

import argparse
import os
import re
import resource
import subprocess
import sys
import tempfile
from itertools import pairwise, product
from pathlib import Path

from trees import chain, star, tree

import replica_dsl as rpl

# The command, made to print its own peak memory (Linux): the figure that a parent can ask for includes the parent's.
REPORT_MEMORY = """
import atexit, pathlib, sys
from replica_dsl.cli import main
status = pathlib.Path("/proc/self/status")
atexit.register(lambda: print(status.read_text().split("VmHWM:")[1].split()[0], file=sys.stderr))
main()
"""

FAMILIES = {
    "mixed": lambda size, seed, policy: tree(size, seed, policy=policy, kind="mixed"),
    "equal": lambda size, seed, policy: tree(size, seed, policy=policy, kind="equal"),
    "limits": lambda size, seed, policy: tree(size, seed, policy=policy, kind="limits"),
    "chain": lambda size, seed, policy: chain(size // 2, seed, policy),
    "equal chain": lambda size, seed, policy: chain(size // 2, seed, policy, equal=True),
    "star": lambda size, seed, policy: star(size // 2, seed, policy),
}


def measure(instance, options):
    """The processor seconds that the command took, and a description of the run."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "tree.rpl").write_text(rpl.dumps(instance), encoding="utf-8")
        seconds, cell = solve(sys.executable, folder, options, os.environ)
        if options.against:
            own_install = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
            other_seconds, other_cell = solve(Path(options.against).absolute(), folder, options, own_install)
            cell += f" ({other_seconds / seconds:.1f}× sooner than {other_cell})"
    return seconds, cell


def solve(python, folder, options, environment):
    command = [python, "-c", REPORT_MEMORY, "solve", "tree.rpl", "--gap", str(options.gap)]
    command += ["--time-limit", str(options.time_limit), *([] if options.report else ["--json"])]
    before = processor_seconds()
    done = subprocess.run(command, capture_output=True, check=True, cwd=folder, env=environment)
    seconds = processor_seconds() - before
    megabytes, head = int(done.stderr.split()[-1]) >> 10, done.stdout[:500].decode(errors="ignore")
    return seconds, f"{seconds:.1f} s, {megabytes} MB{gap_left(head)}"


def processor_seconds():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def gap_left(head):
    """From the start of either form of the answer."""
    if '"status": "optimal"' in head or head.startswith("Optimal"):
        return ""
    if amounts := re.search(r'"cost": ([\d.]+),\s+"lower_bound": ([\d.]+)', head):
        return f", gap {1 - float(amounts[2]) / float(amounts[1]):.3%}"
    return ", not proved"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--families", nargs="+", choices=FAMILIES, default=["mixed", "equal", "limits"])
    parser.add_argument("--policies", nargs="+", choices=list(rpl.Policy), default=["closest", "multiple"])
    parser.add_argument("--sizes", type=int, nargs="+", default=[4_000, 30_000, 300_000], help="in vertices")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--gap", type=float, default=0)
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--report", action="store_true", help="print the report for a person, instead of JSON")
    parser.add_argument("--against", metavar="PYTHON", help="that of another install, such as the last release")
    options = parser.parse_args()

    print(f"| Trees | Policy | {' | '.join(f'{size:,}' for size in options.sizes)} | Time against the size before |")
    print("|---" * (len(options.sizes) + 3) + "|")
    for family, policy in product(options.families, options.policies):
        instances = (FAMILIES[family](size, options.seed, policy) for size in options.sizes)
        seconds, cells = zip(*(measure(each, options) for each in instances), strict=True)
        ratios = ", ".join(f"{later / earlier:.1f}×" for earlier, later in pairwise(seconds))
        print(f"| {family} | {policy} | {' | '.join(cells)} | {ratios} |", flush=True)


if __name__ == "__main__":
    main()
