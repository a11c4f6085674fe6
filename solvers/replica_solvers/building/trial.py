"""Prints the engine's answers on a few small trees. The argument, `compiled` or `plain`, is the path that must run."""

import random
import sys
from itertools import product

from replica_solvers import fronts
from replica_solvers.control.clock import Options
from replica_solvers.fronts import pareto
from replica_solvers.model import UNLIMITED, Client, Instance, Node, Policy
from replica_solvers.problem.search import Search

NODES, CLIENTS = 20, 40  # enough for beams and pruned rounds, and for all the trees to take under a second


def made_up_tree(scale: int, with_qos: bool) -> Instance:
    """Each node can serve its own clients, so there is a placement under every policy."""
    rng = random.Random(1)
    nodes = [
        Node(
            name=f"n{node}",
            parent=f"n{rng.randrange(node)}" if node else None,
            capacity=rng.randint(60 * scale, 150 * scale),
            cost=rng.randint(50 * scale, 150 * scale),
        )
        for node in range(NODES)
    ]
    clients = [
        Client(
            name=f"c{client}",
            parent=nodes[client % NODES].name,
            requests=rng.randint(scale, 30 * scale),
            qos=rng.randint(2, 4) if with_qos else UNLIMITED,
        )
        for client in range(CLIENTS)
    ]
    return Instance((*nodes, *clients))


def print_answers() -> None:
    for scale, with_qos, policy in product((1, 2**70), (False, True), Policy):
        search = Search(made_up_tree(scale, with_qos), policy, Options(effort=2))
        fronts.solve(search)
        print(search.cost, search.bound, search.plans)


if __name__ == "__main__":
    if str(pareto.__file__).endswith(".py") != (sys.argv[1] == "plain"):
        sys.exit(f"the {sys.argv[1]} engine was not the one imported")
    print_answers()
