"""The limits that bind in an instance that has a placement: those without which a cheaper one exists.

Each key is first lifted everywhere. Where that saves nothing, no single value of it binds. Otherwise its values are
lifted one at a time, beginning with those that the cheaper placement exceeds, for as long as there is time.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from replica_dsl.answers.checked import CheckedResult, solve_checked
from replica_dsl.answers.sites import sites_of
from replica_dsl.checker.design import violations
from replica_dsl.checker.usage import peaks_on_links, usages
from replica_dsl.questions.explaining.constraints import Constraint, changed, demands_of, limits_on
from replica_solvers.control.clock import Clock
from replica_solvers.model import Basis, Number, Status, exact
from replica_solvers.model.keys import MOST_SLOTS


class Saving(NamedTuple):
    amount: Number  # at least this much is saved
    exact: bool  # and no more


class BindingLimit(NamedTuple):
    limit: Constraint
    saving: Saving


class LiftedKey(NamedTuple):
    """What lifting every value of one key saves."""

    statement: str
    key: str
    values: int
    saving: Saving
    binding: tuple[BindingLimit, ...] = ()  # the values that save something alone, the most first
    untried: int = 0  # values that may do so too


def lifted(limit: Constraint) -> Constraint:
    """With one more slot, or else dropped."""
    return limit._replace(value=min(limit.value + 1, MOST_SLOTS)) if limit.key == "slots" else limit.dropped()


def lifted_keys(best: CheckedResult, clock: Clock, gap: float) -> tuple[LiftedKey, ...]:
    """The greatest saving first."""
    instance = best.instance
    by_key: dict[tuple[str, str], list[Constraint]] = defaultdict(list)
    for limit in limits_on(instance, instance.vertices, demands_of(instance)):
        if (limit.statement, limit.key) != ("server", "capacity"):  # a server that serves everything answers nothing
            by_key["node" if limit.to else limit.statement, limit.key].append(limit)
    results = {
        name: _solve_without(best, limits, clock.share(1 / (len(by_key) - done)), gap)
        for done, (name, limits) in enumerate(by_key.items())
    }
    savings = {name: _saving(best, result) for name, result in results.items()}
    waiting = sum(bool(saving.amount) for saving in savings.values())
    keys = []
    for name, limits in by_key.items():
        key = LiftedKey(*name, len(limits), savings[name], untried=0 if savings[name].exact else len(limits))
        if key.saving.amount and (cheaper := results[name]):
            key = _one_at_a_time(best, key, _exceeded_first(best, cheaper, limits), clock.share(1 / waiting), gap)
            waiting -= 1
        keys.append(key)
    return tuple(sorted(keys, key=lambda key: -key.saving.amount))


def _one_at_a_time(
    best: CheckedResult, key: LiftedKey, limits: Sequence[Constraint], clock: Clock, gap: float
) -> LiftedKey:
    binding, untried = [], 0
    for limit in limits:
        saving = key.saving if len(limits) == 1 else _saving(best, _solve_without(best, [limit], clock, gap))
        if saving.amount:
            binding.append(BindingLimit(limit, saving))
        elif not saving.exact:
            untried += 1
    return key._replace(binding=tuple(sorted(binding, key=lambda row: -row.saving.amount)), untried=untried)


def _solve_without(best: CheckedResult, limits: Sequence[Constraint], clock: Clock, gap: float) -> CheckedResult | None:
    if clock.spent:
        return None
    return solve_checked(changed(best.instance, map(lifted, limits)), best.policy, "auto", clock.options(gap=gap))


def _saving(best: CheckedResult, other: CheckedResult | None) -> Saving:
    if other is None or other.cost is None or best.lower_bound is None:
        return Saving(0, exact=False)
    proved = best.status is other.status is Status.OPTIMAL and other.basis in (Basis.EXACT, best.basis)
    return Saving(exact(max(0, best.lower_bound - other.cost)), proved)


def _exceeded_first(best: CheckedResult, cheaper: CheckedResult, limits: list[Constraint]) -> list[Constraint]:
    assert cheaper.placement is not None
    broken = violations(best.instance, best.policy, cheaper.placement)
    exceeded = {(each.vertex, each.to, each.rule) for each in broken}
    return sorted(limits, key=lambda limit: (limit.vertex, limit.to, limit.key) not in exceeded)


def used_in_full(best: CheckedResult) -> Iterator[Constraint]:
    """The limits that the placement uses up in normal working. A disk is if no further object would fit on it."""
    instance, placement = best.instance, best.placement
    if placement is None:
        return
    sites, held = sites_of(instance, placement), {(row.node, row.object) for row in placement.replicas}
    by_scenario = usages(instance, placement.assignment).values()
    loads = _greatest(usage.loads() for usage in by_scenario)
    by_space = sorted(instance.object_types, key=lambda kind: kind.space)
    for node in (node for node in instance.top_down if node.name in sites):
        site = sites[node.name]
        if loads.get(node.name) == site.capacity:
            yield Constraint(node.name, "capacity", None, site.capacity)
        if node.slots and node.slots == sum(row.used for row in site.servers):
            yield Constraint(node.name, "slots", None, node.slots)
        smallest = next((kind.space for kind in by_space if (node.name, kind.name) not in held), 0)
        if site.disk_used + smallest > site.disk:
            yield Constraint(node.name, "disk", None, site.disk)
    if instance.is_mesh:
        peaks = peaks_on_links(instance, by_scenario)
        yield from (Constraint.on_link(instance, link) for link, peak in peaks.items() if peak == link.bandwidth)
    else:
        for name, traffic in _greatest(usage.client_traffic() | usage.traffic() for usage in by_scenario).items():
            if traffic and traffic == instance.by_name[name].bandwidth:
                yield Constraint(name, "bandwidth", None, traffic)
    spent = {"storage": sum(site.cost for site in sites.values()), "sites": len(sites)}
    yield from (
        Constraint(None, key, None, most) for key, most in spent.items() if most == getattr(instance.budget, key)
    )


def _greatest(by_scenario: Iterable[Mapping[str, Number]]) -> dict[str, Number]:
    greatest: dict[str, Number] = {}
    for amounts in by_scenario:
        greatest |= {name: max(amount, greatest.get(name, 0)) for name, amount in amounts.items()}
    return greatest
