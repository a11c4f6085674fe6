"""Servers, budgets and catalogues: the time or the gap, the peak memory, and the time to check the certificate.

With `--peers`, one object is also given to the flow program on HiGHS, and several to the compact integer program on
HiGHS and on CP-SAT, each with the same time. Files that are named take the place of the seeded networks.
"""

import argparse
import math
import multiprocessing
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path

import cp_sat
import flow
from extensions import ten_objects
from operators import catalogue, one_service, price_list
from peers import Answer, by_method

import replica_dsl as rpl
from replica_dsl.answers.checked import solve_checked
from replica_dsl.verifying.certifying import CertifiedResult
from replica_solvers.control.clock import Options
from replica_solvers.control.memory import collector_paused, process_owned

READS = "minimize storage=1 read=0.05"
NETWORKS = {
    **{
        f"isp-{regions}{name}": partial(one_service, regions=regions, **keys)
        for regions in (10, 200)
        for name, keys in [
            ("", {}),
            ("-limits", {"limits": True}),
            ("-read-installed", {"settings": READS, "installed": 0.2}),
        ]
    },
    "isp-10-budget-sites": partial(one_service, regions=10, settings="minimize read=1 budget sites=30"),
    "isp-10-budget-storage": partial(one_service, regions=10, settings="minimize read=1 budget storage=3500"),
    "price-list-20-types": partial(price_list, types=20, slots=16, chains=25, length=10),
    "price-list-deep": partial(price_list, types=4, slots=4, chains=25, length=100),
    "catalogue-10-1000": partial(catalogue, regions=10, titles=1000),
    "catalogue-10-1000-bandwidth": partial(catalogue, regions=10, titles=1000, bandwidth=True),
    "catalogue-10-10000": partial(catalogue, regions=10, titles=10_000),
    "catalogue-100-1000": partial(catalogue, regions=100, titles=1000),
    "rivals-4000": partial(ten_objects, 4000, policy=rpl.Policy.CLOSEST),
    "rivals-30000": partial(ten_objects, 30_000, policy=rpl.Policy.CLOSEST),
}


def network(name: str, seed: int) -> rpl.Instance:
    return NETWORKS[name](seed) if name in NETWORKS else rpl.load(name)


def by_rpl(name: str, seed: int, policy: rpl.Policy, time_limit: float) -> tuple[Answer, list[str]]:
    instance, placed = network(name, seed), []
    options = Options(
        time_limit=time_limit, certify=True, on_progress=lambda at: at.cost is None or placed.append(at.seconds)
    )
    with process_owned(), collector_paused():
        result = solve_checked(instance, policy, "auto", options)
        megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10
        started = time.monotonic()
        unclaimed = replace(result, status=rpl.Status.FEASIBLE, lower_bound=None)  # the checker says what is proved
        verdict = rpl.verify(instance, CertifiedResult(**vars(unclaimed)), time_limit=math.inf)
    answer = Answer(math.inf if result.cost is None else result.cost, verdict.lower_bound or 0, result.seconds)
    return answer, [f"{placed[0]:.1f} s" if placed else "", f"{megabytes} MB", f"{time.monotonic() - started:.2f} s"]


def by_peers(name: str, seed: int, policy: rpl.Policy, time_limit: float) -> list[Answer | None]:
    instance = network(name, seed)
    if instance.objects:
        return [
            by_method(instance, "ilp", time_limit, policy),
            Answer(*cp_sat.solve_compact(instance, policy, time_limit)),
        ]
    return [None if policy is rpl.Policy.UPWARDS else Answer(*flow.solve(instance, policy, time_limit)), None]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("networks", nargs="*", default=list(NETWORKS), help=f"files, or of {', '.join(NETWORKS)}")
    parser.add_argument("--policies", nargs="+", type=rpl.Policy, default=list(rpl.Policy))
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--peers", action="store_true")
    options = parser.parse_args()
    heads = [
        "Network",
        "Policy",
        "`rpl`, certified",
        "First placement",
        "Memory",
        "Check",
        *["HiGHS", "CP-SAT"] * options.peers,
    ]
    print(f"| {' | '.join(heads)} |\n{'|---' * len(heads)}|")
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as fresh:
        for name in options.networks:
            for policy in options.policies:
                job = name, options.seed, policy, options.time_limit
                ours, cells = fresh.submit(by_rpl, *job).result()
                for theirs in fresh.submit(by_peers, *job).result() if options.peers else ():
                    conflicts = theirs and max(ours.bound, theirs.bound) > min(ours.cost, theirs.cost) * (1 + 1e-7)
                    cells.append(f"{theirs or ''}{' CONFLICT' if conflicts else ''}")
                print(f"| {Path(name).stem} | {policy} | {' | '.join([str(ours), *cells])} |", flush=True)


if __name__ == "__main__":
    main()
