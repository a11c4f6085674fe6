"""Whatever is done to a proof or to its instance, a bound that the checker still accepts is true."""

import copy
import random
from collections import Counter
from dataclasses import replace

from replica_dsl.checker.proof import Rejected, proven_bound
from replica_solvers.model import UNLIMITED, Node, Policy
from tests.exhaustive import optimum
from tests.fronts.cramped import solve_cramped
from tests.strategies import LIMITS, random_instance

FEATURES = (*LIMITS, "read", "pinned")


def cases_of(case):
    yield case
    if "split" in case:
        yield from cases_of(case["held"])
        yield from cases_of(case["closed"])


def split_on(name, case):
    """Gives both sides the argument that the case had."""
    argument = {key: case.pop(key) for key in ("order", "rounds", "split", "held", "closed") if key in case}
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


def loosened(instance, rng):
    chosen = rng.choice(instance.vertices)
    changes = [{"qos": chosen.qos + 1}, {"bandwidth": chosen.bandwidth + 2}, {"requests": chosen.requests // 2}]
    if isinstance(chosen, Node):
        changes += [{"cost": chosen.cost // 2}, {"capacity": chosen.capacity + 2}, {"pinned": False}]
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


def test_whatever_is_accepted_is_true():
    accepted = Counter()
    for seed in range(200):
        rng = random.Random(seed)
        instance, policy = random_instance(seed, FEATURES), rng.choice(list(Policy))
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
