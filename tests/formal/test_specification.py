"""Spec.v says of every placement on small trees what the Python checker and a brute force say."""

import random
import re
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import islice, product

from replica_dsl import loads
from replica_dsl.checker.cost import cost_terms
from replica_dsl.checker.placement import violations
from replica_dsl.verifying.claim import Claim, ListedReplica
from replica_dsl.verifying.formal.evidence import decisions_term
from replica_dsl.verifying.formal.network import CoqNetwork
from replica_dsl.verifying.formal.syntax import list_term
from replica_dsl.verifying.formal.theorem import CHECKER, NOTATION
from replica_solvers.model import Assignment, ObjectType, Policy, ServerCount
from tests.exhaustive import optimum, subsets, way_up
from tests.formal.coq import NEEDS_COQ, SERVERS, SPECIFIED, output_of
from tests.strategies import random_instance

pytestmark = NEEDS_COQ
MOST_PLACEMENTS = 150
RULES = {"replica", "pinned", "qos", "demand", "capacity", "bandwidth", "split", "closest", "slots", "disk"}
ON_THE_EDGE = [
    "node a capacity=2 cost=1 { node b capacity=1 cost=1 bandwidth=1 { client c requests=2 bandwidth=2 } }",
    "node a capacity=9 cost=1 { client c requests=2 bandwidth=1.9 }",
    "node a capacity=2 cost=1 service=0.5 { node b capacity=2 cost=5 service=2 { client c requests=2 qos=2.5 } }",
    "node a capacity=2 cost=1 service=0.51 { node b capacity=2 cost=5 { client c requests=2 qos=2.5 } }",
    "minimize storage=0.5 read=0.3 node a capacity=0.3 cost=1 { node b capacity=0.1 cost=0.1 requests=0.2 latency=7 }",
    "node a capacity=3 cost=1 { node b capacity=0 cost=1 pinned=true requests=1 }",
    "object o size=3 work=2 node a capacity=5 cost=1 { node b capacity=3 cost=1 requests=3 bandwidth=6 }",
    "object o size=0 work=0 node a capacity=1 cost=1 { node b capacity=0 cost=0 requests=2 bandwidth=0 }",
    "object o node a capacity=4 cost=1 cost.o=2 { node b capacity=4 cost=3 requests=9 requests.o=2 pinned.o=true }",
    "server s capacity=1 cost=2 server t capacity=2 cost=3 node a slots=2 slots.t=1 installed.s=1 setup=4 requests=3",
    "object o work=2 space=3 server s capacity=1 disk=2 cost=0.5 node a slots=3 cost=1 requests=1",
    "object o space=0 server s capacity=1 cost=1 node a slots=1 setup=2 pinned=true",
    "object o work=0 server s capacity=0 cost=1 server t capacity=1 cost=1 node a slots=1 slots.t=0 requests=1",
    "node a capacity=2 cost=1 setup=2 { node b capacity=2 cost=0 disk=0.5 requests=1 }",
]


def placements(instance):
    """Every set of replicas with every way of dealing out the requests, and each assignment cut short and doubled."""
    [kind] = instance.object_types
    ways = []
    for listed in instance.vertices:
        servers = [node.name for node, _ in way_up(instance, listed)]
        steps = listed.for_object(kind.name).requests // instance.step
        deals = [deal for deal in product(range(steps + 1), repeat=len(servers)) if sum(deal) == steps]
        ways.append(
            [
                [
                    Assignment(listed.name, node, n * instance.step, kind.name)
                    for node, n in zip(servers, deal, strict=True)
                    if n
                ]
                for deal in deals
            ]
        )
    everywhere = [ListedReplica(node.name, None, kind.name) for node in instance.nodes]
    for chosen in product(*ways):
        rows = tuple(row for rows in chosen for row in rows)
        tried = [(replicas, rows) for replicas in subsets(everywhere)]
        for replicas, assignment in [*tried, (everywhere, rows[1:]), (everywhere, rows + rows[:1])]:
            for servers in equipments(instance, replicas):
                yield Claim(replicas=tuple(replicas), assignment=assignment, servers=servers).placement(instance)


def equipments(instance, replicas):
    """Every way to give servers to the replicas' nodes, with up to one more of each type than there are slots."""
    counts = [
        [ServerCount(node.name, server.name, count) for count in range(node.slots + 2)]
        for node in instance.nodes
        if node.slots is not None and node.name in {replica.node for replica in replicas}
        for server in instance.servers
    ]
    return (tuple(row for row in rows if row.count) for rows in product(*counts))


def small_instances():
    yield from map(loads, ON_THE_EDGE)
    for seed in range(60):
        instance = random_instance(seed, SPECIFIED, most_nodes=3, most_clients=2)
        if not seed % 4:
            size, work = random.Random(seed).choices([1, 2, Fraction(1, 2)], k=2)
            instance = replace(instance, objects=(ObjectType("a", size, work),))
        yield instance
    for seed in range(40):
        yield random_instance(seed, (*SPECIFIED, *SERVERS), most_nodes=2, most_clients=1)


def costs_by_coq(cases):
    """By case and policy, each placement's cost, or None. `valid_cost_iff` makes this the specification's word."""
    text = NOTATION
    for index, (network, tried) in enumerate(cases):
        text += f"Module Case{index}.\n{network.definitions()}"
        text += f"Definition tried := {list_term([decisions_term(network, placement) for placement in tried])}.\n"
        for policy in Policy:
            text += f"Compute map (fun d => valid_cost {policy.title()} (decided network d)) tried.\n"
        text += f"End Case{index}.\n"
    answers = output_of(text, "Spec", *CHECKER).split("=")[1:]
    return [[int(cost) if cost else None for cost in re.findall(r"None|Some\s+(\d+)", answer)] for answer in answers]


def test_coq_the_checker_and_a_brute_force_agree():
    few = [(instance, list(islice(placements(instance), MOST_PLACEMENTS + 1))) for instance in small_instances()]
    cases = [(CoqNetwork(instance, tried), tried) for instance, tried in few if len(tried) <= MOST_PLACEMENTS]
    assert all(len(tried) <= MOST_PLACEMENTS for _, tried in few[: len(ON_THE_EDGE)])
    seen = Counter()
    for ((network, tried), policy), counts in zip(product(cases, Policy), costs_by_coq(cases), strict=True):
        instance = network.instance
        costs = [None if count is None else count * network.cost_unit for count in counts]
        for placement, cost in zip(tried, costs, strict=True):
            broken = frozenset(violation.rule for violation in violations(instance, policy, placement))
            assert cost == (None if broken else cost_terms(instance, placement).total), (instance.vertices, placement)
            seen[broken] += 1
        assert min((cost for cost in costs if cost is not None), default=None) == optimum(instance, policy)
    assert seen[frozenset()] > 500
    assert {rule for broken in seen if len(broken) == 1 for rule in broken} == RULES
