"""Why a node holds a replica, or why none: the best placement in which the opposite is so."""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

from replica_dsl.answers.checked import CheckedResult, solve_checked
from replica_dsl.answers.fixed_plan import FixedPlan, pins_of
from replica_dsl.common.variants import with_value, with_vertices, without_slots, without_suffixed
from replica_dsl.questions.planning.changes import Change, changes_between
from replica_solvers.control.clock import Clock
from replica_solvers.model import Basis, Instance, Node, Number, Status, exact
from replica_solvers.problem.restrictions import Restrictions

MOST_OBJECTS_TRIED = (
    8  # each takes a solve as the object that a new site must hold; of more, only the likeliest is tried
)


class Alternative(NamedTuple):
    node: str
    holds: bool  # whether the node holds a replica in the best placement; in the alternative it is the other way
    pinned: bool
    status: Status
    cost: Number | None
    lower_bound: Number | None
    extra_cost: Number | None  # over the best placement that was found; below 0 if a pin was lifted
    changes: tuple[Change, ...]
    basis: Basis


def alternative_to(best: CheckedResult, node: Node, clock: Clock, gap: float) -> tuple[Alternative, Instance]:
    """The alternative, and an instance that has a placement just if it does, for a conflict to name its values."""
    assert best.placement is not None
    assert best.cost is not None
    instance, holds = best.instance, any(row.node == node.name for row in best.replicas)
    objects = [] if holds else _to_open(best, node)
    others = [Restrictions(required=[(node.name, each)]) for each in objects] or [Restrictions({node.name: ()})]
    results = [
        solve_checked(instance, best.policy, "auto", clock.share(1 / (len(others) - done)).options(gap=gap), other)
        for done, other in enumerate(others)
    ]
    changed = with_value(node, "pinned", objects[0], True) if objects else _unable_to_serve(node)
    variant = with_vertices(instance, (changed if each.name == node.name else each for each in instance.vertices))
    pinned = bool(pins_of(instance, node))
    floor = 0 if pinned else best.lower_bound or 0  # unless a pin is lifted, an alternative is a placement too
    bounds = [max(floor, each.lower_bound or 0) for each in results if each.status is not Status.INFEASIBLE]
    bound = min(bounds, default=None) if holds or len(others) == len(instance.object_types) else floor
    inexact = any(each.basis is not Basis.EXACT for each in [*results, *([best] if bound == floor else [])])
    basis = Basis.FLOATING_POINT if inexact else Basis.EXACT

    opposite = [r for r in results if r.placement and any(row.node == node.name for row in r.replicas) != holds]
    if not opposite:
        status = Status.INFEASIBLE if bound is None else Status.UNKNOWN
        return Alternative(node.name, holds, pinned, status, None, bound, None, (), basis), variant
    cheapest = min(opposite, key=lambda each: each.cost or 0)
    assert cheapest.placement is not None
    assert cheapest.cost is not None
    status = Status.OPTIMAL if cheapest.cost == bound else Status.FEASIBLE
    changes = changes_between(instance, FixedPlan.behind(best.placement), FixedPlan.behind(cheapest.placement))
    extra = exact(cheapest.cost - best.cost)
    return Alternative(node.name, holds, pinned, status, cheapest.cost, bound, extra, changes, basis), variant


def _unable_to_serve(node: Node) -> Node:
    return replace(without_slots(without_suffixed(node, "pinned"), 0), pinned=False)


def _to_open(best: CheckedResult, node: Node) -> list[str | None]:
    """The object that the node must hold: each of a few, or else the one most asked for below it, for its space."""
    instance = best.instance
    below = {node.name}
    for each in instance.top_down:
        if each.name in below:
            below.update(child.name for child in instance.children[each.name])
    asked: dict[str | None, Number] = defaultdict(int)
    for row in best.assignment if instance.objects else ():
        if row.client in below:
            asked[row.object] += row.requests
    kinds = sorted(instance.object_types, key=lambda kind: (-asked[kind.name] / (kind.space or 1), kind.space))
    return [kind.name for kind in kinds[: None if len(kinds) <= MOST_OBJECTS_TRIED else 1]]
