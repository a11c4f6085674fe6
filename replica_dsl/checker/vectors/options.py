"""What a node may do, and what its own failure then leaves."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from replica_dsl.checker.mixes import Parts, Rack, parts_beside, parts_of
from replica_solvers.model import Instance, Limit, Loss, Node, Number, Policy

LOST = -1  # in place of the capacity that a failure leaves

ListRacks = Callable[[Parts, Number, Number], list[Rack]]


class Option(NamedTuple):
    """Capacities count steps."""

    price: Number
    replica: bool
    capacity: int
    left: int


def options_of(instance: Instance, policy: Policy, node: Node, most: int, list_racks: ListRacks) -> list[Option]:
    """For every way to equip the node, one that is as good. At most `most` steps ever reach it."""
    per_step = instance.object_types[0].work * instance.step
    most *= bool(instance.most_capacity(node))

    def in_steps(capacity: Limit) -> int:
        return most if isinstance(capacity, float) or not per_step else min(most, capacity // per_step)

    load = 1 << int(most * per_step).bit_length()  # or more; so many nodes share one list of racks
    replicas = {
        Option(node.cost + node.setup + price, True, in_steps(capacity), LOST if left is None else in_steps(left))
        for price, capacity, left in _racks(instance, node, load, list_racks)
    }

    def is_as_good(one: Option, other: Option) -> bool:
        # Under Closest a lost site passes its requests on, and a weakened one cannot. So neither beats the other.
        comparable = policy is not Policy.CLOSEST or (one.left == LOST) == (other.left == LOST)
        return comparable and one.capacity >= other.capacity and max(one.left, 0) >= other.left

    kept: list[Option] = []
    for option in sorted(replicas, key=lambda each: (each.price, -each.capacity, -each.left)):
        if not any(is_as_good(cheaper, option) for cheaper in reversed(kept)):
            kept.append(option)
    return kept if node.pinned else [Option(0, False, 0, LOST), *kept]


def _racks(
    instance: Instance, node: Node, load: int, list_racks: ListRacks
) -> Iterator[tuple[Number, Limit, Limit | None]]:
    """Of each rack that holds the object: its price, its capacity, and what a failure leaves; None if it is lost."""
    space, loss = instance.object_types[0].space, instance.survive and not node.protected and instance.survive.loss
    if node.slots is None or loss is not Loss.SERVER:
        own = [Rack(0, node.capacity, node.disk, 0)]
        for rack in own if node.slots is None else list_racks(parts_of(instance, node), load, space):
            if rack.disk >= space:
                yield rack.price, rack.capacity, None if loss else rack.capacity
        return
    if not space:
        yield 0, 0, None  # with no server
    for largest in instance.servers:
        if node.most_servers(largest.name) and largest.power <= node.power:
            price = 0 if node.free_servers(largest.name) else largest.cost
            if largest.disk >= space:
                yield price, largest.capacity, None
            for rest in list_racks(parts_beside(instance, node, largest), load, space):
                if largest.disk + rest.disk >= space:
                    yield price + rest.price, largest.capacity + rest.capacity, rest.capacity
