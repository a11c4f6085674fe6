"""Each device of the solvers, off against on, in one run. One earns its lines if some network is worse without it.

A cell for one network is the processor time to a proof, or else the gap at the time limit.
"""

import argparse
import logging
import time
from dataclasses import replace
from statistics import geometric_mean
from typing import NamedTuple

from extensions import ten_objects, writes
from operators import catalogue, one_service
from trees import KINDS, chain, packing, star, tree

import replica_dsl as rpl
from replica_solvers.model import UNLIMITED, Policy, Updates
from replica_solvers.parameters import tuned

ENGINE = "beam_search pruning merging reduced_cost_greedy local_search subtree_reuse state_aggregation signatures"
ENGINE += " splittable_first join_order branching_depth"
SEVERAL = "multipliers catalogue_beam object_by_object neighbourhoods"


class Run(NamedTuple):
    seconds: float
    gap: float

    def __str__(self):
        return f"gap {self.gap:.3%}" if self.gap else f"{self.seconds:.2f} s"

    def loss_against(self, on):
        """How many times slower, or farther from a proof. Very short runs are mostly noise."""
        return (self.gap + 1e-5) / (on.gap + 1e-5) if self.gap or on.gap else (self.seconds + 0.1) / (on.seconds + 0.1)


def with_root(instance, **keys):
    return replace(instance, vertices=(replace(instance.root, **keys), *instance.vertices[1:]))


def for_the_engine():
    networks = {f"`{kind}`, 400, {policy}": tree(400, 1, 0.4, policy, kind) for kind in KINDS for policy in Policy}
    networks |= {f"`{kind}`, 4,000, upwards": tree(4000, 1, 0.4, "upwards", kind) for kind in ("equal", "limits")}
    wide = tree(4000, 1, 0.4, "multiple", "wide-numbers")
    return networks | {
        "`wide-numbers`, 4,000, multiple": wide,
        "The same, with an unlimited origin": with_root(wide, capacity=UNLIMITED, cost=3 * 10**8),
        "The same, with a large origin": with_root(wide, capacity=4 * 10**8, cost=3 * 10**8),
        "A chain of 10,000 nodes, upwards": chain(10_000, policy="upwards"),
        "A star of 10,000 nodes, multiple": star(10_000, policy="multiple"),
        "Bin packing, 120 clients": packing(120),
        "`isp-10-limits`, upwards": replace(one_service(1, 10, limits=True), policy=Policy.UPWARDS),
    }


def for_several_objects():
    return {
        "`catalogue-3-200`, multiple": replace(catalogue(1, 3, 200), policy=Policy.MULTIPLE),
        "`rivals-1000`, upwards": replace(ten_objects(1000, 1, Policy.UPWARDS), policy=Policy.UPWARDS),
        "`rivals-1000`, closest": ten_objects(1000, 1, Policy.CLOSEST),
        "2,000 vertices, 20 writes, upwards": replace(
            writes(2000, 1, Policy.UPWARDS, Updates.STEINER, 20), policy=Policy.UPWARDS
        ),
    }


def run(instance, time_limit):
    started = time.process_time()
    result = rpl.solve(instance, time_limit=time_limit)
    return Run(time.process_time() - started, 1.0 if result.gap is None else float(result.gap))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("devices", nargs="*", default=f"{ENGINE} {SEVERAL}".split())
    parser.add_argument("--time-limit", type=float, default=3, help="for the engine; several objects get five times it")
    options = parser.parse_args()
    logging.disable()
    print(
        "| Device | Proved, off and on | Time of those, off ÷ on | Where it matters most | Off | On |\n"
        + "|---" * 6
        + "|"
    )
    for devices, build, limit in (
        (ENGINE, for_the_engine, options.time_limit),
        (SEVERAL, for_several_objects, 5 * options.time_limit),
    ):
        if not (asked := [device for device in devices.split() if device in options.devices]):
            continue
        networks = build()
        on = {name: run(instance, limit) for name, instance in networks.items()}
        for device in asked:
            with tuned(**{device: 0}):
                off = {name: run(instance, limit) for name, instance in networks.items()}
            ratios = [off[name].seconds / on[name].seconds for name in on if not off[name].gap and not on[name].gap]
            proved = " and ".join(str(sum(not each.gap for each in runs.values())) for runs in (off, on))
            most = max(on, key=lambda name: off[name].loss_against(on[name]))
            mean = f"{geometric_mean(ratios):.2f}" if ratios else ""
            print(f"| `{device}` | {proved} of {len(on)} | {mean} | {most} | {off[most]} | {on[most]} |", flush=True)


if __name__ == "__main__":
    main()
