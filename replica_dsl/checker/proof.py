"""Checks a front proof. docs/certificates.md has the format, and the argument that these checks are enough."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from replica_dsl.checker.budget import check_layers, read_charges, read_layers
from replica_dsl.checker.completion import Completion, completion_bounds, lagrangian_values
from replica_dsl.checker.induction import check_fronts
from replica_dsl.checker.integer_tree import IntegerTree
from replica_dsl.checker.layout import Layout
from replica_dsl.checker.relaxing import relaxed_as_in
from replica_dsl.checker.rounds import Rejected, field, read_cases, read_order, read_round, read_unit
from replica_dsl.checker.support import IN_PROOFS
from replica_solvers.model import (
    UNLIMITED,
    Feature,
    Instance,
    Limit,
    Number,
    Policy,
    exact,
    features_of,
    refuse_unless_supported,
)

__all__ = ["Rejected", "proven_bound"]

VERSIONS = (1, 2)  # 2 adds servers and budgets


def proven_bound(instance: Instance, policy: Policy, proof: Any, tick: Callable[[], None] = lambda: None) -> Limit:
    """The cost that the proof shows no placement to be below; `UNLIMITED` if it shows that there is none.

    Raises `Rejected` if any of it fails to hold. `tick` is called often, and may raise to end the check.
    """
    instance = relaxed_as_in(proof, instance)
    refuse_unless_supported(instance, "the checker", IN_PROOFS)
    try:
        return _bound(instance, policy, proof, tick)
    except Rejected:
        if Feature.TRANSIT not in features_of(instance):
            raise
    # A proof may leave transit out. If it shows that there is no placement, it then stops at a lower ceiling.
    free = replace(instance, vertices=instance.columns, objective=instance.objective._replace(transit=0))
    return _bound(free, policy, proof, tick)


def _bound(instance: Instance, policy: Policy, proof: Any, tick: Callable[[], None]) -> Limit:
    if field(proof, "version", int) not in VERSIONS:
        raise Rejected("the proof has another version than 1 or 2, which are those that this rpl reads")
    unit = read_unit(proof, "cost_unit")
    claims, kinds = field(proof, "objects", list), instance.object_types
    if [field(claim, "object", str, None) for claim in claims] != [kind.name for kind in kinds]:
        raise Rejected("the proof does not list the objects of this file")

    layout = Layout(instance)
    total: Number = 0
    for kind, claim in zip(kinds, claims, strict=True):
        bound = field(claim, "bound", int, None)
        if bound is not None and bound < 0:
            raise Rejected('"bound" is negative')
        for held, argument in read_cases(layout, claim):
            tick()
            tree = IntegerTree(instance, layout, policy, kind, unit, held, tick)
            if tree.stranded:
                return UNLIMITED
            _check_case(
                instance, tree, layout, argument, tree.ceiling if bound is None else min(bound, tree.ceiling), tick
            )
        if bound is None or bound >= tree.ceiling:
            return UNLIMITED
        total += bound * unit + tree.access_cost
    return exact(total)


def _check_case(
    instance: Instance, tree: IntegerTree, layout: Layout, argument: Any, bound: int, tick: Callable[[], None]
) -> None:
    """Supposes that some placement costs less than `bound`, and follows the argument to a contradiction."""
    order, children = read_order(layout, field(argument, "order", list))
    rounds, target, layers = field(argument, "rounds", list), bound, None
    if "budget" in argument:
        charges = read_charges(instance.budget, budget := field(argument, "budget", dict))
        tree = tree.charged(charges.scale, lambda choice: charges.worth(charges.spent_by(choice)))
        target = min(charges.target(bound, charges.limits), tree.ceiling)
        if "layers" in budget:
            layers = read_layers(tree.names, order, children, field(budget, "layers", list))

    completion: list[list[Completion]] | None = None
    least = 0
    for number, data in enumerate(rounds, start=1):
        tick()
        round_ = read_round(tree.names, order, children, data)
        if not check_fronts(tree, round_, completion, target, tick):
            return  # a front is empty, so that placement has no outcome there
        values = lagrangian_values(tree, round_)
        least = min(label[1] for label in round_.fronts[0][-1]) if 0 in round_.fronts else -(-values[0] // round_.scale)
        if number < len(rounds) or layers:
            completion = completion_bounds(tree, round_, values, completion, tick)
    if layers:
        check_layers(tree, children, layers, charges, completion, bound, tick)
    elif least < target:
        claimed = "that there is no placement" if target == tree.ceiling else target
        raise Rejected(f"the last round shows a bound of {least} cost units, and the proof claims {claimed}")
