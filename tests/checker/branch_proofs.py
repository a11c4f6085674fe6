"""Small meshes with one object, and proofs by branches for them: the solver's, changed ones, and random ones."""

import json
import math
import random
from dataclasses import replace
from fractions import Fraction
from unittest.mock import patch

from replica_dsl.answers.checked import solve_checked
from replica_dsl.checker.demand import demands
from replica_solvers import mip
from replica_solvers.control.clock import Options
from replica_solvers.control.parameters import DEFAULTS
from replica_solvers.methods import cases
from replica_solvers.model import UNLIMITED, Loss, Node, ObjectType, Policy, ServerType
from tests.exhaustive import links_of, optimum
from tests.strategies import HALF, LIMITS, random_instance

ONE_OBJECT = ("mesh", *LIMITS, "read", "service", "pinned", "slots", "setup", "disk", "budget")
UNITS = [[1, 1], [1, 1], [1, 2], [1, 4], [1, 10], [3, 1], [7, 10]]


def branched(instance, policy, seconds=60, **tuned):
    """Without the integer program."""
    parameters = DEFAULTS.tuned(**{"first_root_steps": 10, "root_steps": 50, "branch_steps": 10, **tuned})
    options = Options(time_limit=seconds, certify=True, parameters=parameters)
    with patch.object(mip, "solve_compact", lambda _: None), patch.object(cases, "solve", lambda _: None):
        return solve_checked(instance, Policy(policy), "auto", options)


def least_cost(instance, policy):
    return math.inf if (least := optimum(instance, policy)) is None else least


def odd_mesh(seed, more=(), most_nodes=4):
    """It may declare its object, with weights of 0 and keys of its own, and limit the power of a node."""
    rng, instance = random.Random(seed), random_instance(seed, (*ONE_OBJECT, *more), most_nodes, most_clients=3)
    kind = ObjectType("a", *(rng.choice([1, 1, 0, 2, HALF]) for _ in range(3))) if rng.random() < 0.5 else None

    def changed(vertex):
        own = {"requests": rng.randint(0, 3), "qos": rng.choice([0, 1, 2, UNLIMITED])}
        if isinstance(vertex, Node):
            own |= {"cost": rng.randint(0, 4), "pinned": rng.random() < 0.5, "service": rng.randint(0, 1)}
            vertex = replace(vertex, power=rng.choice([UNLIMITED, UNLIMITED, 2, 3])) if vertex.slots else vertex
        own = {key: value for key, value in own.items() if rng.random() < 0.2}
        return replace(vertex, overrides={"a": own}) if kind and own else vertex

    servers = tuple(ServerType(*each[:4], power=rng.randint(0, 3)) for each in instance.servers)
    survive = instance.survive and instance.survive._replace(loss=rng.choice([Loss.SITE] * 4 + [Loss.SERVER]))
    vertices, objects = tuple(map(changed, instance.vertices)), (kind,) if kind else ()
    return replace(instance, vertices=vertices, servers=servers, objects=objects, survive=survive)


def random_proof(rng, instance, policy):
    """Well formed, and made with no regard to the network's costs."""
    scenario = rng.choice(instance.scenario_names)
    senders = [vertex.name for vertex, (steps,) in demands(instance.in_scenario(scenario)) if steps]
    nodes = [node.name for node in instance.nodes]
    hops = {hop[::way] for hop in links_of(instance) for way in (1, -1)}
    proof = {"kind": "branches", "version": 1, "scenario": scenario, "late": instance.allows_late}
    proof |= {"cost_unit": rng.choice(UNITS), "price_unit": rng.choice(UNITS), "scale": rng.choice([*UNITS, [5, 3]])}
    proof |= {"grain": rng.choice([1, 1, 2, 3, 100]), "target": rng.choice([rng.randint(0, 40), 1000])}
    proof |= {"nodes": rng.sample(nodes, len(nodes)), "senders": rng.sample(senders, len(senders))}
    proof |= {"hops": [list(hop) for hop in sorted(hops) if rng.random() < 0.5]}
    return proof | {"branches": _random_branches(rng, proof, policy, rng.randint(0, 5))}


def changed_proof(rng, proof, policy):
    """With a higher target, and some of its rounds, splits and units changed."""
    proof = json.loads(json.dumps(proof))
    proof["target"] += rng.choice([1, 1, 2, proof["target"]])
    if rng.random() < 0.3:
        proof[rng.choice(["cost_unit", "price_unit"])] = rng.choice(UNITS)
    branches = []
    for branch in proof["branches"]:
        for each in branch["rounds"] if rng.random() < 0.5 else ():
            each["multipliers"] = [int(value * rng.uniform(0.8, 1.3)) for value in each["multipliers"]]
            each["whole"] = _random_round(rng, proof, policy)["whole"]
        if "split" in branch or rng.random() < 0.5:
            branches.append(branch)
        else:
            branches += [each | {"rounds": branch["rounds"]} for each in _random_branches(rng, proof, policy, 3)]
    return proof | {"branches": branches}


def _random_branches(rng, proof, policy, depth):
    branch = {"rounds": [_random_round(rng, proof, policy) for _ in range(rng.choice([0, 1, 1, 2]))]}
    if not depth or rng.random() < 0.2:
        return [branch]
    node = rng.randrange(len(proof["nodes"]))
    splits = [{"node": node, "capacity": each} for each in (None, None, rng.randint(-2, 9))]
    splits += [{"lost": rng.randint(-1, 9)}]
    if proof["senders"] and policy is not Policy.MULTIPLE:
        splits += [{"node": node, "sender": rng.randrange(len(proof["senders"]))}] * 2
    halves = (each for _ in range(2) for each in _random_branches(rng, proof, policy, depth - 1))
    return [branch | {"split": rng.choice(splits)}, *halves]


def _random_round(rng, proof, policy):
    most = math.ceil(rng.choice([1, 3, 8, 100]) * Fraction(*proof["scale"]) / Fraction(*proof["cost_unit"]))
    multipliers = [rng.randint(most // 2, most) for _ in proof["senders"]]
    multipliers += [rng.randint(0, most) * (rng.random() < 0.2) for _ in range(len(proof["hops"]) + 3)]
    whole = [[node, size] for node in range(len(proof["nodes"])) for size in range(11) if rng.random() < 0.3]
    return {"multipliers": multipliers, "whole": [] if policy is Policy.MULTIPLE else whole}
