"""What a plan asks to be done and paid: the servers to buy, keep and retire, and where the money goes."""

from collections.abc import Container, Iterable, Mapping
from typing import NamedTuple

from replica_dsl.answers.sites import SiteSummary
from replica_dsl.common.text import printable
from replica_solvers.model import Feature, Instance, Number, exact, features_of

ACTIONS = ("buy", "keep", "retire")


class Order(NamedTuple):
    """For one type of server. An installed server that the plan does not use is retired."""

    server: str
    buy: int
    keep: int
    retire: int


def orders_of(instance: Instance, sites: Mapping[str, SiteSummary]) -> dict[str, list[Order]]:
    """By node, in depth-first order. A node that only retires servers is among them, though it is no site."""
    orders = {}
    for node in instance.top_down if instance.servers else ():
        used = {row.server: row for row in sites[node.name].servers} if node.name in sites else {}
        installed, own = node.installed or {}, []
        for server in instance.server_named if used or installed else ():
            _, count, kept = used.get(server, (server, 0, 0))
            if count or installed.get(server):
                own.append(Order(server, count - kept, kept, installed.get(server, 0) - kept))
        if own:
            orders[node.name] = own
    return orders


def summed(instance: Instance, orders: Iterable[Iterable[Order]]) -> list[Order]:
    """The orders of several nodes together, by type."""
    by_type: dict[str, list[Order]] = {server: [] for server in instance.server_named}
    for order in (order for own in orders for order in own):
        by_type[order.server].append(order)
    return [
        Order(server, *(sum(getattr(order, action) for order in own) for action in ACTIONS))
        for server, own in by_type.items()
        if own
    ]


def spending(instance: Instance, total: Number, sites: Container[str], orders: Iterable[Order]) -> dict[str, Number]:
    """The parts of `total`, the storage cost before its weight. Those that are 0 are left out."""
    servers = sum(order.buy * instance.server_named[order.server].cost for order in orders)
    setup = (
        sum(node.setup for node in instance.nodes if node.name in sites)
        if Feature.SETUP in features_of(instance)
        else 0
    )
    parts = {"servers": servers, "setup": setup, "replicas": total - servers - setup}
    return {part: exact(amount) for part, amount in parts.items() if amount}


def order_words(orders: Iterable[Order]) -> list[str]:
    """A phrase for each action that is called for.

    >>> order_words([Order("small", 1, 2, 0), Order("large", 1, 0, 0)])
    ['buy 1 × small + 1 × large', 'keep 2 × small']
    """
    counts = {action: list[str]() for action in ACTIONS}
    for server, *numbers in orders:
        for action, count in zip(ACTIONS, numbers, strict=True):
            counts[action] += [f"{count:,} × {printable(str(server))}"] * bool(count)
    return [f"{action} {' + '.join(words)}" for action, words in counts.items() if words]
