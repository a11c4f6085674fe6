"""Keeps what changes no answer but labels a report: the coordinates of vertices, and the units."""

from collections.abc import Mapping, Sequence

from replica_dsl.exchange.basics import geography
from replica_dsl.exchange.basics.cells import is_empty
from replica_dsl.exchange.basics.notes import Notes, shown, some
from replica_dsl.exchange.basics.records import Record
from replica_dsl.exchange.basics.units import COUNT, StatedUnit, plain_unit
from replica_dsl.exchange.keys.columns import Columns
from replica_dsl.language.limits import LONGEST_UNIT
from replica_dsl.language.numbers import number_text
from replica_solvers.model import MOST_DECIMALS, Unit

UNIT_KEYS = {Unit.REQUESTS: "requests", Unit.TIME: "latency", Unit.MONEY: "cost", Unit.SPACE: "disk"}


def keep_units(settings: list[Record], common: Mapping[Unit, StatedUnit], notes: Notes) -> None:
    """Names each unit that the numbers were brought to, if it is a known one. A file's own `units` come first."""
    known = {
        UNIT_KEYS[quantity]: unit.text
        for quantity, unit in common.items()
        if quantity in UNIT_KEYS
        and unit.dimension != COUNT
        and plain_unit(unit.text, quantity)
        and len(unit.text) <= LONGEST_UNIT
    }
    if own := next((record for record in settings if record.kind == "units"), None):
        for key, text in known.items():
            if own.values.setdefault(key, text) != text:
                places = f"the network has {key} in {shown(own.values[key])}, and a table in {shown(text)}"
                notes.warn(f"units: {places}; neither was converted to the other")
    elif known:
        settings.append(Record("units", values=known))


def keep_places(vertices: Sequence[Record], columns: Columns) -> None:
    """Only from a pair of headings that say so: `lat` alone may be a latency, and `pos` a drawing's layout."""
    axes = [pair for pair in geography.axes_among(columns.all, None) if len(pair) == 2 or pair[0] in columns.used]
    if not axes:
        return
    headings = {heading for pair in axes for heading in pair}
    columns.used |= headings
    astray = []
    for vertex in vertices:
        place = geography.place_of(vertex.given, axes)
        if place and place.is_on_earth:
            east = place.longitude - 360 if place.longitude > 180 else place.longitude
            vertex.values["lat"] = number_text(round(place.latitude, MOST_DECIMALS))
            vertex.values["lon"] = number_text(round(east, MOST_DECIMALS))
        elif not all(is_empty(vertex.given.get(heading)) for heading in headings):
            astray.append(vertex.name)
    if astray:
        columns.notes.warn(f"lat, lon: left out for {some(astray)}, where they are not two decimal degrees")
