"""The links of a graph: their latencies, and one link in the place of parallel ones."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import reduce

from replica_dsl.common.errors import InputError
from replica_dsl.common.text import counted
from replica_dsl.exchange.basics import geography
from replica_dsl.exchange.basics.notes import shown, some
from replica_dsl.exchange.basics.numerals import WIDE
from replica_dsl.exchange.basics.records import Record
from replica_dsl.exchange.basics.units import plain_unit
from replica_dsl.exchange.keys.values import Values, assign
from replica_solvers.model import MOST_DECIMALS, Unit

Ends = tuple[str, str]  # in the order of their names
Bundles = dict[Ends, list[Record]]  # the `parent` of a directed link is the end that it leaves


def ends_of(one: str, other: str) -> Ends:
    return (one, other) if one < other else (other, one)


@dataclass
class Links:
    bundles: Bundles
    values: Values

    def measure(self, vertices: Mapping[str, Record], crs: object) -> None:
        """Gives each link a latency, the median where it has none, and keeps the quickest of each bundle."""
        links = _flat(self.bundles)
        if self.values.is_geographic:
            self._measure_on_the_map(vertices, crs)
        elif any(self.values.has("latency", link) for link in links):
            self.values.fill("latency", links, default="the median")
        else:
            self.values.fill_or_default("latency", links)
        if missing := [link for link in links if "latency" not in link.values]:
            known = sorted((link for link in links if "latency" in link.values), key=_length)
            assign("latency", known[len(known) // 2].values["latency"] if known else "1", missing)
        self._keep_quickest()

    def lengths(self) -> dict[Ends, int]:
        return {ends: _length(bundle[0]) for ends, bundle in self.bundles.items()}

    def latencies(self) -> dict[Ends, Decimal]:
        return {ends: Decimal(length).scaleb(-MOST_DECIMALS, WIDE) for ends, length in self.lengths().items()}

    def among(self, names: Collection[str]) -> dict[Ends, dict[str, str]]:
        """The keys of each link between these vertices."""
        kept = {ends: bundle for ends, bundle in self.bundles.items() if ends[0] in names and ends[1] in names}
        self._fill_bandwidths(_flat(kept))
        self.values.fill("transit", _flat(kept))
        if mixed := [each[0].name for each in kept.values() if len({link.values.get("transit") for link in each}) > 1]:
            self.values.notes.warn(f"transit: merged links differ in price, and one price was kept: {some(mixed)}")
        return {ends: self._merged(bundle) for ends, bundle in kept.items()}

    def _measure_on_the_map(self, vertices: Mapping[str, Record], crs: object) -> None:
        notes, attributes = self.values.notes, self.values.vertices
        axes = geography.axes_among(attributes.all, crs)
        attributes.used |= {heading for pair in axes for heading in pair}
        places = {name: place for name, each in vertices.items() if (place := geography.place_of(each.given, axes))}
        if not places and {"x", "y"} <= set(map(str.lower, attributes.all)):
            system = f"the crs {shown(crs)} is not known to be in degrees" if crs else "no crs says they are degrees"
            notes.warn(f"latency: x and y are not used, as {system}; if they are, name them longitude and latitude")
        if astray := [name for name, place in places.items() if not place.is_on_earth]:
            notes.warn(f"latency: the coordinates are not degrees, as at {some(astray)}, so 1 on every link")
            return
        measured = [(one, other) for one, other in self.bundles if one in places and other in places]
        factor = self.values.factor(Unit.TIME, plain_unit("ms", Unit.TIME))
        for one, other in measured:
            latency = geography.fibre_latency(places[one], places[other])
            assign("latency", self.values.numerals.text(latency, factor), self.bundles[one, other])
        if measured:
            notes.tell(f"latency: in ms, from great-circle distance at {geography.KM_PER_MS} km per ms")
        if unplaced := [name for name in vertices if name not in places]:
            share = f"{len(unplaced):,} of {len(vertices):,} vertices"
            fate = "their links get the median latency" if measured else "so the latency is 1 on every link"
            notes.warn(f"coordinates missing for {share}: {some(unplaced)}; {fate}")

    def _keep_quickest(self) -> None:
        parallel = {ends: bundle for ends, bundle in self.bundles.items() if len(bundle) > 1}
        for ends, bundle in parallel.items():
            least = min(map(_length, bundle))
            self.bundles[ends] = [link for link in bundle if _length(link) == least]
        if parallel:
            kind = "parallel or opposite link" if any(link.parent for link in _flat(parallel)) else "parallel link"
            merged = counted(len(_flat(parallel)) - len(parallel), kind)
            places = some([parallel[ends][0].name for ends in sorted(parallel)])
            self.values.notes.warn(f"merged {merged} into the quickest between the same vertices: {places}")

    def _fill_bandwidths(self, links: Sequence[Record]) -> None:
        column = self.values.columns.get("bandwidth")
        if column and not any(column.heading in link.given for link in links):
            self.values.notes.warn(f"bandwidth: unlimited, since no link has {shown(column.heading)}")
        else:
            self.values.fill_or_default("bandwidth", links)

    def _merged(self, bundle: Sequence[Record]) -> dict[str, str]:
        """Links that are equally quick add their bandwidths. Of two directions, the narrower counts."""
        limited = [link for link in bundle if "bandwidth" in link.values]
        if len(limited) < 2 or "bandwidth" in self.values.constants:
            return (limited or bundle)[0].values
        directions: dict[str | None, list[Decimal]] = {}
        for link in limited:
            width = Decimal(link.values["bandwidth"].replace("unlimited", "inf"))
            if width < 0:
                raise InputError(f"{link.place}: a bandwidth cannot be {width}")
            directions.setdefault(link.parent, []).append(width)
        both_ways = directions.pop(None, [])
        narrowest = min(reduce(WIDE.add, widths + both_ways) for widths in directions.values() or [[]])
        return bundle[0].values | {"bandwidth": self.values.numerals.text(narrowest)}


def _flat(bundles: Bundles) -> list[Record]:
    return [link for bundle in bundles.values() for link in bundle]


def _length(link: Record) -> int:
    """The latency as a whole number."""
    latency = link.values["latency"]
    if latency == "unlimited" or latency.startswith("-"):
        raise InputError(f"{link.place}: a latency cannot be {latency}")
    return int(Decimal(latency).scaleb(MOST_DECIMALS, WIDE))
