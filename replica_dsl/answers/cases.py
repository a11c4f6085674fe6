"""What a design does in each case, which is a scenario with one failure or with none."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import cached_property
from itertools import count
from operator import itemgetter
from typing import NamedTuple

from replica_dsl.answers.flows import Flows, part_of
from replica_dsl.answers.sites import Sites
from replica_dsl.checker.failures import outages
from replica_dsl.common.text import printable
from replica_solvers.model import UNLIMITED, Instance, Limit, Number, Placement, Policy

# Of a link: how full it is, whether a failure adds to it, its number, its steps, and the scenario.
Rival = tuple[float, bool, int, Number, int]


class Case(NamedTuple):
    scenario: str | None
    failed: str | None = None
    one_server: bool = False  # the site that fails keeps its replicas and its other servers

    @property
    def lost(self) -> str:
        return f"{'a server of ' * self.one_server}{printable(self.failed or '')}"

    def __str__(self) -> str:
        """As in "evening, lyon lost"."""
        return (
            ", ".join(filter(None, [printable(self.scenario or ""), self.failed and f"{self.lost} lost"])) or "normal"
        )


class Sizing(NamedTuple):
    """A site is sized by the case that leaves it the least room: normal working if any does, and the busiest."""

    usual_load: Number  # in normal working, the mean over the scenarios
    greatest_load: Number  # in any case
    sized_by: Case
    spare: bool  # it serves only during failures


class LinkUse(NamedTuple):
    vertex: str  # at its lower end; on a mesh, the one that this traffic leaves
    parent: str  # its other end
    traffic: Number
    bandwidth: Limit
    scenario: str | None

    @property
    def utilisation(self) -> Fraction | None:
        return part_of(self.traffic, self.bandwidth)

    def __str__(self) -> str:
        return f"{printable(self.vertex)} → {printable(self.parent)}"


class Takeover(NamedTuple):
    """A failure, in the scenario where the site must give up the most load."""

    case: Case
    displaced: Number
    takers: Mapping[str, Number]  # the load that each other site gains, the most first
    fullest_link: LinkUse | None  # in any scenario; None if no link that is used has a bandwidth

    @property
    def link_text(self) -> str | None:
        """With the scenario in which it is fullest, if that is another."""
        if not (link := self.fullest_link):
            return None
        return str(link) + f" in {printable(link.scenario or '')}" * (link.scenario != self.case.scenario)


class Shift(NamedTuple):
    """How a case differs from normal working in its scenario. Nodes are known by their place, and amounts are steps."""

    case: Case
    scenario: int
    place: int
    left: Limit | None  # the capacity that the site keeps
    more_load: Mapping[int, Number]
    more_traffic: Mapping[int, Number]  # by the number of the link


def has_cases(instance: Instance) -> bool:
    return bool(instance.scenarios or instance.survive)


class Cases:
    def __init__(self, sites: Sites, policy: Policy, placement: Placement) -> None:
        self._sites, self._policy, self._placement = sites, policy, placement
        self._flows: Flows = sites.flows
        self._instance, self._layout = self._flows.instance, self._flows.layout

    @cached_property
    def shifts(self) -> list[Shift]:
        """One for each failure and scenario, from the busiest scenario. They are those that the checker passed."""
        if not self._instance.survive or not self._sites:
            return []
        numbers, rows = dict(zip(self._instance.scenario_names, count())), self._instance.columns.top_down
        by_scenario: list[list[Shift]] = [[] for _ in numbers]
        for outage in outages(self._instance, self._policy, self._placement):
            (node, place, left), number = outage.failure, numbers[outage.scenario]
            case = Case(outage.scenario, node, left is not None)
            traffic = {rows[below]: more for below, more in outage.more_traffic.items()}
            traffic |= {self._flows.number_of[hop]: more for hop, more in outage.more_on_hops.items()}
            by_scenario[number].append(Shift(case, number, place, left, outage.more_load, traffic))
        return [shift for number in self._flows.busiest_first for shift in by_scenario[number]]

    @cached_property
    def sizings(self) -> dict[str, Sizing]:
        """By site."""
        flows, places, names = self._flows, self._sites.places, self._instance.scenario_names
        busiest = {place: max(flows.busiest_first, key=lambda each: flows.loads[each][place]) for place in places}
        normal = {place: flows.loads[scenario][place] for place, scenario in busiest.items()}
        cases = {place: Case(names[scenario]) for place, scenario in busiest.items()}
        greatest, needed = dict(normal), dict[int, Limit](normal)
        capacities = dict(zip(places, self._sites.capacities, strict=True))
        for case, scenario, failed, left, more_load, _ in self.shifts:
            loads = flows.loads[scenario]
            for place, more in more_load.items():
                if more > 0 and (load := loads[place] + more) > greatest[place]:
                    greatest[place] = load
                    if load > needed[place]:
                        needed[place], cases[place] = load, case
            if (
                left is not None
                and capacities[failed] != UNLIMITED
                and (load := loads[failed] + more_load.get(failed, 0))
            ):
                lost = capacities[failed] * self._instance.step.denominator - left
                if load + lost > needed[failed]:
                    needed[failed], cases[failed] = load + lost, case
        return {
            name: Sizing(
                usual_load=flows.mean(
                    sum(each * loads[place] for each, loads in zip(flows.weights, flows.loads, strict=True))
                ),
                greatest_load=flows.amount(greatest[place]),
                sized_by=cases[place],
                spare=greatest[place] > 0 == normal[place],
            )
            for name, place in zip(self._sites, places, strict=True)
        }

    @cached_property
    def takeovers(self) -> list[Takeover]:
        """One for each failure, from the one that displaces the most."""
        by_site: dict[int, list[Shift]] = {}
        for shift in self.shifts:
            by_site.setdefault(shift.place, []).append(shift)
        return sorted(map(self._takeover, by_site.values()), key=lambda each: -each.displaced)

    def _takeover(self, shifts: list[Shift]) -> Takeover:
        worst = min(shifts, key=lambda shift: shift.more_load.get(shift.place, 0))
        gains = sorted((-more, place) for place, more in worst.more_load.items() if more > 0)
        takers = {self._layout.name(place): self._flows.amount(-less) for less, place in gains}
        displaced = self._flows.amount(max(0, -worst.more_load.get(worst.place, 0)))
        links = (link for shift in (worst, *shifts) for link in self._rivals(shift.scenario, shift.more_traffic))
        return Takeover(worst.case, displaced, takers, self._fullest(links))

    @cached_property
    def greatest_traffic(self) -> dict[int, Number]:
        """By its number, the most that a link carries during a failure that adds to it."""
        greatest: dict[int, Number] = {}
        for shift in self.shifts:
            usual = self._flows.traffic[shift.scenario]
            for link, more in shift.more_traffic.items():
                if more > 0:
                    greatest[link] = max(greatest.get(link, 0), usual[link] + more)
        return {link: self._flows.amount(steps) for link, steps in greatest.items()}

    def fullest_link(self, scenario: int) -> LinkUse | None:
        """In normal working."""
        return self._fullest(self._rivals(scenario, {}))

    def _rivals(self, scenario: int, more_traffic: Mapping[int, Number]) -> Iterator[Rival]:
        """The links that may be the fullest."""
        changed = {link: more for link, more in more_traffic.items() if link in self._bandwidths}
        unchanged = next((link for link in self._fullest_first[scenario] if link not in changed), None)
        for link, more in (changed if unchanged is None else changed | {unchanged: 0}).items():
            if steps := self._flows.traffic[scenario][link] + more:
                yield steps / self._bandwidths[link], more > 0, link, steps, scenario

    def _fullest(self, rivals: Iterator[Rival]) -> LinkUse | None:
        if not (fullest := max(rivals, key=itemgetter(0, 1), default=None)):
            return None
        _, _, number, steps, scenario = fullest
        link, name = self._flows.link(number), self._instance.scenario_names[scenario]
        return LinkUse(link.name, link.to, self._flows.amount(steps), link.bandwidth, name)

    @cached_property
    def _bandwidths(self) -> dict[int, float]:
        """In steps, by number, of the links that have one. Floats serve, since they only put links in order."""
        limits = ((number, self._flows.link(number).bandwidth) for number in self._flows.links_with("bandwidth"))
        return {number: float(limit * self._instance.step.denominator) for number, limit in limits if limit}

    @cached_property
    def _fullest_first(self) -> list[list[int]]:
        bandwidths = self._bandwidths
        return [
            sorted(bandwidths, key=lambda each: -traffic[each] / bandwidths[each]) for traffic in self._flows.traffic
        ]
