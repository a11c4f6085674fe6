"""Whatever is done to a proof or to its instance, a bound that the checker still accepts is true."""

import copy
import json
import random
from collections import Counter
from dataclasses import replace

import pytest

from replica_dsl import loads
from replica_dsl.checker.proof import Rejected, proven_bound
from replica_solvers.model import UNLIMITED, Budget, Node, Policy
from tests.exhaustive import optimum
from tests.fronts.cramped import solve_cramped
from tests.strategies import LIMITS, SITES, random_instance

FEATURES = (*LIMITS, "read", "pinned")


def cases_of(case):
    yield case
    if "split" in case:
        yield from cases_of(case["held"])
        yield from cases_of(case["closed"])


def split_on(name, case):
    """Gives both sides the argument that the case had."""
    argument = {key: case.pop(key) for key in ("budget", "order", "rounds", "split", "held", "closed") if key in case}
    case |= {"split": name, "held": argument, "closed": copy.deepcopy(argument)}


def edit_proof(proof, instance, rng):
    claim = rng.choice(proof["objects"])
    if claim["bound"] is not None and rng.random() < 0.5:
        claim["bound"] = rng.choice([None, claim["bound"] + 1, claim["bound"] + 3])
    case, name = rng.choice(list(cases_of(claim))), rng.choice(instance.nodes).name
    if rng.random() < 0.2:
        split_on(name, case)
    elif "split" in case:
        swapped = {"held": case["closed"], "closed": case["held"]}
        case |= rng.choice([{"split": name}, swapped, {"closed": copy.deepcopy(case["held"])}])
    elif "budget" in case and rng.random() < 0.7:
        edit_budget(case["budget"], rng)
    elif case["rounds"]:
        edit_round(rng.choice(case["rounds"])["nodes"], rng)


def edit_round(entries, rng):
    node = rng.randrange(len(entries))
    if isinstance(entries[node], int) or rng.random() < 0.2:
        entries[node] = rng.randrange(20_000)
    elif front := rng.choice(entries[node]):
        row = rng.randrange(len(front))
        if rng.random() < 0.5:
            del front[row]
        else:
            front[row][rng.randrange(len(front[row]))] += 1


def edit_budget(budget, rng):
    layers = [step for node in budget.get("layers", ()) for step in node if step]
    if not layers or rng.random() < 0.3:
        key = rng.choice(["storage", "sites", "scale", "price_unit"])
        budget[key] = [rng.randint(1, 3), 1] if key == "price_unit" else rng.choice([0, 1, 2 * budget[key] + 100])
        return
    step = rng.choice(layers)
    layer = rng.choice(step)
    if rng.random() < 0.3:
        step.remove(layer)
    elif rng.random() < 0.5:
        layer[rng.randrange(2)] += 1
    elif layer[2]:
        rng.choice(layer[2])[rng.randrange(2)] += rng.choice([1, budget["scale"]])


def loosened(instance, rng):
    if instance.budget != Budget() and rng.random() < 0.4:
        return replace(instance, budget=Budget(instance.budget.storage + 2, instance.budget.sites + rng.randint(0, 1)))
    if instance.servers and rng.random() < 0.3:
        first, *others = instance.servers
        change = rng.choice([{"capacity": first.capacity + 2}, {"cost": first.cost // 2}, {"disk": first.disk + 1}])
        return replace(instance, servers=(first._replace(**change), *others))
    chosen = rng.choice(instance.vertices)
    changes = [{"qos": chosen.qos + 1}, {"bandwidth": chosen.bandwidth + 2}, {"requests": chosen.requests // 2}]
    if isinstance(chosen, Node):
        changes += [{"cost": chosen.cost // 2}, {"setup": 0}, {"pinned": False}]
        if chosen.slots is None:
            changes += [{"capacity": chosen.capacity + 2}, {"disk": chosen.disk + 1}]
        else:
            installed = {instance.servers[0].name: chosen.slots}
            changes += [{"slots": chosen.slots + 1}, {"slots_by_type": None}, {"installed": installed}]
    return changed(instance, chosen, rng.choice(changes))


def changed(instance, chosen, change):
    return replace(instance, vertices=tuple(replace(v, **change) if v is chosen else v for v in instance.vertices))


def accepted_bound(instance, policy, proof):
    try:
        return proven_bound(instance, policy, proof)
    except Rejected:
        return None


def true_bound(instance, policy):
    return UNLIMITED if (best := optimum(instance, policy)) is None else best


@pytest.mark.parametrize("features", [FEATURES, FEATURES + SITES], ids=["version 1", "version 2"])
def test_whatever_is_accepted_is_true(features):
    accepted = Counter()
    for seed in range(120):
        rng = random.Random(seed)
        instance, policy = random_instance(seed, features), rng.choice(list(Policy))
        honest = solve_cramped(instance, policy, plain_width=rng.choice([1, 100])).proof
        assert accepted_bound(instance, policy, honest) == true_bound(instance, policy), seed
        if rng.random() < 0.5:
            instance = loosened(instance, rng)
        if rng.random() < 0.3:
            policy = rng.choice(list(Policy))
        best = true_bound(instance, policy)
        for edits in [0, *[1, 2, 3] * 5]:
            proof = copy.deepcopy(honest)
            for _ in range(edits):
                edit_proof(proof, instance, rng)
            bound = accepted_bound(instance, policy, proof)
            assert bound is None or bound <= best, seed
            accepted[bound is not None] += proof != honest
    assert min(accepted[True], accepted[False]) >= 100


def budgeted(seed):
    """A star of servers of which the budget allows only some, so that multipliers alone leave a gap."""
    rng = random.Random(seed)
    lines = ["minimize read=1", f"budget storage={rng.randint(5, 14)} sites={rng.randint(2, 4)}"]
    lines += [f"server s{k} capacity={rng.randint(2, 6)} cost={rng.randint(2, 7)}" for k in range(2)]
    lines += ["node root capacity=30 cost=0"]
    lines += [
        f"node n{k} parent=root slots=1 setup={rng.randint(0, 2)}"
        f" latency={rng.randint(1, 5)} requests={rng.randint(1, 5)}"
        for k in range(3)
    ]
    return loads("\n".join(lines))


def test_whatever_is_accepted_of_layers_is_true():
    layered = rejected = 0
    for seed in range(60):
        rng, instance = random.Random(seed), budgeted(seed)
        policy = rng.choice(list(Policy))
        honest = json.loads(json.dumps(solve_cramped(instance, policy, plain_width=rng.choice([1, 100])).proof))
        assert accepted_bound(instance, policy, honest) == true_bound(instance, policy), seed
        layered += "layers" in honest["objects"][0]["budget"]
        for network in instance, loosened(instance, rng):
            best = true_bound(network, policy)
            for edits in [0, *[1, 2] * 6]:
                proof = copy.deepcopy(honest)
                proof["objects"][0]["bound"] += network is instance
                for _ in range(edits):
                    edit_budget(proof["objects"][0]["budget"], rng)
                bound = accepted_bound(network, policy, proof)
                assert bound is None or bound <= best, seed
                rejected += bound is None
    assert layered > 15
    assert rejected > 500


def test_a_split_must_hold_on_both_sides():
    """Each side is argued for its own narrower problem, whose optimum may be above that of the whole."""
    false_claims = 0
    for seed in range(100):
        rng = random.Random(seed)
        instance, policy = random_instance(seed), rng.choice(list(Policy))
        node, best = rng.choice(instance.nodes), true_bound(instance, policy)
        for narrower in changed(instance, node, {"pinned": True}), changed(instance, node, {"capacity": 0}):
            proof = solve_cramped(narrower, policy, plain_width=100).proof
            [claim] = proof["objects"]
            split_on(node.name, claim)
            bound = accepted_bound(instance, policy, proof)
            assert bound is None or bound <= best, seed
            false_claims += true_bound(narrower, policy) > best
    assert false_claims >= 20
