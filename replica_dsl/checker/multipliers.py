"""Checks a proof by multipliers: it works out their Lagrangian bound, in whole numbers and with no search."""

from collections.abc import Callable
from typing import Any

from replica_dsl.checker.lagrangian import Lagrangian
from replica_dsl.checker.layout import Layout
from replica_dsl.checker.multiplier_proof import read_head, read_multipliers, read_senders
from replica_dsl.checker.relaxing import relaxed_as_in
from replica_dsl.checker.rounds import Rejected, field
from replica_dsl.checker.support import IN_PROOFS
from replica_solvers.model import UNLIMITED, Instance, Limit, refuse_unless_supported


def bound_by_multipliers(instance: Instance, proof: Any, tick: Callable[[], None] = lambda: None) -> Limit:
    """The cost that no placement is below, or `UNLIMITED` if there is none. A malformed proof is `Rejected`."""
    instance = relaxed_as_in(proof, instance)
    refuse_unless_supported(instance, "the checker", IN_PROOFS)
    layout, head, demands = Layout(instance), read_head(instance, proof), field(proof, "demands", list)
    places, rows = range(len(layout.nodes)), [field(entry, "multipliers", list) for entry in demands]
    multipliers = read_multipliers(layout, len(instance.object_types), places, rows, field(proof, "nodes", list))
    if any(node.passing for node in multipliers.nodes.values()):
        raise Rejected('"passing" belongs in a proof by regions')
    senders = read_senders(instance, [field(entry, "senders", list) for entry in demands])
    lagrangian = Lagrangian(instance, layout, head, senders, tick)
    if lagrangian.is_impossible:
        return UNLIMITED
    constant, values = lagrangian.terms(places, multipliers)
    return lagrangian.bound(constant + sum(map(min, values.values())))
