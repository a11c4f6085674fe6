"""What a valid placement achieves: its sites, its coverage, its cases and its transit."""

import math
from fractions import Fraction
from functools import cached_property
from typing import Any

from replica_dsl.answers.cases import Cases, Takeover, has_cases
from replica_dsl.answers.coverage import PERCENTILES, Coverage, has_qos
from replica_dsl.answers.sites import Sites
from replica_dsl.answers.transit import PricedLink, has_transit, link_fields, offload, priced_links
from replica_solvers.model import Instance, Number, Placement, Policy, exact
from replica_solvers.model.numbers import FINEST

Json = dict[str, Any]


class Findings:
    """Each part is worked out when it is first asked for."""

    def __init__(self, instance: Instance, policy: Policy, placement: Placement | None) -> None:
        self.instance, self._policy, self._placement = instance, policy, placement or Placement((), ())

    @cached_property
    def sites(self) -> Sites:
        return Sites(self.instance, self._placement)

    @cached_property
    def coverage(self) -> Coverage:
        return Coverage(self.sites.flows)

    @cached_property
    def cases(self) -> Cases:
        return Cases(self.sites, self._policy, self._placement)

    @cached_property
    def priced_links(self) -> list[PricedLink]:
        return priced_links(self.sites.flows) if has_transit(self.instance) and self.sites else []

    def json_fields(self) -> Json:
        """Those that concern the network. Parts and means, whose decimals may not end, are rounded down to nine."""
        fields: Json = {}
        if has_qos(self.instance):
            within_qos, latency = min(self.coverage.within_qos), self.coverage.latency
            percentiles = {f"latency_p{part}": latency and getattr(latency, f"p{part}") for part in PERCENTILES}
            fields["coverage"] = {"within_qos": _ending(within_qos), **percentiles}
            fields["late_vertices"] = [row._asdict() for row in self.coverage.late_vertices]
        if has_transit(self.instance):
            fields["offload"] = _ending(offload(self.sites.flows))
            fields["priced_links"] = [link_fields(self.instance, row._asdict()) for row in self.priced_links]
        if has_cases(self.instance):
            fields["sites"] = [
                {"node": node, "usual_load": _ending(usual), "greatest_load": greatest, "spare": spare}
                | {"sized_by": {"scenario": case.scenario, "failed": case.failed}}
                for node, (usual, greatest, case, spare) in self.cases.sizings.items()
            ]
        if self.instance.survive:
            fields["failures"] = [_failure(self.instance, each) for each in self.cases.takeovers]
        return fields


def _failure(instance: Instance, takeover: Takeover) -> Json:
    case, displaced, takers, link = takeover
    return {
        "node": case.failed,
        "scenario": case.scenario,
        "displaced": displaced,
        "takers": [{"node": node, "load": load} for node, load in takers.items()],
        "fullest_link": link and link_fields(instance, link._asdict()),
    }


def _ending(number: Number | None) -> Number | None:
    return None if number is None else exact(Fraction(math.floor(number * FINEST), FINEST))
