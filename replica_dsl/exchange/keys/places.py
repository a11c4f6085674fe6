"""Keeps the coordinates of vertices, as `lat` and `lon`."""

from collections.abc import Sequence

from replica_dsl.exchange.basics import geography
from replica_dsl.exchange.basics.cells import is_empty
from replica_dsl.exchange.basics.notes import some
from replica_dsl.exchange.basics.records import Record
from replica_dsl.exchange.keys.columns import Columns
from replica_dsl.language.numbers import number_text
from replica_solvers.model import MOST_DECIMALS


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
        columns.notes.tell(f"lat, lon: left out for {some(astray)}, where they are not two decimal degrees")
