"""The trees and the algorithm that Coq's theorems speak of are those of rpl."""

import ast
import json
import random
from collections import Counter
from fractions import Fraction

import pytest

from replica_dsl import loads, solve
from replica_dsl.research.paper import figures, shapes
from replica_solvers.model import UNLIMITED, Client, Instance, Node
from tests.cli.command_line import rpl
from tests.formal.coq import NEEDS_COQ, output_of

pytestmark = NEEDS_COQ
PRELUDE = "From Coq Require Import String List NArith Lia. Import ListNotations. Open Scope N_scope.\n"


def listed(items):
    return f"[{'; '.join(map(str, items))}]"


def below(instance, node, kind):
    return [vertex for vertex in instance.children[node.name] if isinstance(vertex, kind)]


def whole(number):
    assert number == int(number)
    return int(number)


def term(instance, scale=1, node=None):
    """The tree as Coq's constructions spell it, with every amount and cost multiplied by `scale`."""
    node = node or instance.root
    clients = below(instance, node, Client)
    assert {(v.qos, v.bandwidth, v.latency) for v in (node, *clients)} == {(UNLIMITED, UNLIMITED, 1)}
    assert not any((node.requests, node.service, node.pinned, instance.objective.read, instance.objective.write))
    requests = listed(whole(scale * client.requests) for client in clients)
    children = listed(term(instance, scale, child) for child in below(instance, node, Node))
    return f"(Tree (site {whole(scale * node.capacity)} {whole(scale * node.cost)} {requests}) {children})"


def reduced(problem, numbers, *options):
    document = json.loads(rpl("reduce", problem, *numbers, *options, "--json").stdout, parse_float=Fraction)
    return loads(document["instance"]), document["budget"]


def assert_proved(goals, module):
    assert output_of(PRELUDE + "\n".join(goals), "Spec", "Paper.Plain", module) == ""


def test_theorem_2_is_about_the_tree_of_reduce():
    goals = []
    for text in "3 3 4", "4 5 6 4 4 7", "4 4 4 6 6 6", "26 30 44 33 33 34 27 28 45 40 31 29":
        numbers = [int(word) for word in text.split()]
        instance, budget = reduced("3-partition", numbers)
        m = len(numbers) // 3
        given = f"{sum(numbers) // m} {listed(numbers)}"
        goals.append(
            f"Goal has_three_partition {given} <-> affordable {instance.policy.title()} {term(instance)} {budget}."
            f" apply (theorem_2 {m} {given}); repeat constructor. Qed."
        )
    assert_proved(goals, "Paper.ThreePartition")


@pytest.mark.parametrize("policy", ["closest", "upwards", "multiple"])
def test_theorem_3_is_about_the_tree_of_reduce(policy):
    goals = []
    for numbers in [6], [1, 2], [2, 2, 2], [1, 2, 4], [3, 1, 1, 2, 2, 1], [999_999_999_999_998, 1, 999_999_999_999_997]:
        instance, budget = reduced("2-partition", numbers, "--policy", policy)
        scale = whole(1 / Fraction(instance.step))
        goals.append(
            f"Goal has_two_partition {listed(numbers)}"
            f" <-> affordable {instance.policy.title()} {term(instance, scale)} {whole(scale * budget)}."
            f" apply (theorem_3 _ {scale} {listed(numbers)}); [|apply N.even_spec]; reflexivity. Qed."
        )
    assert_proved(goals, "Paper.TwoPartition")


def test_the_family_against_the_conjecture_is_that_of_claims():
    goals = []
    for k in range(1, 7):
        tree = term(figures.against_the_conjecture(k))
        goals.append(
            f"Goal equal_servers {2 * k} {tree} /\\ optimum Multiple {tree} 2 /\\ optimum Upwards {tree} {k + 1}."
            f" exact (conjecture_family {k} eq_refl). Qed."
        )
    assert_proved(goals, "Paper.Conjecture")


def bushy_tree(rng):
    """Full nodes near the root and small clients far from it, which gives pass 2 several rounds, and ties."""
    capacity, count = rng.randint(3, 9), rng.randint(6, 14)
    parents = {f"n{i}": f"n{rng.randrange(min(i, 4))}" if i else None for i in range(count)}
    clients = [(node, rng.randint(1, capacity - 1 if node in parents.values() else 4)) for node in parents]
    return figures.equal_servers(capacity, parents, clients)


def in_the_order_of_the_specification(instance):
    """Pass 3 takes clients in file order, and Coq takes a node's own before those of its children."""
    return Instance(tuple(v for node in instance.top_down for v in (node, *below(instance, node, Client))))


def clients_of_subtree(instance, node):
    lower = (client for child in below(instance, node, Node) for client in clients_of_subtree(instance, child))
    return [*below(instance, node, Client), *lower]


def decisions(instance):
    """For each node in depth-first order, its cost and its shares. The list is empty if there is no placement."""
    result = solve(instance, "multiple", method="three-pass")
    replicas = {replica.node for replica in result.replicas}
    served = Counter({(row.client, row.node): row.requests for row in result.assignment})
    return [
        (int(node.name in replicas), [served[client.name, node.name] for client in clients_of_subtree(instance, node)])
        for node in (instance.top_down if result.placement else ())
    ]


def test_three_pass_gives_the_placement_of_the_method():
    rng = random.Random(0)
    trees = [*shapes.trees(7, equal=True), *(bushy_tree(rng) for _ in range(150))]
    trees = [in_the_order_of_the_specification(tree) for tree in trees]
    program = """
        Definition decision (p : placement) := let (_, chosen, shares, _) := p in (price_of chosen, shares).
        Definition decisions W t := match three_pass W t with Some p => map decision (subtrees p) | None => [] end.
    """
    program += "".join(f"Compute decisions {tree.root.capacity} {term(tree)}.\n" for tree in trees)
    printed = output_of(PRELUDE + program, "Spec", "Paper.Plain", "Paper.ThreePass").split("=")[1:]
    found = [ast.literal_eval(answer.partition(":")[0].strip().replace(";", ",")) for answer in printed]
    assert found == [decisions(tree) for tree in trees]
    assert 0 < found.count([]) < len(found) / 2
