"""Scenarios, failures, late requests, transit, appliances and meshes, beside an expert's program on HiGHS.

`python benchmarks/designs.py` solves networks of its own, or the files and folders that are named. It checks each
certificate.
"""

import argparse
import logging
import math
import random
import time
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import flow
import operators
import strong

import replica_dsl as rpl
from replica_dsl.answers.checked import solve_checked
from replica_dsl.verifying.certifying import CertifiedResult
from replica_solvers.control.clock import Options
from replica_solvers.model import Node, Scenario


def operator(seed, regions, settings="", hours=0, transit=False):
    """Each region has its own evening peak, and a quarter of the metros are busiest by day."""
    rng, instance = random.Random(f"hours {seed}"), operators.one_service(seed, regions, settings)
    peaks = {node.name: rng.uniform(18, 24) for node in instance.nodes if node.parent == "core"}
    peaks |= {n.name: peaks[n.parent] - 8 * (rng.random() < 0.25) for n in instance.nodes if n.parent in peaks}

    def changed(vertex):
        if isinstance(vertex, Node):
            price = Fraction(rng.randint(5, 50), 100) * transit
            width = 200 * rng.randint(1, 2) if vertex.parent == "core" else math.inf
            return replace(vertex, protected=vertex.parent is None, transit=price, bandwidth=width)
        parts = (0.3 + 0.7 * math.cos((hour - peaks[vertex.parent]) * math.pi / 24) ** 4 for hour in range(hours))
        by_hour = {f"h{hour}": Fraction(f"{vertex.requests * part:.2f}") for hour, part in enumerate(parts)}
        return replace(vertex, requests_in=by_hour or None)

    scenarios = tuple(Scenario(f"h{hour}") for hour in range(hours))
    return replace(instance, vertices=tuple(map(changed, instance.vertices)), scenarios=scenarios)


def villages(seed, size, goal):
    """A deep tree in which each place is within its QoS of only a few others."""
    rng, lines = random.Random(f"villages {seed}"), [goal, "default node slots=3 setup=8 qos=2", "node n0"]
    lines += ["server small capacity=40 cost=12", "server large capacity=160 cost=30"]
    for number in range(1, size):
        parent = rng.randrange(0 if rng.random() < 0.15 else max(0, number - 3), number)
        demand = f"requests={0.1 + min(90, rng.lognormvariate(0.3, 1.3)):.1f}"
        lines.append(f"node n{number} parent=n{parent} latency={0.05 + rng.expovariate(1):.2f} {demand}")
    return rpl.loads("\n".join(lines))


def appliances(seed, sites, titles):
    """A few costly sites, with quick servers that have small disks, or slow ones that have large."""
    rng = random.Random(f"appliances {seed}")
    views = [math.exp(-3 * rank / titles) / (rank + titles / 150) ** 1.1 for rank in range(titles)]
    spaces, total = [1 + int(rng.lognormvariate(4.7, 0.7)) for _ in views], sum(views)
    lines = [f"server flash capacity=160 cost=25 disk={sum(spaces) // 50}", "default node slots=6 setup=30"]
    lines += [f"server storage capacity=80 cost=30 disk={sum(spaces) // 5}", "node s0 parent=origin requests=200"]
    lines += [f"node origin capacity={17 * sites} cost=0 setup=0 pinned=true"]
    lines += [f"object t{k} share={views[k] / total:.9f} space={spaces[k]}" for k in range(titles)]
    for number in range(1, sites):
        parent = rng.randrange(max(0, number - 6), number) * (rng.random() < 0.75)
        lines.append(f"node s{number} parent=s{parent} bandwidth=200 requests={rng.randint(40, 125)}")
    return rpl.loads("\n".join(lines))


def mesh(seed, size, settings, nodes, links=""):
    """Towns in a square, each linked to its nearest few. `nodes` and `links` are the settings of all."""
    rng, lines = random.Random(f"mesh {seed}"), ["reach anywhere", settings, f"default node {nodes}"]
    places = [(rng.random() * size**0.5, rng.random() * size**0.5) for _ in range(size)]
    for town, place in enumerate(places):
        earlier = sorted((math.dist(place, places[other]), other) for other in range(town))[:3]
        ends = [f"t{other} latency={0.01 + distance:.2f}{links}" for distance, other in earlier]
        lines.append(f"node t{town} requests={rng.randint(5, 90)}" + "".join(f" parent={end}" for end in ends[:1]))
        lines += [f"link t{town} to={end}" for end in ends[1:]]
    return rpl.loads("\n".join(lines))


ROUNDING = 1e-7  # the part of a cost by which HiGHS may be out
SERVERS = "minimize storage=1 read=0.05 server small capacity=30 cost=18 server large capacity=120 cost=50"
SITES = "slots=4 setup=40 qos=3"
NETWORKS = {
    "10 regions, a site lost": lambda seed: operator(seed, 10, "survive site"),
    "10 regions, a server lost": lambda seed: operator(seed, 10, "survive server"),
    "10 regions, 24 hours": lambda seed: operator(seed, 10, hours=24),
    "10 regions, 24 hours, a site lost": lambda seed: operator(seed, 10, "survive site", hours=24),
    "200 regions, a site lost": lambda seed: operator(seed, 200, "survive site"),
    "200 regions, transit": lambda seed: operator(seed, 200, transit=True),
    "500 villages, 5% late": lambda seed: villages(seed, 500, "budget late=5%"),
    "500 villages, on a budget": lambda seed: villages(seed, 500, "minimize late=1 budget storage=1500"),
    "5,000 villages, 5% late": lambda seed: villages(seed, 5000, "budget late=5%"),
    "18 sites, 6,000 titles": lambda seed: appliances(seed, 18, 6000),
    "60 sites, 6,000 titles": lambda seed: appliances(seed, 60, 6000),
    "A mesh of 400, its best 20 sites": lambda seed: mesh(seed, 400, "minimize read=1 budget sites=20", "capacity=1e6"),
    "A mesh of 50, with servers": lambda seed: mesh(seed, 50, SERVERS, SITES),
    "A mesh of 200, with servers": lambda seed: mesh(seed, 200, SERVERS, SITES),
    "The same, with bandwidth": lambda seed: mesh(seed, 200, SERVERS, SITES, " bandwidth=120"),
    "A mesh of 1,000, with servers": lambda seed: mesh(seed, 1000, SERVERS, SITES),
    "A mesh of 50, a site lost": lambda seed: mesh(seed, 50, f"{SERVERS} survive site qos=false", SITES),
}


def outcome(cost, bound, seconds):
    if cost is None or cost == math.inf:
        return f"no design after {seconds:.1f} s"
    return f"proved in {seconds:.2f} s" if cost == bound else f"{float((cost - bound) / cost):.2%} in {seconds:.1f} s"


def row(instance, policy, options):
    started = time.process_time()
    result = solve_checked(
        instance, policy, "auto", Options(time_limit=options.time_limit, gap=options.gap, certify=True)
    )
    solved = time.process_time()
    unclaimed = replace(result, status=rpl.Status.FEASIBLE, lower_bound=None)  # the checker says what is proved
    verdict, peer = rpl.verify(instance, CertifiedResult(**vars(unclaimed)), time_limit=math.inf), "not run"
    checked = outcome(result.cost, verdict.lower_bound or 0, time.process_time() - solved)
    if not verdict or verdict.lower_bound == result.lower_bound:
        checked = f"{time.process_time() - solved:.2f} s" if verdict else f"NOT CONFIRMED: {verdict.reason}"
    program = strong if instance.is_mesh else flow
    if options.peer_limit and program.supports(instance, policy):
        began = time.process_time()
        cost, bound, _ = program.solve(instance, policy, options.peer_limit)
        peer = outcome(cost, bound, time.process_time() - began)
        peer += (
            f", {float((cost - result.cost) / cost):+.2%} in cost"
            if result.cost and result.cost != cost < math.inf
            else ""
        )
        least, most = (result.lower_bound or 0) * (1 - ROUNDING), (result.cost or math.inf) * (1 + ROUNDING)
        peer += " CONFLICT" * (cost < least or bound > most)
    return outcome(result.cost, result.lower_bound, solved - started), checked, peer


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--policy", type=rpl.Policy, default=rpl.Policy.MULTIPLE)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--gap", type=float, default=0)
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--peer-limit", type=float, default=40, help="0 leaves HiGHS out")
    options = parser.parse_args()
    logging.disable()
    paths = [each for path in options.files for each in (sorted(path.glob("*.rpl")) if path.is_dir() else [path])]
    named = ((path.stem, rpl.load(path)) for path in paths)
    print("| Network | rpl | Its check | HiGHS |\n|---|---|---|---|")
    for name, instance in named if options.files else ((name, make(options.seed)) for name, make in NETWORKS.items()):
        print(f"| {name} | {' | '.join(row(instance, options.policy, options))} |", flush=True)


if __name__ == "__main__":
    main()
