"""Checks a proof on vector labels, by solving the relaxations that it names. docs/certificates.md has the argument.

Suppose that some design keeps to the budgets and costs less than the last target. Then every front of every round has
a label that costs no more than that design does there, has spent no more, and has no greater total pending.
"""

from collections import defaultdict
from typing import Any

from replica_dsl.checker.layout import Layout
from replica_dsl.checker.support import IN_VECTOR_PROOFS
from replica_dsl.checker.vectors.completion import BackwardPass
from replica_dsl.checker.vectors.fronts import LEAVING, Completion, Position, Round
from replica_dsl.checker.vectors.labels import Relaxation
from replica_dsl.checker.vectors.network import Network, Tick
from replica_dsl.checker.vectors.priced_root import PricedRoot
from replica_dsl.checker.vectors.reading import Component, read_vector_proof
from replica_solvers.model import UNLIMITED, Instance, Limit, Policy, exact, refuse_unless_supported


def bound_by_vectors(instance: Instance, policy: Policy, data: Any, tick: Tick = lambda: None) -> Limit:
    """The cost that no design is below, or `UNLIMITED` if there is none. Upwards gets the bound of Multiple.

    Raises `Rejected` if the proof is malformed or too large. `tick` is called often, and may raise to end the check.
    """
    refuse_unless_supported(instance, "the checker of vector labels", IN_VECTOR_PROOFS)
    layout = Layout(instance)
    proof = read_vector_proof(instance, layout, data)
    network = Network(instance, layout, policy, proof, tick)
    if network.is_impossible or (least := _least_cost(network)) >= network.ceiling:
        return UNLIMITED
    return exact((max(0, least) + network.constant) * proof.cost_unit)


def _least_cost(network: Network) -> int:
    """In cost units, and without what every design pays."""
    scale, rounds = network.proof.scale, network.proof.rounds
    tracked: dict[int, set[Component]] = defaultdict(set)
    completions: dict[Position, list[Completion]] = {}
    for number, recipe in enumerate(rounds, start=1):
        for node, component in recipe.track:
            tracked[node].add(component)
        relaxation, target = Relaxation(network, tracked, recipe.spending), network.ceiling
        if recipe.target is not None:
            target = min(target, recipe.target - network.constant)
        charged = max(0, (target - 1) * scale + network.allowance + 1)  # such a design is charged less
        fronts = Round(relaxation, completions, charged).fronts(lists_root=not recipe.root_price)
        if fronts is None:
            return target
        priced = recipe.root_price and PricedRoot(relaxation, fronts, recipe.root_price)
        completions = defaultdict(list)
        for measure in rounds[number].measures if number < len(rounds) else ():
            found = BackwardPass(relaxation, fronts, measure).completions(priced.completions() if priced else {})
            for position, completion in found.items():
                completions[position].append(completion)
    assert fronts is not None
    least = priced.least() if priced else int(fronts[0, LEAVING][:, 0].min())
    if priced or not recipe.spending:
        least -= network.allowance
    return min(target, -(-least // scale))
