"""Checking a certificate and explaining a local conflict, against solving the same tree, in CPU time.

Exits with 1 if a check takes over 5 times the solve, or an explanation is left unconfirmed.
"""

import argparse
import sys
import time
from dataclasses import replace

from trees import tree

import replica_dsl as rpl
from replica_dsl.questions.explaining import explain
from replica_solvers.model import Client, Node

MOST_CHECK_RATIO = 5
TIME_LIMIT = 600


def timed(work, *args):
    started = time.process_time()
    return work(*args, time_limit=TIME_LIMIT), time.process_time() - started


def with_local_conflict(instance):
    """Adds a node that can neither serve its two clients nor pass enough of them on."""
    site = Node(name="site", parent=instance.nodes[len(instance.nodes) // 2].name, capacity=100, cost=1, bandwidth=20)
    clients = [Client(name=f"user{requests}", parent="site", requests=requests) for requests in (80, 45)]
    return replace(instance, vertices=(*instance.vertices, site, *clients))


def measure(size, kind, policy):
    instance = tree(size, policy=policy, kind=kind)
    _, solving = timed(rpl.solve, instance, policy)
    certificate = rpl.certify(instance, policy, time_limit=TIME_LIMIT).to_json()
    verdict, checking = timed(rpl.verify, instance, certificate)
    why, explaining = timed(explain, with_local_conflict(instance), policy)
    cells = f"{solving:.1f} s | {checking / solving:.1f} × | {len(certificate) / 1e6:.1f} MB | {explaining:.1f} s"
    print(f"| {kind} | {policy} | {cells} |", flush=True)
    proved = verdict and verdict.status == "optimal" and checking <= MOST_CHECK_RATIO * solving
    return proved and why.minimal and not why.unsettled


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=int, default=30_000)
    size = parser.parse_args().size
    print("| Tree | Policy | Solve | Verify / solve | Certificate | Explain |\n|---|---|---|---|---|---|")
    policies = rpl.Policy.CLOSEST, rpl.Policy.MULTIPLE
    held = [measure(size, kind, policy) for kind in ("mixed", "equal", "limits") for policy in policies]
    sys.exit(not all(held))
