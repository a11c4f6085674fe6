"""Checking a design in every scenario and every failure, against reading its network, in CPU time.

Exits with 1 if the check takes over 5 times the reading, or does not pass.
"""

import argparse
import random
import sys
import time
from collections import Counter

import replica_dsl as rpl
from replica_dsl.checker.cost import cost_terms
from replica_dsl.checker.design import violations
from replica_solvers.control.memory import collector_paused
from replica_solvers.model import Assignment, Failover, Placement, Policy, Replica

MOST_CHECK_RATIO = 5


def network(regions, hours):
    """Ten metros a region, and fourteen clients a metro. Each region has room for any one of its metros."""
    rng = random.Random(0)
    lines = [*(f"scenario h{hour}" for hour in range(hours)), "survive site", "minimize storage=1 read=0.1"]
    lines.append("node core capacity=0")
    for a in range(regions):
        lines.append(f"node r{a} parent=core capacity=300 latency=9")
        for b in range(10):
            link = f"latency={rng.uniform(1, 6):.1f} bandwidth=300 transit=0.1"
            lines.append(f"node m{a}-{b} parent=r{a} capacity=300 {link}")
            for c in range(14):
                demand = " ".join(f"requests@h{hour}={rng.uniform(0.1, 20):.2f}" for hour in range(hours))
                lines.append(f"client c{a}-{b}-{c} parent=m{a}-{b} qos={rng.choice([8, 10, 20])} {demand}")
    return "\n".join(lines)


def design(instance, with_failovers):
    """Each metro serves its clients, and its region is a spare."""
    rows, failovers, loads = [], [], Counter()
    for scenario in instance.scenario_named:
        for metro in instance.nodes:
            own = [
                (each.name, each.requests_in[scenario]) for each in instance.children[metro.name] if each.requests_in
            ]
            rows += [Assignment(client, metro.name, requests, None, scenario) for client, requests in own]
            loads[metro.name] = max(loads[metro.name], sum(requests for _, requests in own))
            if with_failovers:
                moved = tuple(Assignment(client, metro.parent, requests) for client, requests in own)
                failovers.append(Failover(metro.name, scenario, moved))
    replicas = tuple(Replica(node.name, loads[node.name]) for node in instance.nodes[1:])
    return Placement(replicas, tuple(rows), (), tuple(failovers))


def timed(work, *args):
    started = time.process_time()
    with collector_paused():
        return work(*args), time.process_time() - started


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--regions", type=int, default=200)
    parser.add_argument("--hours", type=int, default=24)
    options = parser.parse_args()
    instance, reading = timed(rpl.loads, network(options.regions, options.hours))
    print(f"{instance}, read in {reading:.1f} s\n\n| Policy | Check | Cost | Check / read |\n|---|---|---|---|")
    held = []
    for policy in Policy:
        placement = design(instance, with_failovers=policy is Policy.UPWARDS)
        (broken, checking), (_, costing) = (
            timed(violations, instance, policy, placement),
            timed(cost_terms, instance, placement),
        )
        print(f"| {policy} | {checking:.1f} s | {costing:.1f} s | {checking / reading:.1f} × |", flush=True)
        held.append(not broken and checking <= MOST_CHECK_RATIO * reading)
    sys.exit(not all(held))
