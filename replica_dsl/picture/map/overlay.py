"""What a scene puts on a map: its sites, whom they serve, and the load on its links."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

from replica_dsl.common.text import listed
from replica_dsl.picture import theme
from replica_dsl.picture.cards import CardKind, CardLine, DrawnLink
from replica_dsl.picture.map.ground import CREDIT, Ground
from replica_dsl.picture.map.labelling import Room, Spot
from replica_dsl.picture.map.shapes import About, Disc, Outline, Point, Shape, Words
from replica_dsl.picture.mesh import drawn_links, is_dense
from replica_dsl.picture.outline import breadth_first
from replica_dsl.picture.placed import PlacedCards
from replica_dsl.picture.scene import Scene

MOST_DOTS, MOST_LABELS = 2_000, 300  # more would only hide one another
FEW_DOTS = 150  # beyond these, links and plain dots are drawn smaller, and only sites are named
DOT, SMALL_DOT, LEAST_SITE, LARGEST_SITE = 4.5, 2.5, 6, 13  # radii
LINE_HEIGHT = 13
NEAR, NEAR_OR_FAR = (0, 10, 18), (0, 10, 18, 28, 40)  # how far a label may be from its dot; a line leads to a far one
WEDGE_STEPS = 8


class Overlay:
    def __init__(self, scene: Scene, ground: Ground) -> None:
        self.scene, self._ground, self._instance = scene, ground, scene.solution.instance
        self._marked = scene.tables.sites.keys() or scene.blamed
        placed = [v for v in breadth_first(self._instance, [self._instance.root]) if v.name in scene.places]
        placed.sort(key=lambda vertex: vertex.name not in self._marked)
        self.cards = {vertex.name: scene.maker.of_vertex(vertex) for vertex in placed[:MOST_DOTS]}
        self._points = {name: ground.point(scene.places[name]) for name in self.cards}
        self._homes = self._nearest_dots()
        self._radii = self._sizes()
        self._room = Room(ground.width, ground.height)
        self._unnamed: list[str] = []
        self.link_scale = 1 if len(self.cards) <= FEW_DOTS else 0.5
        self._lines = list(self._ends())
        self.links = list(self._links())
        served_by = self._served_by()
        self.dots = {name: list(self._dot(name, served_by[name])) for name in reversed(self.cards)}  # sites on top
        self.labels = [*self._names(), *self._loads()]

    @property
    def shapes(self) -> list[Shape]:
        return [*self.links, *(shape for dot in self.dots.values() for shape in dot), *self.labels]

    @property
    def notes(self) -> list[str]:
        """How to read the map, and what it leaves out."""
        notes, what = [], "sites" if self.scene.tables.sites else "vertices of the conflict"
        if self.scene.tables.sites:
            unit = f", in {self._instance.units.requests}" * bool(self._instance.units.requests)
            notes += [
                f"Ringed discs are sites, with load/capacity{unit}. A dot has the colours of the sites that serve it.",
                "Links show traffic/bandwidth where there is room: grey to several sites, dashed with no traffic.",
            ]
            notes += ["A link's figure is that of its busier direction."] * self._instance.is_mesh
        elif self.scene.blamed:
            notes.append("The conflict is in red.")
        if self._instance.is_mesh and is_dense(self._instance):
            notes.append("Links that never have traffic are too many to draw.")
        if hidden := len(self._instance.vertices) - len(self.cards):
            notes.append(f"The map leaves out {hidden:,} of the vertices; each counts with the nearest one above it.")
        for reason, names in [
            ("are not on the map", [name for name in self._marked if name not in self.cards]),
            ("have no room for their names", self._unnamed),
        ]:
            if names:
                notes.append(f"These {what} {reason}: {listed(list(map(self.scene.label, names)))}.")
        return notes + [CREDIT] * self._ground.has_land

    def _nearest_dots(self) -> dict[str | None, str | None]:
        """For each vertex, itself if it has a dot, or else the nearest one above it that has."""
        homes: dict[str | None, str | None] = {None: None}
        for vertex in *self._instance.top_down, *self._instance.clients:
            homes[vertex.name] = vertex.name if vertex.name in self.cards else homes[vertex.parent]
        return homes

    def _sizes(self) -> dict[str, float]:
        sites = self.scene.tables.sites
        busiest = max((site.load for site in sites.values()), default=0) or 1
        plain, crowding = DOT if len(self.cards) <= FEW_DOTS else SMALL_DOT, 1 if len(sites) <= FEW_DOTS / 3 else 0.6
        radii = {name: LEAST_SITE if name in self._marked else plain for name in self.cards}
        for name in sites.keys() & radii:
            radii[name] = crowding * max(LEAST_SITE, LARGEST_SITE * math.sqrt(sites[name].load / busiest))
        return radii

    def _ends(self) -> Iterator[tuple[DrawnLink, Point, Point, About]]:
        if self._instance.is_mesh:
            colours = maker.colours if isinstance(maker := self.scene.maker, PlacedCards) else {}
            for name, to, link in drawn_links(self.scene.tables, colours):
                if name in self._points and to in self._points:
                    yield link, self._points[name], self._points[to], About("traffic", name, to)
            return
        for name, point in self._points.items():
            if above := self._homes[self._instance.by_name[name].parent]:
                yield self.cards[name].link, point, self._points[above], About("traffic", name)

    def _links(self) -> Iterator[Outline]:
        for link, start, end, about in sorted(self._lines, key=lambda each: each[0].thickness):
            colour = theme.MUTED if link.idle else link.colour
            self._room.add_line(start, end)
            yield Outline([[start, end]], None, colour, link.thickness * self.link_scale, link.idle, about)

    def _served_by(self) -> Mapping[str | None, Counter[str]]:
        """The requests of each dot, by the colour of the site that serves them."""
        shares: dict[str | None, Counter[str]] = defaultdict(Counter)
        if isinstance(maker := self.scene.maker, PlacedCards):
            for client, node, requests, _ in (row for rows in maker.sent.values() for row in rows):
                shares[self._homes[client]][maker.colours[node]] += int(requests / self._instance.step)
        return shares

    def _dot(self, name: str, served_by: Counter[str]) -> Iterator[Shape]:
        centre, radius, colour = self._points[name], self._radii[name], self.cards[name].colour
        if colour or len(self.cards) <= FEW_DOTS:
            self._room.take_dot(centre, radius)
        if colour:
            yield from (Disc(centre, radius, theme.PAPER, theme.INK), Disc(centre, radius - 1.5, colour))
        elif not served_by:
            yield Disc(centre, radius - 1, theme.PAPER, theme.MUTED)
        else:
            (most, _), *others = served_by.most_common()
            yield Disc(centre, radius, most)
            turned = 0.0
            for other, steps in others:
                yield _wedge(centre, radius - 0.5, turned, turned := turned + steps / served_by.total(), other)

    def _names(self) -> Iterator[Shape]:
        """The sites choose first, from the busiest."""
        order = sorted(self.cards, key=lambda name: (name not in self._marked, -self._radii[name]))
        self._unnamed += [name for name in order[MOST_LABELS:] if name in self._marked]
        for name in order[:MOST_LABELS] if len(order) <= FEW_DOTS else self._marked_among(order[:MOST_LABELS]):
            card, centre = self.cards[name], self._points[name]
            lines = [CardLine(card.heading, theme.INK if card.colour else theme.MUTED, strong=bool(card.colour))]
            if card.kind is CardKind.REPLICA and card.meter:
                lines.append(CardLine(card.meter.reading.text, card.colour or theme.INK, role="load"))
            for count in range(len(lines), 0, -1):
                distances = NEAR_OR_FAR if card.colour else NEAR
                if spot := self._room.beside(centre, self._radii[name], _size(lines[:count]), distances):
                    yield from self._leader(centre, self._radii[name], spot)
                    yield from _written(lines[:count], spot, About("load", name))
                    break
            else:
                self._unnamed += [name] * (name in self._marked)

    def _marked_among(self, names: Sequence[str]) -> list[str]:
        return [name for name in names if name in self._marked]

    def _leader(self, centre: Point, radius: float, spot: Spot) -> Iterator[Outline]:
        if spot.distance:
            end = spot.nearest_to(centre)
            part = radius / math.dist(centre, end)
            start = (centre[0] + part * (end[0] - centre[0]), centre[1] + part * (end[1] - centre[1]))
            self._room.add_line(start, end)
            yield Outline([[start, end]], stroke=theme.INK, thickness=0.6)

    def _loads(self) -> Iterator[Shape]:
        """Full links choose first, and then the busiest."""
        links = sorted(self._lines, key=lambda each: (each[0].label.strong, each[0].thickness), reverse=True)
        for link, start, end, about in links[:MOST_LABELS]:
            if link.label.text and not link.idle and (spot := self._room.along(start, end, _size([link.label]))):
                right, bottom = spot.left + spot.width, spot.top + spot.height
                yield Outline(
                    [[(spot.left, spot.top), (right, spot.top), (right, bottom), (spot.left, bottom)]], theme.PAPER
                )
                yield from _written([link.label], spot, about)


def _size(lines: Sequence[CardLine]) -> Point:
    return max(line.width for line in lines), LINE_HEIGHT * len(lines)


def _written(lines: Sequence[CardLine], spot: Spot, about: About) -> Iterator[Words]:
    """Against the side that the dot is on, as the face may be narrower than the room that it was given."""
    x, anchor = spot.left + spot.width * (1 - spot.side) / 2, ("end", "middle", "start")[spot.side + 1]
    for row, line in enumerate(lines, 1):
        at = x, spot.top + row * LINE_HEIGHT - 2.5
        yield Words(line.text, at, line.font, line.colour, anchor, about if line.role else None)


def _wedge(centre: Point, radius: float, start: float, end: float, colour: str) -> Outline:
    """`start` and `end` are parts of a turn, from the top."""
    angles = (math.tau * (start + (end - start) * step / WEDGE_STEPS) for step in range(WEDGE_STEPS + 1))
    rim = [(centre[0] + radius * math.sin(angle), centre[1] - radius * math.cos(angle)) for angle in angles]
    return Outline([[centre, *rim]], colour)
