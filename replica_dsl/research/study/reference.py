"""A greedy placement that shows a generated tree to be feasible, once its sites have what they need.

The popular objects are the first ones, as many as fit every disk. From the leaves up, a node whose pending popular
requests exceed its capacity opens a site at its busiest children, until they no longer do. The other objects travel
on, up to a node that must hold everything: the root, a pinned node, or one beyond which QoS or bandwidth would fail.
A site takes all the requests for its objects that reach it, so the placement is valid under Closest, and thus under
all three policies. It takes O(n log n) steps, and is not meant to be cheap.
"""

from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

from replica_dsl.language.demand import DemandTotal
from replica_solvers.model import UNLIMITED, Instance, Limit, Node, Number, Vertex


class Need(NamedTuple):
    """What a site holds and serves."""

    objects: int
    space: Number
    load: Number


@dataclass
class _Pending:
    """The requests that reach a vertex and are not served there."""

    popular: Number = 0
    others: Number = 0
    traffic: Number = 0  # a bound on the bandwidth that they take
    slack: Limit = UNLIMITED  # the least time that any of them has left


def reference_placement(tree: Instance, smallest_disk: Limit) -> dict[str, Need]:
    """The sites by name. Only clients send requests, and each can reach its parent, as in every generated tree."""
    object_types = tree.object_types
    spaces = [0, *accumulate(object_type.space for object_type in object_types)]
    fitting = sum(space <= smallest_disk for space in spaces[1:])
    popular, others = DemandTotal(object_types[:fitting]), DemandTotal(object_types[fitting:])
    traffic = DemandTotal(object_types, sized=True)
    pending = {c.name: _Pending(popular.of(c), others.of(c), traffic.of(c), c.qos) for c in tree.clients}
    needs: dict[str, Need] = {}

    def open_site(node: Node, holds_all: bool) -> None:
        here, objects = pending[node.name], len(object_types) if holds_all else fitting
        left = 0 if holds_all else here.others
        needs[node.name] = Need(objects, spaces[objects], here.popular + here.others - left)
        pending[node.name] = _Pending(0, left, here.traffic, here.slack) if left else _Pending()

    for node in reversed(tree.top_down):
        children = tree.children[node.name]
        excess = sum(pending[child.name].popular for child in children) - tree.most_capacity(node)
        for child in sorted(children, key=lambda child: -pending[child.name].popular):
            if excess > 0 and isinstance(child, Node) and pending[child.name].popular:
                excess -= pending[child.name].popular
                open_site(child, holds_all=False)
        here = pending[node.name] = _gathered([(child, pending[child.name]) for child in children])
        if node.pinned or ((here.popular or here.others) and not _may_go_up(tree, node, here)):
            open_site(node, holds_all=True)
    return needs


def _gathered(parts: list[tuple[Vertex, _Pending]]) -> _Pending:
    return _Pending(
        sum(part.popular for _, part in parts),
        sum(part.others for _, part in parts),
        sum(part.traffic for _, part in parts),
        min((part.slack - child.latency for child, part in parts), default=UNLIMITED),
    )


def _may_go_up(tree: Instance, node: Node, here: _Pending) -> bool:
    parent = tree.by_name.get(node.parent or "")
    return isinstance(parent, Node) and here.traffic <= node.bandwidth and node.latency + parent.service <= here.slack
