"""The heuristics against the parser on the benchmark trees, and how their time grows on awkward shapes.

Run it as `python benchmarks/heuristics.py`. Times are processor seconds, indexing and the checker included.
"""

import math
import time
from contextlib import suppress
from dataclasses import replace

from trees import tree

from replica_dsl import solve
from replica_dsl.language import dumps, loads
from replica_dsl.research.study.generator import generate
from replica_dsl.research.study.recipe import Recipe
from replica_dsl.research.study.runs import HEURISTICS, policy_of
from replica_solvers.model import Unsupported

METHODS = (*HEURISTICS, "three-pass")
SIZE = 30_000
SMALL, LARGE = 1_000, 4_000

CHAIN = Recipe(shape="chain", node_share=1 / 3, attach="anywhere", load=0.1)
SHAPES = {
    "chain": CHAIN,
    "chain, clients at its end": replace(CHAIN, attach="leaves", load=0.9),
    "chain with QoS": replace(CHAIN, qos=0.1),
    "chain with limits": replace(CHAIN, qos=0.1, bandwidth=0.5),
    "deep": replace(CHAIN, shape="deep"),
    "deep with limits": replace(CHAIN, shape="deep", qos=0.1, bandwidth=0.5),
    "star": replace(CHAIN, shape="star"),
}


def seconds(function, *arguments, **keywords):
    """The best of three runs, or of fewer once they have taken a second."""
    times = []
    while len(times) < 3 and sum(times) < 1:
        started = time.process_time()
        function(*arguments, **keywords)
        times.append(time.process_time() - started)
    return min(times)


def solving_times(instance):
    times = dict.fromkeys(METHODS)
    for method in METHODS:
        with suppress(Unsupported):
            times[method] = seconds(solve, instance, policy_of(method), method=method, time_limit=math.inf)
    return times


def print_row(*cells):
    print(f"| {' | '.join(cells)} |", flush=True)


def print_header(*cells):
    print_row(*cells, *METHODS)
    print("|---" * (len(cells) + len(METHODS)) + "|")


def against_the_parser():
    print(f"Time over the time to parse, {SIZE:,} vertices\n")
    print_header("Tree", "Parsing")
    for kind in "mixed", "equal", "limits":
        for policy in "closest", "multiple":
            instance = tree(SIZE, policy=policy, kind=kind)
            parsing = seconds(loads, dumps(instance))
            ratios = [f"{time / parsing:.2f}" if time else "–" for time in solving_times(instance).values()]
            print_row(f"{kind}, {policy}", f"{parsing:.2f} s", *ratios)


def growth():
    print(f"\nThe exponent of growth from {SMALL:,} to {LARGE:,} vertices (2 is quadratic), and the time at the end\n")
    print_header("Shape")
    for name, recipe in SHAPES.items():
        small, large = (solving_times(generate(replace(recipe, size=size))).values() for size in (SMALL, LARGE))
        cells = [
            f"{math.log(after / before, LARGE / SMALL):.1f}, {after:.2f} s" if after else "–"
            for before, after in zip(small, large, strict=True)
        ]
        print_row(name, *cells)


if __name__ == "__main__":
    against_the_parser()
    growth()
