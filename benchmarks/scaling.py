"""How `rpl solve` grows with the tree: the whole command, reading the file and writing JSON included.

Prints the table in Markdown. Each cell has the seconds, the peak memory, and the gap if one is left.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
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


def measure(instance, gap, time_limit):
    """The seconds that the command took, and a description of the run."""
    with tempfile.TemporaryDirectory() as folder:
        network, answer = Path(folder, "tree.rpl"), Path(folder, "answer.json")
        network.write_text(rpl.dumps(instance), encoding="utf-8")
        command = [sys.executable, "-c", REPORT_MEMORY, "solve", network, "--json"]
        command += ["--gap", str(gap), "--time-limit", str(time_limit)]
        started = time.monotonic()
        with answer.open("w") as output:
            done = subprocess.run(command, stdout=output, stderr=subprocess.PIPE, text=True, check=True)
        seconds = time.monotonic() - started
        result = json.loads(answer.read_text(encoding="utf-8"))
    left = "" if result["status"] == "optimal" else f", gap {1 - result['lower_bound'] / result['cost']:.3%}"
    return seconds, f"{seconds:.1f} s, {int(done.stderr.split()[-1]) >> 10} MB{left}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--families", nargs="+", choices=FAMILIES, default=["mixed", "equal", "limits"])
    parser.add_argument("--policies", nargs="+", choices=list(rpl.Policy), default=["closest", "multiple"])
    parser.add_argument("--sizes", type=int, nargs="+", default=[4_000, 30_000, 300_000], help="in vertices")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--gap", type=float, default=0)
    parser.add_argument("--time-limit", type=float, default=60)
    options = parser.parse_args()

    print(f"| Trees | Policy | {' | '.join(f'{size:,}' for size in options.sizes)} | Time against the size before |")
    print("|---" * (len(options.sizes) + 3) + "|")
    for family, policy in product(options.families, options.policies):
        instances = (FAMILIES[family](size, options.seed, policy) for size in options.sizes)
        seconds, cells = zip(*(measure(each, options.gap, options.time_limit) for each in instances), strict=True)
        ratios = ", ".join(f"{later / earlier:.1f}×" for earlier, later in pairwise(seconds))
        print(f"| {family} | {policy} | {' | '.join(cells)} | {ratios} |", flush=True)


if __name__ == "__main__":
    main()
