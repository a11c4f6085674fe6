"""The links of a placement: thicker with more traffic, and in the colour of the site that it goes to."""

import math
from collections.abc import Mapping, Sequence

from replica_dsl.checker.layout import Layout
from replica_dsl.checker.placement import link_traffic
from replica_dsl.common.text import figure, out_of
from replica_dsl.picture import theme
from replica_dsl.picture.cards import CardLine, DrawnLink
from replica_solvers.model import UNLIMITED, Assignment, Instance, Limit, Number, Placement, Vertex

THINNEST, THICKEST = 1.2, 5.0


class Traffic:
    def __init__(
        self,
        instance: Instance,
        placement: Placement,
        sent: Mapping[str, Sequence[Assignment]],
        colours: Mapping[str, str],
    ) -> None:
        self.above = link_traffic(instance, Layout(instance), placement)
        self.busiest = max(self.above.values())
        self.destinations = _destinations(instance, sent)
        self.colours = colours

    def link(self, tops: Sequence[Vertex]) -> DrawnLink:
        """One line for the links above these vertices. Several have no one bandwidth."""
        if tops[0].parent is None:
            return DrawnLink()
        traffic = sum(self.above[top.name] for top in tops)
        colours = [self.colours[site] for site in {site for top in tops for site in self.destinations[top.name]}]
        return drawn_link(traffic, tops[0].bandwidth if len(tops) == 1 else UNLIMITED, colours, self.busiest)


def drawn_link(traffic: Number, bandwidth: Limit, colours: Sequence[str], busiest: Number) -> DrawnLink:
    """`colours` has that of each site that the link leads requests to."""
    if bandwidth != UNLIMITED:
        label = reading(traffic, bandwidth, theme.MUTED)
    else:
        label = CardLine(figure(traffic) if traffic else "")
    label = label._replace(role="traffic")
    if not colours:
        return DrawnLink(label, idle=True)
    colour = colours[0] if len(colours) == 1 else theme.MUTED
    share = min(traffic / busiest, 1) if traffic else 0
    return DrawnLink(label, colour, round(THINNEST + (THICKEST - THINNEST) * math.sqrt(share), 1))


def reading(used: Number, limit: Limit, colour: str = theme.INK) -> CardLine:
    """As in "80/100"; it stands out at the limit."""
    words = out_of(used, limit)
    return CardLine(words, theme.INK, strong=True) if used == limit else CardLine(words, colour)


def _destinations(instance: Instance, sent: Mapping[str, Sequence[Assignment]]) -> dict[str, set[str]]:
    """Where the requests on each link are going: up to two sites, the farthest, which is enough to tell a mix."""
    height = {node.name: place for place, node in enumerate(instance.top_down)}
    going = {vertex.name: {row.node for row in sent.get(vertex.name, ())} for vertex in instance.vertices}
    for vertex in *instance.clients, *reversed(instance.top_down):
        going[vertex.name] = set(sorted(going[vertex.name] - {vertex.name}, key=height.__getitem__)[:2])
        if vertex.parent is not None:
            going[vertex.parent] |= going[vertex.name]
    return going
