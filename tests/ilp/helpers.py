"""What the tests of the integer programs and of `auto` share."""

import random
from dataclasses import replace

import pytest

from replica_solvers.mip import solver_process
from replica_solvers.model import UNLIMITED, Client, Instance, Node
from tests.tuning import tuned


@pytest.fixture(scope="module", autouse=True)
def one_solver_process():
    """Importing this into a module spares each of its solves the start of PuLP."""
    with solver_process():
        yield


@pytest.fixture(autouse=True)
def unconfirmed():
    """Importing this into a module keeps the exact methods out, so that its tests see what the solver says alone."""
    with tuned(confirmation_seconds=0):
        yield


def answer(result):
    return result.status, result.cost


def proved(optimum):
    return ("infeasible", None) if optimum is None else ("optimal", optimum)


def widened(instance, factor, seed=0):
    """Requests and limits times `factor`, give or take one, so that what fitted exactly may or may not fit."""
    rng = random.Random(seed)

    def wide(keys):
        amounts = {key: keys[key] for key in ("requests", "capacity", "bandwidth") if keys.get(key, 0) not in SAME}
        return {key: amount * factor + rng.randint(-1, 1) for key, amount in amounts.items()}

    def vertex(old):
        keys = {key: getattr(old, key, 0) for key in ("requests", "capacity", "bandwidth")}
        overrides = {name: each | wide(each) for name, each in (old.overrides or {}).items()}
        return replace(old, **wide(keys), overrides=overrides or None)

    servers = tuple(server._replace(**wide(server._asdict())) for server in instance.servers)
    return replace(instance, vertices=tuple(map(vertex, instance.vertices)), servers=servers)


SAME = (0, UNLIMITED)


def packing(clients=120, nodes=60):
    """Bin packing on a chain, with unequal bins: quick to place under Upwards, and very slow to prove."""
    rng = random.Random(1)
    sizes = [rng.randint(900, 1100) for _ in range(nodes)]
    chain = [Node(name=f"n{j}", parent=f"n{j - 1}" if j else None, capacity=w, cost=w) for j, w in enumerate(sizes)]
    items = [Client(name=f"c{i}", parent=chain[-1].name, requests=rng.randint(250, 500)) for i in range(clients)]
    return Instance((*chain, *items))
