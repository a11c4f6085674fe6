"""What the sites below the root take off it, and what the priced links cost."""

from fractions import Fraction
from typing import NamedTuple

from replica_dsl.answers.flows import Flows, part_of
from replica_solvers.model import Instance, Number, exact


class PricedLink(NamedTuple):
    vertex: str  # at its lower end
    parent: str
    peak: Number
    price: Number
    bill: Number  # before the weight of transit
    scenario: str | None  # of the peak


def has_transit(instance: Instance) -> bool:
    return instance.columns.any_link(lambda vertex: vertex.transit)


def priced_links(flows: Flows) -> list[PricedLink]:
    """From the dearest."""
    columns, names, links = flows.instance.columns, flows.instance.scenario_names, []
    for row in columns.profiles.where(lambda vertex: vertex.transit):
        if (vertex := columns.vertex(row)).parent is not None:
            (peak, scenario), price = flows.peak(row), vertex.transit
            links.append(PricedLink(vertex.name, vertex.parent, peak, price, exact(peak * price), names[scenario]))
    return sorted(links, key=lambda link: -link.bill)


def offload(flows: Flows, of_traffic: bool = False) -> Fraction | None:
    """The part of the requests, or of their traffic, that is served below the root. None if there are none."""
    amounts = flows.times("size", flows.weighted_steps) if of_traffic else flows.weighted_steps
    return part_of(sum(each for each, server in zip(amounts, flows.servers, strict=True) if server), sum(amounts))
