"""The part of a front proof that rests on a budget: multipliers, and labels that carry what they have spent.

Charged with the multipliers, a placement that keeps to the budget and costs less than the bound stays below a known
target. Plain rounds on the charged costs may rule that out already. If not, the *layers* do: at each step, one front
for each amount spent so far.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import product
from typing import Any, NamedTuple

from replica_dsl.checker.completion import Completion
from replica_dsl.checker.induction import Step
from replica_dsl.checker.integer_tree import IntegerTree, NodeChoice
from replica_dsl.checker.residual import Label
from replica_dsl.checker.rounds import Rejected, field, is_count, read_front, read_unit
from replica_solvers.model import UNLIMITED, Budget, Number

Spent = tuple[int, int]  # units of price, and sites; what the budget does not limit counts as 0
Layers = dict[Spent, list[Label]]


class Charges(NamedTuple):
    """The budget in whole numbers, and a multiplier for each of its limits, in 1/scale cost units."""

    price_unit: Number
    scale: int
    multipliers: Spent
    limits: tuple[int | None, int | None]

    def spent_by(self, choice: NodeChoice) -> Spent:
        storage, sites = (limit is not None for limit in self.limits)
        return storage * (choice.price // self.price_unit), sites * choice.replica

    def worth(self, spent: Iterable[int | None]) -> int:
        return sum(multiplier * (amount or 0) for multiplier, amount in zip(self.multipliers, spent, strict=True))

    def allows(self, spent: Spent) -> bool:
        return all(limit is None or amount <= limit for amount, limit in zip(spent, self.limits, strict=True))

    def target(self, bound: int, spent: Iterable[int | None]) -> int:
        """A placement that costs less than the bound, and has spent no more than this, is charged less."""
        return self.scale * (bound - 1) + self.worth(spent) + 1


def read_charges(budget: Budget, data: Any) -> Charges:
    unit = read_unit(data, "price_unit")
    scale, storage, sites = (field(data, key, int) for key in ("scale", "storage", "sites"))
    if not (scale and all(map(is_count, (scale, storage, sites)))):
        raise Rejected("a budget needs a positive scale, and multipliers from 0")
    limits = (
        None if budget.storage == UNLIMITED else int(budget.storage // unit),
        None if budget.sites == UNLIMITED else int(budget.sites),
    )
    return Charges(unit, scale, (storage, sites), limits)


def read_layers(names: list[str], order: list[int], children: list[list[int]], entries: Any) -> list[list[Layers]]:
    """For each node, the layers of each of its steps. A node that is left out has none at any step."""
    if len(entries) != len(order):
        raise Rejected('"layers" needs one entry for each node')
    listed: list[list[Layers]] = [[{} for _ in range(len(each) + 2)] for each in children]
    for node, entry in zip(order, entries, strict=True):
        if (
            type(entry) is not list
            or len(entry) not in (0, len(listed[node]))
            or not all(type(s) is list for s in entry)
        ):
            raise Rejected(f"the layers of {names[node]} are not one list for each of its steps")
        for layers, rows in zip(listed[node], entry, strict=False):
            for row in rows:
                if type(row) is not list or len(row) != 3 or not all(map(is_count, row[:2])):
                    raise Rejected(f"a layer at {names[node]} is not a price, a number of sites and a front")
                layers[row[0], row[1]] = read_front(names[node], row[2])
    return listed


def check_layers(
    tree: IntegerTree,
    children: list[list[int]],
    listed: list[list[Layers]],
    charges: Charges,
    completion: list[list[Completion]] | None,
    bound: int,
    tick: Callable[[], None],
) -> None:
    """The induction of `check_fronts`, in which an outcome must be matched in the layer of what it has spent."""
    target = min(charges.target(bound, charges.limits), tree.ceiling)
    for node in reversed(range(len(listed))):
        for index, layers in enumerate(listed[node]):
            upstream = tree.leaving[node] if index > len(children[node]) else tree.inside[node]
            outside = completion[node][index] if completion else None
            steps: dict[Spent, Step] = {}
            for spent, outcomes in _outcomes(tree, node, index, children[node], listed, charges):
                tick()
                if not charges.allows(spent):
                    continue
                if spent not in steps:
                    steps[spent] = Step(tree.policy, layers.get(spent, []), upstream, outside, target, tick)
                if missing := steps[spent].first_missing(outcomes(steps[spent])):
                    raise Rejected(
                        f"the layer at {tree.names[node]} for a price of {spent[0]} and {spent[1]} sites has nothing as"
                        f" good as {missing[0]} pending at a cost of {missing[1]} units"
                    )
            if not layers:
                return  # so that placement has no outcome here
    if any(cost < charges.target(bound, spent) for spent, front in listed[0][-1].items() for _, cost, _ in front):
        raise Rejected("a layer at the root has a label that costs less than the proof claims")


def _outcomes(
    tree: IntegerTree, node: int, index: int, children: list[int], listed: list[list[Layers]], charges: Charges
) -> Iterator[tuple[Spent, Callable[[Step], Iterable[Label]]]]:
    """The outcomes of one step in batches, each with what it has spent."""
    before = listed[node][index - 1].items()
    if index == 0:
        yield (0, 0), lambda _: [(tree.own[node], 0, tree.parts[node])]
    elif index <= len(children):
        for (spent, left), (more, right) in product(before, listed[children[index - 1]][-1].items()):
            yield _added(spent, more), partial(Step.joined, left=left, right=right)
    else:
        for (spent, front), choice in product(before, tree.choices[node]):
            placed = partial(Step.placed, choices=[choice], read_cost=tree.read_cost[node], front=front)
            yield _added(spent, charges.spent_by(choice)), placed


def _added(spent: Spent, more: Spent) -> Spent:
    return spent[0] + more[0], spent[1] + more[1]
