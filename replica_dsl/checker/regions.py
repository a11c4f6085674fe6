"""Checks a proof by regions. A *region* is the subtree of a child of the root, and has branches of its own.

The root may serve every object and pays only for its pins, which can only lower the cost. Its capacity has one
multiplier. Then the Lagrangian function is a sum over the regions, so each may have other multipliers in each of its
branches. A region that is not listed counts as 0.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from replica_dsl.checker.lagrangian import Lagrangian, Opening
from replica_dsl.checker.layout import Layout
from replica_dsl.checker.multiplier_proof import read_count, read_head, read_multipliers, read_senders
from replica_dsl.checker.relaxing import relaxed_as_in
from replica_dsl.checker.rounds import Rejected, field, is_count
from replica_dsl.checker.support import IN_PROOFS
from replica_solvers.model import UNLIMITED, Instance, Limit, Policy, refuse_unless_supported

MOST_NUMBERS = 1 << 24  # in the branches that wait for their turn, which is about 1 GB


class Branch(NamedTuple):
    allowed: dict[int, list[int]]  # by node, the places of the options that are left
    terms: tuple[int, dict[int, list[int]]] | None  # what `Lagrangian.terms` made of the latest multipliers


def bound_by_regions(instance: Instance, policy: Policy, proof: Any, tick: Callable[[], None] = lambda: None) -> Limit:
    """The cost that no placement is below, or `UNLIMITED` if there is none. A malformed proof is `Rejected`."""
    instance = relaxed_as_in(proof, instance)
    refuse_unless_supported(instance, "the checker", IN_PROOFS)
    layout, head, origin = Layout(instance), read_head(instance, proof), read_count(proof, "origin")
    regions, senders = {}, dict[str, int]()
    for region in field(proof, "regions", list):
        top = layout.place.get(field(region, "node", str))
        if not top or layout.parent[top] or top in regions:
            raise Rejected("a region is not the subtree of a child of the root, or is listed twice")
        regions[top], own = region, read_senders(instance, field(region, "senders", list))
        if not all(0 <= layout.home(instance.by_name[name]) - top < layout.size[top] for name in own):
            raise Rejected("a region lists a sender that is outside it")
        senders |= own
    lagrangian = Lagrangian(instance, layout, head, senders, tick)
    if lagrangian.is_impossible:
        return UNLIMITED
    bounds = [_least_of_branches(lagrangian, policy, top, region, origin) for top, region in regions.items()]
    return lagrangian.bound(UNLIMITED if UNLIMITED in bounds else lagrangian.of_origin(origin) + sum(bounds))


def _least_of_branches(lagrangian: Lagrangian, policy: Policy, top: int, region: Any, origin: int) -> Limit:
    layout, objects = lagrangian.layout, len(lagrangian.kinds)
    places = range(top, top + layout.size[top])
    waiting = [Branch({place: list(range(len(lagrangian.options[place]))) for place in places}, None)]
    numbers = sum(1 + len(lagrangian.options[place]) for place in places)  # at most, in one branch
    least: Limit = UNLIMITED
    for entry in field(region, "branches", list):
        lagrangian.tick()
        if not waiting or not isinstance(entry, dict):
            raise Rejected("a region has more branches than its splits make, or one that is no object")
        if (len(waiting) - 1) * numbers > MOST_NUMBERS:
            raise Rejected(f"the splits are so deep that the branches are over the limit of {MOST_NUMBERS:,} numbers")
        allowed, terms = waiting.pop()
        if "nodes" in entry:
            at = read_multipliers(layout, objects, places, field(entry, "demands", list), field(entry, "nodes", list))
            if len(at.rows) != len(region["senders"]):
                raise Rejected("a branch does not have a row of multipliers for each list of senders")
            if policy is not Policy.CLOSEST and any(node.passing for node in at.nodes.values()):
                raise Rejected(f'the proof has "passing", and under {policy} a request may pass a replica')
            terms = lagrangian.terms(places, at, origin)
        if "split" in entry:
            waiting += [Branch(each, terms) for each in _halves(lagrangian, allowed, field(entry, "split", dict))[::-1]]
        elif terms is None:
            raise Rejected("a branch has no multipliers, and neither has any before it")
        elif all(allowed.values()):
            constant, values = terms
            least = min(least, constant + sum(min(values[place][n] for n in allowed[place]) for place in places))
    if waiting:
        raise Rejected("the proof leaves out a branch")
    return least


def _halves(lagrangian: Lagrangian, allowed: dict[int, list[int]], split: Any) -> list[dict[int, list[int]]]:
    """The node has no replica or an opening up to the given one, by price and then capacity; or else another."""
    place, rack = lagrangian.layout.place.get(field(split, "node", str)), field(split, "rack", list, None)
    if place not in allowed or not (rack is None or (len(rack) == 2 and all(map(is_count, rack)))):
        raise Rejected("a split is not on a node of its region, with a price and a capacity")

    def is_first(option: Opening | None) -> bool:
        return option is None or (
            rack is not None and [option.price // lagrangian.units.price, option.capacity] <= rack
        )

    options = lagrangian.options[place]
    return [allowed | {place: [n for n in allowed[place] if is_first(options[n]) == side]} for side in (True, False)]
