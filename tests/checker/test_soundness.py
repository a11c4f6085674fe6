"""Whatever is done to a proof or to its instance, a bound that the checker still accepts is true."""

import copy
import random
from dataclasses import replace

from hypothesis import given, settings
from hypothesis import strategies as st

from replica_dsl.checker.proof import Rejected, proven_bound
from replica_solvers.model import UNLIMITED, Node, Policy
from tests.exhaustive import optimum
from tests.fronts.cramped import solve_cramped
from tests.strategies import LIMITS, instances, policies


def edit_proof(proof, rng):
    claim = rng.choice(proof["objects"])
    if claim["bound"] is not None and rng.random() < 0.5:
        claim["bound"] = rng.choice([None, claim["bound"] + 1, claim["bound"] + 3])
    if not claim["rounds"]:
        return
    entries = rng.choice(claim["rounds"])["nodes"]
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
    changed = replace(chosen, **rng.choice(changes))
    return replace(instance, vertices=tuple(changed if vertex is chosen else vertex for vertex in instance.vertices))


@settings(max_examples=200)
@given(instances((*LIMITS, "read", "pinned")), policies, st.sampled_from([1, 100]), st.integers(0, 2**32))
def test_whatever_is_accepted_is_true(instance, policy, plain_width, seed):
    rng = random.Random(seed)
    honest = solve_cramped(instance, policy, plain_width=plain_width).proof
    if rng.random() < 0.5:
        instance = loosened(instance, rng)
    if rng.random() < 0.3:
        policy = rng.choice(list(Policy))
    best = optimum(instance, policy)
    for edits in [0, *[1, 2, 3] * 5]:
        proof = copy.deepcopy(honest)
        for _ in range(edits):
            edit_proof(proof, rng)
        try:
            accepted = proven_bound(instance, policy, proof)
        except Rejected:
            continue
        assert accepted <= (UNLIMITED if best is None else best)
