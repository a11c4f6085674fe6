"""Reads a proof on vector labels, and refuses whatever is not well formed."""

from typing import Any, NamedTuple

from replica_dsl.checker.layout import Layout
from replica_dsl.checker.rounds import Rejected, field, is_count, read_unit
from replica_solvers.model import UNLIMITED, Instance, Number

VERSION = 1
MOST_MEASURES = 4  # in one round; each takes about as much memory as the round's fronts

Measure = tuple[tuple[int, int], ...]  # rows, each with its weight


class Component(NamedTuple):
    """The steps that are pending in one row, of the requests that no node above `due` could serve in time."""

    row: int
    due: int = 0  # a node's place; that of the root takes in all requests
    failing: bool = False  # after the worst failure in the subtree


class Charge(NamedTuple):
    """The multiplier of one budget."""

    kind: str  # storage, sites or late
    row: int  # for late
    multiplier: int


class RootPrice(NamedTuple):
    measure: Measure
    numerator: int
    denominator: int


class Recipe(NamedTuple):
    """What one round is to solve."""

    track: list[tuple[int, Component]]  # each in the subtree of a node, from this round on
    spending: bool
    target: int | None
    measures: list[Measure]
    root_price: RootPrice | None


class VectorProof(NamedTuple):
    cost_unit: Number
    price_unit: Number
    scale: int
    rows: list[str | None]  # the next index is the mean row
    charges: list[Charge]
    rounds: list[Recipe]


def read_vector_proof(instance: Instance, layout: Layout, data: Any) -> VectorProof:
    if field(data, "version", int) != VERSION:
        raise Rejected(f"the proof has another version than {VERSION}, which is the one that this rpl reads")
    scale, rows = field(data, "scale", int), field(data, "rows", list)
    if not (scale and is_count(scale)):
        raise Rejected('"scale" is not a whole number from 1')
    if not rows or not all(row in instance.scenario_names for row in rows) or len(set(rows)) < len(rows):
        raise Rejected('"rows" is not a list of this file\'s scenarios, each at most once')
    charges = [_read_charge(instance, len(rows), entry) for entry in field(data, "budgets", list)]
    if len({charge[:2] for charge in charges}) < len(charges):
        raise Rejected("the proof lists a budget twice")
    rounds = [_read_round(instance, layout, len(rows), entry) for entry in field(data, "rounds", list)]
    _check_order(rounds)
    return VectorProof(read_unit(data, "cost_unit"), read_unit(data, "price_unit"), scale, rows, charges, rounds)


def _read_charge(instance: Instance, rows: int, entry: Any) -> Charge:
    charge = Charge(*_entry(entry, "a budget", str, int, int))
    if charge.kind not in ("storage", "sites", "late") or getattr(instance.budget, charge.kind) in (None, UNLIMITED):
        raise Rejected("the proof has a budget that the file does not set")
    if charge.row >= rows:
        raise Rejected("a budget is for a row that is no scenario")
    return charge


def _read_round(instance: Instance, layout: Layout, rows: int, data: Any) -> Recipe:
    track = []
    for entry in field(data, "track", list):
        name, row, due, failing = _entry(entry, "a component", str, int, bool, bool)
        if name not in layout.place:
            raise Rejected(f'the proof tracks a component at "{name}", which is no node')
        if row > rows or (row == rows and (due or failing)):
            raise Rejected("a component is neither of a scenario nor the total of the mean row")
        if due and failing and not instance.keeps_qos_in_failures:
            raise Rejected("the proof holds a failure to QoS, and the file does not")
        node = layout.place[name]
        track += [(node, Component(row, node * due, each)) for each in {False, failing}]
    if (target := field(data, "target", int, None)) is not None and not is_count(target):
        raise Rejected('"target" is not a whole number from 0')
    if len(measures := field(data, "measures", list)) > MOST_MEASURES:
        raise Rejected(f"a round is over the limit of {MOST_MEASURES} measures")
    if (price := field(data, "root_price", list, None)) is not None:
        measure, numerator, denominator = _entry(price, '"root_price"', list, int, int)
        if not denominator:
            raise Rejected('the denominator of "root_price" is 0')
        price = RootPrice(_read_measure(measure), numerator, denominator)
    return Recipe(track, field(data, "spending", bool), target, list(map(_read_measure, measures)), price)


def _read_measure(pairs: Any) -> Measure:
    if type(pairs) is not list or not pairs:
        raise Rejected("a measure is not a list of rows and weights")
    measure = tuple(_entry(pair, "a term of a measure", int, int) for pair in pairs)
    if not all(weight for _, weight in measure) or len(dict(measure)) < len(measure):
        raise Rejected("a measure has a weight of 0, or a row twice")
    return measure


def _check_order(rounds: list[Recipe]) -> None:
    """A round relies on the fronts of the one before, which must hold every design that it looks for."""
    if not rounds:
        raise Rejected("the proof has no round")
    at_root: set[int] = set()
    for before, recipe in zip([None, *rounds], rounds, strict=False):
        if before and before.target is not None and (recipe.target is None or recipe.target > before.target):
            raise Rejected("the target of a round is above that of the round before")
        if not all(row in at_root for measure in recipe.measures for row, _ in measure):
            raise Rejected("a measure has a row that the root did not track in the round before")
        if before and before.root_price and set(recipe.measures) - {before.root_price.measure}:
            raise Rejected("a round has another measure than the one that the round before priced")
        at_root |= {component.row for node, component in recipe.track if not node}
        if recipe.root_price and not all(row in at_root for row, _ in recipe.root_price.measure):
            raise Rejected("the priced measure has a row that the root does not track")


def _entry(entry: Any, what: str, *types: type) -> Any:
    if type(entry) is not list or tuple(map(type, entry)) != types:
        raise Rejected(f"{what} in the proof is not a list of the right {len(types)} values")
    if not all(is_count(value) for value in entry if type(value) is int):
        raise Rejected(f"{what} in the proof has a number that is not whole and from 0")
    return tuple(entry)
