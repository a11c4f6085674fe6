"""The racks on which a node may hold replicas of a catalogue."""

import math
from collections.abc import Callable, Sequence
from functools import cache, partial

from replica_dsl.checker.demand_groups import by_object
from replica_dsl.checker.mixes import Rack, parts_of, useful_mixes
from replica_solvers.model import Instance, Node, Number


class CatalogueRacks:
    def __init__(self, instance: Instance, tick: Callable[[], None]) -> None:
        self.instance, self.tick, self.mixes = instance, tick, cache(partial(useful_mixes, tick=tick))
        self.spaces = [each.space for each in instance.object_types]
        self.least_space, self.all_space = min(self.spaces), sum(self.spaces)

    def of(self, node: Node, steps: Sequence[int]) -> list[Rack]:
        """By price, given the demand of its subtree. Any other rack is no better than one of these.

        Each has disk for the pins and for some object, and counts no more than the subtree could use.
        """
        self.tick()
        instance, pinned = self.instance, by_object(self.instance, node, "pinned")
        load: Number = instance.step * sum(n * each.work for n, each in zip(steps, instance.object_types, strict=True))
        if node.slots is None:
            mixes = [Rack(0, node.capacity, node.disk, 0)]
        else:
            enough = 1 << math.ceil(load).bit_length()  # rounded up, so that many nodes share one list of mixes
            mixes = self.mixes(parts_of(instance, node), enough, self.all_space)
        needed = max(self.least_space, sum(space for space, held in zip(self.spaces, pinned, strict=True) if held))
        capped = [
            Rack(m.price, min(m.capacity, load), min(m.disk, self.all_space), 0) for m in mixes if m.disk >= needed
        ]
        kept: list[Rack] = []
        for rack in sorted(capped, key=lambda each: (each.price, -each.capacity, -each.disk)):
            self.tick()
            if not any(each.capacity >= rack.capacity and each.disk >= rack.disk for each in reversed(kept)):
                kept.append(rack)
        return kept
