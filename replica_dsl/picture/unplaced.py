"""The cards of a network with no placement: its demand and its limits, with those in conflict marked."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence

from replica_dsl.answers.figures import Figures
from replica_dsl.common.text import counted, printable
from replica_dsl.picture import theme
from replica_dsl.picture.cards import MOST_LINES, Card, CardKind, CardLine, DrawnLink, Listing, at_most
from replica_dsl.picture.lettering import Labels
from replica_dsl.picture.outline import Rest
from replica_dsl.picture.tally import Tally
from replica_dsl.questions.explaining import Constraint
from replica_dsl.questions.explaining.locating import suffix_of
from replica_dsl.report.holdings import lists_titles
from replica_solvers.model import UNLIMITED, Instance, Limit, Node, Vertex
from replica_solvers.model.decimals import decimal_text as text

MARK = "✕"

Setting = tuple[str, str | None]  # a key of the language, and its suffix


class UnplacedCards:
    def __init__(self, instance: Instance, conflict: Iterable[Constraint], label: Labels) -> None:
        self.instance, self.label, self.figures = instance, label, Figures(instance)
        self.blamed: dict[str, dict[Setting, Limit]] = defaultdict(dict)
        for row in conflict:
            if row.vertex is not None:
                key = row.key if row.scenario is None else f"{row.key}@{label(row.scenario)}"
                key += "" if row.to is None else f" to {label(row.to)}"
                self.blamed[row.vertex][key, suffix_of(row)] = row.value

    def of_vertex(self, vertex: Vertex) -> Card:
        vertex = self.instance.by_name[vertex.name]  # with the demand of the scenario that is drawn
        on_link = () if self.instance.is_mesh else ("bandwidth",)  # a vertex of a mesh has several links
        blamed = {setting: value for setting, value in self.blamed[vertex.name].items() if setting[0] not in on_link}
        lines = list(_in_conflict(blamed, self.label))
        lines += [CardLine(_words(*pair, self.label)) for pair in self._settings(vertex) if pair[0] not in blamed]
        details: list[str | Listing] = [printable(vertex.name), Listing("", [line.text for line in lines])]
        link = self._link([vertex])
        if vertex.parent is not None and not self.instance.is_mesh:
            limits = f"bandwidth {text(vertex.bandwidth)}, latency {text(vertex.latency)}"
            details.append(f"{f'{MARK} ' if link.label.strong else ''}Link to {self.label(vertex.parent)}: {limits}")
        return Card(
            kind=CardKind.NODE if isinstance(vertex, Node) else CardKind.CLIENT,
            heading=self.label(vertex.name),
            colour=theme.ALARM if blamed else None,
            lines=at_most(MOST_LINES, lines),
            link=link,
            details=details,
        )

    def of_rest(self, rest: Rest, tally: Tally) -> Card:
        blamed = (dict.fromkeys(key for key, _ in self.blamed.get(vertex.name, ())) for vertex in rest.vertices)
        counts = Counter(key for keys in blamed for key in keys)
        lines = [
            CardLine(self.figures.demand(tally.requests)),
            *(_marked(f"{key} of {count:,} of them") for key, count in counts.items()),
        ]
        return Card(
            kind=CardKind.REST,
            heading=tally.members,
            colour=theme.ALARM if counts else None,
            lines=lines,
            link=self._link(rest.tops),
            details=[tally.members, *(line.text for line in lines)],
        )

    def _link(self, tops: Sequence[Vertex]) -> DrawnLink:
        if len(tops) > 1 or tops[0].bandwidth == UNLIMITED:
            return DrawnLink()
        words = f"bandwidth {text(tops[0].bandwidth)}"
        if ("bandwidth", None) in self.blamed[tops[0].name]:
            return DrawnLink(_marked(words), theme.ALARM, thickness=3)
        return DrawnLink(CardLine(words))

    def _settings(self, vertex: Vertex) -> Iterator[tuple[Setting, Limit]]:
        """A catalogue's are those that the file gives with no suffix."""
        if isinstance(vertex, Node):
            yield (("capacity", None), vertex.capacity) if vertex.slots is None else (("slots", None), vertex.slots)
            yield from ((("installed", server), count) for server, count in (vertex.installed or {}).items() if count)
            if vertex.disk != UNLIMITED:
                yield ("disk", None), vertex.disk
        for kind in [each.name for each in self.instance.object_types] if lists_titles(self.instance) else [None]:
            view = vertex.for_object(kind)
            if view.requests:
                yield ("requests", kind), view.requests
            if view.requests and view.qos != UNLIMITED:
                yield ("qos", kind), view.qos
            if isinstance(view, Node) and view.pinned:
                yield ("pinned", kind), True


def _in_conflict(blamed: dict[Setting, Limit], label: Labels) -> Iterator[CardLine]:
    """A key that is blamed for many titles takes one line."""
    for key, count in Counter(key for key, _ in blamed).items():
        if count > MOST_LINES:
            yield _marked(f"{key} for {counted(count, 'title')}")
        else:
            yield from (
                _marked(_words(setting, value, label)) for setting, value in blamed.items() if setting[0] == key
            )


def _words(setting: Setting, value: Limit, label: Labels) -> str:
    key, suffix = setting
    name = key if suffix is None else f"{key}.{label(suffix)}"
    return f"{'not ' * (not value)}{name}" if isinstance(value, bool) else f"{name} {text(value)}"


def _marked(words: str) -> CardLine:
    return CardLine(f"{MARK} {words}", theme.ALARM, strong=True)
