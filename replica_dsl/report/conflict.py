"""A conflict in a few sentences."""

from collections import defaultdict
from collections.abc import Callable, Iterator

from replica_dsl.common.text import counted, listed
from replica_dsl.questions.explaining import Constraint, Explanation
from replica_dsl.questions.explaining.constraints import delays, sending
from replica_dsl.report.unserved import failure_words
from replica_solvers.model import Instance, Policy, Scenario
from replica_solvers.model.decimals import decimal_text as text

MOST_CLAUSES = 3  # of one kind; more are summed up
RULES = {
    Policy.CLOSEST: "under closest, the first replica on the way up must take all that reaches it, and pass none on",
    Policy.UPWARDS: "under upwards, one replica must take all of a client's requests, which cannot be split",
}
MESH_RULES = RULES | {Policy.CLOSEST: "under closest, one of the nearest replicas must take all of a client's requests"}


def sentences(instance: Instance, explanation: Explanation) -> Iterator[str]:
    """What is asked for, then each kind of limit that stands in its way."""

    def having(key: str, statement: str = "node") -> list[Constraint]:
        return [each for each in explanation.conflict if (each.key, each.statement) == (key, statement)]

    budget = [*having("storage", "budget"), *having("sites", "budget"), *having("late", "budget")]
    if budget and not explanation.minimal:
        yield f"The demand cannot be served while {_budget(budget)}."
    else:
        disks = having("disk") or having("disk", "server")
        pins, scenarios = having("pinned") if disks else None, having("growth", "scenario")
        for each in scenarios[:MOST_CLAUSES]:
            scenario = instance.scenario_named[str(each.scenario)]
            growth = "" if scenario.growth == 1 else f", with its growth of {text(scenario.growth)}"
            sent = _demand(instance, _during(instance, scenario, having("requests")), pins)
            yield f"In scenario {scenario.name}{growth}, {sent}"
        if len(scenarios) > MOST_CLAUSES:
            yield f"The conflict has {counted(len(scenarios) - MOST_CLAUSES, 'more scenario')}."
        elif not scenarios:
            yield _demand(instance, having("requests"), pins)
        other = explanation.alternative
        closed = [each for each in having("capacity") if other and other.holds and each.vertex == other.node]
        holding = bool(budget or disks or not having("requests"))
        onward = "further" if instance.is_mesh else "higher"
        clauses = [
            *(f"{each.vertex} is to hold no replica" for each in closed),
            *_each(instance, having("protected"), _failure, "site", "may each fail"),
            *_capacity([each for each in having("capacity")[::-1] if each not in closed]),
            *_each(instance, having("slots")[::-1], _slots, "slot limit", "bound the servers"),
            *_servers("a server can serve", having("capacity", "server")),
            *_each(instance, having("disk"), _disk, "disk", "limit what can be held"),
            *_servers("a server's disk holds", having("disk", "server")),
            *_each(instance, having("bandwidth") + having("bandwidth", "link"), _link, "link", "limit what can pass"),
            *_each(instance, having("qos"), _reach, "qos limit", f"keep requests from going {onward}"),
            *("qos holds during a failure too" for _ in having("qos", "survive")),
            *(
                _each(instance, having("pinned"), _pin, "pinned replica", "must be held")
                if holding
                else _each(instance, having("pinned"), _blocking_pin, "pinned replica", "take all that reaches them")
            ),
            *([_budget(budget)] if budget else []),
        ]
        if len(clauses) > 1:
            clauses[-1] = f"and {clauses[-1]}"
        yield "But " + ("; " if any(", " in clause for clause in clauses) else ", ").join(clauses) + "."
    if explanation.policy_is_cause:
        which = "" if explanation.looser_policy else " of this conflict"
        yield f"The policy is the cause{which}: {(MESH_RULES if instance.is_mesh else RULES)[explanation.policy]}."


def _during(instance: Instance, scenario: Scenario, demands: list[Constraint]) -> list[Constraint]:
    """What these values of the file come to in one scenario, for each object."""
    by_vertex = defaultdict(list)
    for demand in demands:
        by_vertex[str(demand.vertex)].append(demand)
    senders = (sending(instance, instance.by_name[name], own).in_scenario(scenario) for name, own in by_vertex.items())
    return [
        Constraint(sender.name, "requests", kind.name, requests)
        for sender in senders
        for kind in instance.object_types
        if (requests := sender.for_object(kind.name).requests)
    ]


def _demand(instance: Instance, demands: list[Constraint], pins: list[Constraint] | None) -> str:
    """With `pins`, which may be none, it also says what the replicas take of a disk."""
    kinds = {kind.name: kind for kind in instance.object_types}
    senders = list(dict.fromkeys(str(demand.vertex) for demand in demands))
    total = sum(demand.value for demand in demands)
    sentence = f"{listed(senders)} send{'s' * (len(senders) == 1)} {text(total)} request{'s' * (total != 1)}"
    if not demands:
        sentence = "What is pinned must be held, whatever the demand"
    elif instance.objects:
        sentence += f" for {listed(list(dict.fromkeys(str(demand.object) for demand in demands)))}"
        work = sum(demand.value * kinds[demand.object].work for demand in demands)
        size = sum(demand.value * kinds[demand.object].size for demand in demands)
        if (work, size) != (total, total):
            sentence += f", which take {text(work)} of capacity and {text(size)} of bandwidth"
    if pins is None:
        return f"{sentence}."
    named = {each.object for each in (*demands, *pins)}
    stored = list(kinds.values()) if None in named else [kinds[name] for name in named]
    replicas = "A replica" if len(stored) == 1 else f"One replica of each of the {len(stored):,} objects"
    space = text(sum(kind.space for kind in stored))
    return f"{sentence}. {replicas} takes {space} of disk{' in all' * (len(stored) > 1)}."


def _capacity(limits: list[Constraint]) -> list[str]:
    if len(limits) <= MOST_CLAUSES:
        return [f"{limit.vertex} can serve {text(limit.value) if limit.value else 'nothing'}" for limit in limits]
    total, most = sum(limit.value for limit in limits), max(limit.value for limit in limits)
    names = listed([str(limit.vertex) for limit in limits])
    return [f"{names} can serve {text(total)} in all, and none over {text(most)}"]


def _each(
    instance: Instance, limits: list[Constraint], clause: Callable[[Instance, Constraint], str], noun: str, effect: str
) -> list[str]:
    if len(limits) > MOST_CLAUSES:
        return [f"{counted(len(limits), noun)} {effect}"]
    return [clause(instance, limit) for limit in limits]


def _failure(instance: Instance, limit: Constraint) -> str:
    return failure_words(instance, str(limit.vertex), ("may be lost", "may lose a server"))


def _slots(_: Instance, limit: Constraint) -> str:
    kind = "server" if limit.server is None else f"{limit.server} server"
    return f"{limit.vertex} takes {counted(int(limit.value), kind) if limit.value else f'no {kind}'}"


def _servers(opening: str, limits: list[Constraint]) -> list[str]:
    return [f"{opening} at most {text(max(limit.value for limit in limits))}"] if limits else []


def _disk(_: Instance, limit: Constraint) -> str:
    return f"the disk of {limit.vertex} holds {text(limit.value) if limit.value else 'nothing'}"


def _budget(limits: list[Constraint]) -> str:
    return f"the budget allows {' and '.join(map(_allowance, limits))}"


def _allowance(limit: Constraint) -> str:
    if limit.key == "late":
        return f"{text(limit.value * 100)}% of the requests to be late"
    return counted(int(limit.value), "site") if limit.key == "sites" else f"a storage cost of {text(limit.value)}"


def _link(instance: Instance, limit: Constraint) -> str:
    end = limit.to or instance.by_name[str(limit.vertex)].parent
    if instance.is_mesh:
        return f"the link between {limit.vertex} and {end} carries {text(limit.value)} each way"
    return f"the link from {limit.vertex} to {end} carries {text(limit.value)}"


def _reach(instance: Instance, limit: Constraint) -> str:
    near = list(dict.fromkeys(node for node, delay in delays(instance, limit) if delay <= limit.value))
    nodes = f"only {listed(near)}" if near else "no node"
    return f"{nodes} can answer {limit.vertex}{_for(limit)} within its qos of {text(limit.value)}"


def _pin(_: Instance, limit: Constraint) -> str:
    return f"{limit.vertex} is pinned{_for(limit)}"


def _blocking_pin(instance: Instance, limit: Constraint) -> str:
    effect = "goes to a replica that is further away" if instance.is_mesh else "passes it"
    return f"{_pin(instance, limit)}, so no request {effect}"


def _for(limit: Constraint) -> str:
    return "" if limit.object is None else f" for {limit.object}"
