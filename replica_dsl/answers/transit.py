"""What the sites below the root take off it, and what the priced links cost."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from replica_dsl.answers.flows import Flows, part_of
from replica_solvers.model import Instance, Number, exact


class PricedLink(NamedTuple):
    vertex: str  # at its lower end; on a mesh, the one that its peak leaves
    parent: str  # its other end
    peak: Number
    price: Number
    bill: Number  # before the weight of transit
    scenario: str | None  # of the peak


def other_end(instance: Instance) -> str:
    """What tables and JSON call the end that a link leads to."""
    return "to" if instance.is_mesh else "parent"


def link_fields(instance: Instance, fields: Mapping[str, Any]) -> dict[str, Any]:
    return {other_end(instance) if name == "parent" else name: value for name, value in fields.items()}


def has_transit(instance: Instance) -> bool:
    return instance.columns.any_link(lambda vertex: vertex.transit) or any(link.transit for link in instance.used_links)


def priced_links(flows: Flows) -> list[PricedLink]:
    """From the dearest."""
    names, links = flows.instance.scenario_names, []
    for number in flows.links_with("transit", 0):
        if number == max(flows.directions(number), key=lambda each: flows.peak(each)[0]):
            (peak, scenario), (vertex, to, _, _, price) = flows.peak(number), flows.link(number)
            links.append(PricedLink(vertex, to, peak, price, exact(peak * price), names[scenario]))
    return sorted(links, key=lambda link: -link.bill)


def offload(flows: Flows, of_traffic: bool = False) -> Fraction | None:
    """The part of the requests, or of their traffic, that the root does not serve. None if there are none."""
    amounts = flows.times("size", flows.weighted_steps) if of_traffic else flows.weighted_steps
    return part_of(sum(each for each, server in zip(amounts, flows.servers, strict=True) if server), sum(amounts))
