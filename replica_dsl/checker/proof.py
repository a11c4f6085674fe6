"""Checks a front proof. docs/certificates.md has the format, and the argument that these checks are enough."""

from collections.abc import Callable
from typing import Any

from replica_dsl.checker.frame import Frame
from replica_dsl.checker.induction import check_fronts
from replica_dsl.checker.layout import Layout
from replica_dsl.checker.outside import Outside, outside_bounds, priced_floors
from replica_dsl.checker.rounds import Rejected, field, read_cases, read_order, read_round, read_unit
from replica_dsl.checker.support import require_support
from replica_solvers.model import UNLIMITED, Instance, Limit, Number, Policy, exact

__all__ = ["Rejected", "proven_bound"]

VERSION = 1


def proven_bound(instance: Instance, policy: Policy, proof: Any, tick: Callable[[], None] = lambda: None) -> Limit:
    """The cost that the proof shows no placement to be below; `UNLIMITED` if it shows that there is none.

    Raises `Rejected` if any of it fails to hold. `tick` is called often, and may raise to end the check.
    """
    require_support(instance)
    if field(proof, "version", int) != VERSION:
        raise Rejected(f"the proof has another version than {VERSION}, which is the one that this rpl reads")
    unit = read_unit(field(proof, "cost_unit", list))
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
            frame = Frame(instance, layout, policy, kind, unit, held)
            if frame.stranded:
                return UNLIMITED
            _check_rounds(frame, layout, argument, frame.never if bound is None else min(bound, frame.never), tick)
        if bound is None or bound >= frame.never:
            return UNLIMITED
        total += bound * unit + frame.access_cost
    return exact(total)


def _check_rounds(frame: Frame, layout: Layout, argument: Any, target: int, tick: Callable[[], None]) -> None:
    """Supposes that some placement costs less than `target`, and follows the rounds to a contradiction."""
    order, children = read_order(layout, field(argument, "order", list))
    rounds = field(argument, "rounds", list)
    outside: list[list[Outside]] | None = None
    least = 0
    for number, data in enumerate(rounds, start=1):
        round_ = read_round(frame.names, order, children, data)
        if not check_fronts(frame, round_, outside, target, tick):
            return  # a front is empty, so that placement has no outcome there
        floors = priced_floors(frame, round_)
        least = min(pair[1] for pair in round_.fronts[0][-1]) if 0 in round_.fronts else -(-floors[0] // round_.scale)
        if number < len(rounds):
            outside = outside_bounds(frame, round_, floors, outside, tick)
    if least < target:
        claimed = "that there is no placement" if target == frame.never else target
        raise Rejected(f"the last round shows a bound of {least} cost units, and the proof claims {claimed}")
