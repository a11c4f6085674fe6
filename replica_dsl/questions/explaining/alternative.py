"""Why a node holds a replica, or why none: the best placement in which the opposite is so."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from replica_dsl.answers.checked import CheckedResult, solve_checked
from replica_dsl.answers.fixed_plan import FixedPlan, pins_of
from replica_dsl.common.variants import with_value, with_vertices, without_slots, without_suffixed
from replica_dsl.questions.planning.changes import Change, changes_between
from replica_solvers.control.clock import Clock
from replica_solvers.model import UNLIMITED, Basis, Feature, Instance, Node, Number, Status, exact, features_of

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
    """The alternative, and the instance that was solved for it."""
    assert best.placement is not None
    assert best.cost is not None
    instance, holds = best.instance, any(row.node == node.name for row in best.replicas)
    others = [_closed(instance, node)] if holds else list(_opened(best, node))
    variants = [with_vertices(instance, (o if v is node else v for v in instance.vertices)) for o in others]
    results = [
        solve_checked(variant, best.policy, "auto", clock.share(1 / (len(variants) - done)).options(gap=gap))
        for done, variant in enumerate(variants)
    ]
    pinned = bool(pins_of(instance, node))
    floor = 0 if pinned else best.lower_bound or 0  # unless a pin is lifted, an alternative is a placement too
    bounds = [max(floor, each.lower_bound or 0) for each in results if each.status is not Status.INFEASIBLE]
    bound = min(bounds, default=None) if holds or len(others) == len(instance.object_types) else floor
    inexact = any(each.basis is not Basis.EXACT for each in [*results, *([best] if bound == floor else [])])
    basis = Basis.FLOATING_POINT if inexact else Basis.EXACT

    opposite = [r for r in results if r.placement and any(row.node == node.name for row in r.replicas) != holds]
    if not opposite:
        status = Status.INFEASIBLE if bound is None else Status.UNKNOWN
        return Alternative(node.name, holds, pinned, status, None, bound, None, (), basis), variants[0]
    cheapest = min(opposite, key=lambda each: each.cost or 0)
    assert cheapest.placement is not None
    assert cheapest.cost is not None
    status = Status.OPTIMAL if cheapest.cost == bound else Status.FEASIBLE
    changes = changes_between(instance, FixedPlan.behind(best.placement), FixedPlan.behind(cheapest.placement))
    extra = exact(cheapest.cost - best.cost)
    return Alternative(node.name, holds, pinned, status, cheapest.cost, bound, extra, changes, basis), cheapest.instance


def _closed(instance: Instance, node: Node) -> Node:
    """A replica that serves nobody can still shorten the tree that carries writes; then no disk is left for one."""
    disk = 0 if Feature.WRITE in features_of(instance) else UNLIMITED
    return replace(without_slots(without_suffixed(node, "pinned"), 0, disk), pinned=False)


def _opened(best: CheckedResult, node: Node) -> Iterator[Node]:
    """The node with one object pinned: each of a few, or else the one most asked for below it, for its space."""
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
    for kind in kinds if len(kinds) <= MOST_OBJECTS_TRIED else kinds[:1]:
        yield with_value(node, "pinned", kind.name, True)
