"""The links of a graph: their latencies, and one link in the place of parallel ones."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from functools import reduce

from replica_dsl.errors import InputError
from replica_dsl.exchange import geography
from replica_dsl.exchange.notes import some
from replica_dsl.exchange.numerals import WIDE
from replica_dsl.exchange.records import Record
from replica_dsl.exchange.values import Values, assign
from replica_dsl.report.text import counted
from replica_solvers.model import MOST_DECIMALS

Ends = tuple[str, str]  # in the order of their names
Link = tuple[Ends, Record]  # the record's parent is the end that the link leaves


def ends_of(one: str, other: str) -> Ends:
    return (one, other) if one < other else (other, one)


def fill_latencies(links: Sequence[Link], vertices: Mapping[str, Record], values: Values) -> None:
    """Where only some latencies are known, the other links get the median of those."""
    records = [record for _, record in links]
    if values.origin("latency") == "geo":
        _fill_from_coordinates(links, vertices, values)
    elif any(values.origin("latency") in record.given for record in records):
        values.fill("latency", records, default="the median")
    else:
        values.fill_or_default("latency", records)
    if missing := [record for record in records if "latency" not in record.values]:
        known = sorted((record for record in records if "latency" in record.values), key=length)
        assign("latency", known[len(known) // 2].values["latency"] if known else "1", missing)


def _fill_from_coordinates(links: Sequence[Link], vertices: Mapping[str, Record], values: Values) -> None:
    values.used |= geography.ATTRIBUTES
    places = {name: place for name, vertex in vertices.items() if (place := geography.place_of(vertex.given))}
    if astray := [name for name, place in places.items() if not place.is_on_earth]:
        values.notes.warn(f"latency: the coordinates are not degrees, as at {some(astray)}, so 1 on every link")
        return
    measured = [((one, other), record) for (one, other), record in links if one in places and other in places]
    for (one, other), record in measured:
        record.values["latency"] = values.numerals.text(geography.fibre_latency(places[one], places[other]))
    if measured:
        values.notes.tell(f"latency: in ms, from great-circle distance at {geography.KM_PER_MS} km per ms")
    if unplaced := [name for name in vertices if name not in places]:
        fate = "their links get the median latency" if measured else "so the latency is 1 on every link"
        values.notes.warn(
            f"coordinates missing for {len(unplaced):,} of {len(vertices):,} vertices: {some(unplaced)}; {fate}"
        )


def length(link: Record) -> int:
    """The latency as a whole number."""
    latency = link.values["latency"]
    if latency == "unlimited" or latency.startswith("-"):
        raise InputError(f"{link.place}: a latency cannot be {latency}")
    return int(Decimal(latency).scaleb(MOST_DECIMALS, WIDE))


def quickest(links: Sequence[Link], is_directed: bool, values: Values) -> dict[Ends, list[Record]]:
    """For each pair of neighbours, the links between them that have the least latency."""
    bundles: dict[Ends, list[Record]] = {}
    for ends, record in links:
        bundles.setdefault(ends, []).append(record)
    parallel = {ends: bundle for ends, bundle in bundles.items() if len(bundle) > 1}
    for ends, bundle in parallel.items():
        least = min(map(length, bundle))
        bundles[ends] = [record for record in bundle if length(record) == least]
    if parallel:
        kind = "parallel or opposite link" if is_directed else "parallel link"
        values.notes.warn(
            f"merged {counted(len(links) - len(bundles), kind)} into the quickest between the same vertices: "
            + some([bundles[ends][0].name for ends in sorted(parallel)])
        )
    return bundles


def merged_values(bundle: Sequence[Record], is_directed: bool, values: Values) -> dict[str, str]:
    """Links that are equally quick add their bandwidths. Of two directions, the narrower counts."""
    if len(bundle) == 1 or values.is_constant("bandwidth"):
        return bundle[0].values
    directions: dict[str | None, list[Decimal]] = {}
    for link in bundle:
        if "bandwidth" in link.values:
            width = Decimal(link.values["bandwidth"].replace("unlimited", "inf"))
            directions.setdefault(link.parent if is_directed else None, []).append(width)
    if not directions:
        return bundle[0].values
    narrowest = min(reduce(WIDE.add, widths) for widths in directions.values())
    return bundle[0].values | {"bandwidth": values.numerals.text(narrowest)}
