"""A conflict in a few sentences."""

from collections.abc import Callable, Iterator

from replica_dsl.checker.decimals import decimal_text as text
from replica_dsl.explaining import Constraint, Explanation
from replica_dsl.explaining.constraints import delays
from replica_dsl.report.text import counted, listed
from replica_solvers.model import Instance, Policy

MOST_CLAUSES = 3  # of one kind; more are summed up
RULES = {
    Policy.CLOSEST: "Under closest, the first replica on the way up must take all that reaches it.",
    Policy.UPWARDS: "Under upwards, one replica must take all of a client's requests.",
}


def sentences(instance: Instance, explanation: Explanation) -> Iterator[str]:
    """What is asked for, then each kind of limit that stands in its way."""

    def having(key: str) -> list[Constraint]:
        return [constraint for constraint in explanation.conflict if constraint.key == key]

    yield _demand(instance, having("requests"))
    clauses = [
        *_capacity(having("capacity")[::-1]),
        *_each(instance, having("bandwidth"), _link, "link", "limit what can pass"),
        *_each(instance, having("qos"), _reach, "qos limit", "keep requests from going higher"),
        *_each(instance, having("pinned"), _pin, "pinned replica", "take all that reaches them"),
    ]
    if len(clauses) > 1:
        clauses[-1] = f"and {clauses[-1]}"
    yield "But " + ("; " if any(", " in clause for clause in clauses) else ", ").join(clauses) + "."
    if explanation.looser_policy:
        yield RULES[explanation.policy]


def _demand(instance: Instance, demands: list[Constraint]) -> str:
    senders = list(dict.fromkeys(demand.vertex for demand in demands))
    total = sum(demand.value for demand in demands)
    sentence = (
        f"{listed(senders)} send{'s' if len(senders) == 1 else ''} {text(total)} request{'' if total == 1 else 's'}"
    )
    if instance.objects:
        kinds = {kind.name: kind for kind in instance.objects}
        sentence += f" for {listed(list(dict.fromkeys(str(demand.object) for demand in demands)))}"
        work = sum(demand.value * kinds[demand.object].work for demand in demands)
        size = sum(demand.value * kinds[demand.object].size for demand in demands)
        if (work, size) != (total, total):
            sentence += f", which take {text(work)} of capacity and {text(size)} of bandwidth"
    return f"{sentence}."


def _capacity(limits: list[Constraint]) -> list[str]:
    if len(limits) <= MOST_CLAUSES:
        return [f"{limit.vertex} can serve {text(limit.value) if limit.value else 'nothing'}" for limit in limits]
    total, most = sum(limit.value for limit in limits), max(limit.value for limit in limits)
    return [f"{listed([limit.vertex for limit in limits])} can serve {text(total)} in all, and none over {text(most)}"]


def _each(
    instance: Instance, limits: list[Constraint], clause: Callable[[Instance, Constraint], str], noun: str, effect: str
) -> list[str]:
    if len(limits) > MOST_CLAUSES:
        return [f"{counted(len(limits), noun)} {effect}"]
    return [clause(instance, limit) for limit in limits]


def _link(instance: Instance, limit: Constraint) -> str:
    return f"the link from {limit.vertex} to {instance.by_name[limit.vertex].parent} carries {text(limit.value)}"


def _reach(instance: Instance, limit: Constraint) -> str:
    near = [node for node, delay in delays(instance, limit) if delay <= limit.value]
    nodes = f"only {listed(near)}" if near else "no node"
    return f"{nodes} can answer {limit.vertex}{_for(limit)} within its qos of {text(limit.value)}"


def _pin(_: Instance, limit: Constraint) -> str:
    return f"{limit.vertex} is pinned{_for(limit)}, so no request passes it"


def _for(limit: Constraint) -> str:
    return "" if limit.object is None else f" for {limit.object}"
