"""One answer as a picture tells it, in any format: a caption, and a card for each vertex or group of vertices."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from rich.text import Text

from replica_dsl.answers.assumptions import NO_INPUTS, Inputs
from replica_dsl.answers.checked import CheckedResult
from replica_dsl.answers.places import Place, places_of
from replica_dsl.answers.tables import ResultTables
from replica_dsl.answers.verdict import headline
from replica_dsl.common.text import listed, printable
from replica_dsl.language.demand import DemandTotal
from replica_dsl.picture.cards import Card, CardLine
from replica_dsl.picture.lettering import Labels, shortened
from replica_dsl.picture.mesh import laid_out
from replica_dsl.picture.outline import Entry, Rest, outline
from replica_dsl.picture.overview import overview
from replica_dsl.picture.placed import PlacedCards
from replica_dsl.picture.tally import DemandTally
from replica_dsl.picture.unplaced import UnplacedCards
from replica_dsl.questions.explaining import Explanation
from replica_dsl.report.explanation import short_form
from replica_dsl.report.solution import decision_lines, verdict_lines
from replica_solvers.model import Instance, Number

LONGEST_SENTENCE = 600
MOST_VERTICES = 30_000  # more would make a file that no viewer opens
MOST_PNG_VERTICES = 2_000


@dataclass(frozen=True)
class Scene:
    solution: CheckedResult
    explanation: Explanation | None = None
    whole: bool = False  # every vertex that there is room for, instead of the overview
    room: int = MOST_VERTICES
    inputs: Inputs = NO_INPUTS
    on_map: bool = False  # however few of a mesh's nodes have a place

    @property
    def choices(self) -> dict[str, str]:
        """What sets this scene apart from the others of a page, which has a row of buttons for each key."""
        return {"policy": self.solution.policy}

    @cached_property
    def places(self) -> dict[str, Place]:
        """A mesh is always drawn as a map is. If most of its nodes have no place, all get one on a blank ground."""
        instance, places = self.solution.instance, places_of(self.solution.instance)
        if (
            not instance.is_mesh
            or self.on_map
            or 2 * sum(each.name in places for each in instance.nodes) > len(instance.nodes)
        ):
            return places
        return laid_out(self.tables)

    @cached_property
    def label(self) -> Labels:
        instance = self.solution.instance
        return Labels([*instance.by_name, *(str(kind.name) for kind in instance.objects), *instance.server_named])

    @cached_property
    def tables(self) -> ResultTables:
        return ResultTables(self.solution)

    @cached_property
    def demand(self) -> DemandTally:
        return DemandTally(self._network)

    @cached_property
    def scenario(self) -> str | None:
        """The one that is drawn: the busiest."""
        instance = self.solution.instance
        if self.solution.placement is not None or not instance.scenarios:
            return self.tables.busiest_scenario
        total = DemandTotal(instance.object_types)
        return max(instance.scenarios, key=lambda each: sum(total.of(v, each) for v in instance.vertices)).name

    @property
    def case_notes(self) -> list[str]:
        """Says which case is drawn, if there are several."""
        when = [f"{printable(self.scenario)}, the busiest scenario"] if self.scenario else []
        when += ["normal working"] * bool(self.solution.instance.survive and self.solution.placement)
        return [f"The figures shown are those of {', in '.join(when)}."] if when else []

    @cached_property
    def _network(self) -> Instance:
        if self.solution.placement is not None:
            return self.tables.at_busiest.instance
        return self.solution.instance.in_scenario(self.scenario)

    @property
    def blamed(self) -> set[str]:
        """The vertices of the conflict."""
        return {row.vertex for row in self.explanation.conflict if row.vertex} if self.explanation else set()

    @property
    def verdict(self) -> list[str]:
        """The words that `rpl solve` has above its tree."""
        return self.findings + _sentences(decision_lines(self.tables))

    @property
    def findings(self) -> list[str]:
        """What was found and how sure that is."""
        why = "It was taken as given." if self.inputs.plan else "The search ended with no proof."
        _, *lines = verdict_lines(self.solution, why)
        if self.explanation:
            lines += short_form(self.solution.instance, self.explanation, file="")
            if not self.explanation.minimal:
                lines.append(Text("The marked values cannot all be met; there was no time to narrow them down."))
        return [headline(self.solution, self.inputs), *_sentences(lines)]

    @cached_property
    def overview(self) -> list[Entry]:
        return overview(self.solution.instance, self._marked, self.cards)

    def outline(self, most: int = MOST_VERTICES) -> list[Entry]:
        """The overview, or of a `whole` scene up to `most` vertices."""
        if self.whole:
            return outline(self.solution.instance, min(most, self.room), self.blamed)
        return self.overview

    def cards(self, entries: Sequence[Entry]) -> list[Card]:
        return [self._rest(s) if isinstance(s, Rest) else self.maker.of_vertex(s) for s, _, _ in entries]

    def caption(self, entries: Sequence[Entry]) -> list[str]:
        return self.verdict + self.left_out(entries) + self.case_notes

    def left_out(self, entries: Sequence[Entry], form: str = "picture") -> list[str]:
        shown = {subject.name for subject, _, _ in entries if not isinstance(subject, Rest)}
        if len(shown) == (total := len(self.solution.instance.vertices)):
            return []
        note = f"The {form} shows {len(shown):,} of the {total:,} vertices"
        if marked := self.tables.sites.keys() or self.blamed:
            what = "sites" if self.tables.sites else "vertices of the conflict"
            count = len(shown.intersection(marked))
            every = "every site" if self.tables.sites else "all of the conflict"
            note += f", with {every if count == len(marked) else f'{count:,} of the {len(marked):,} {what}'}"
        return [f"{note}. {'Dashed cards' if form == 'picture' else 'Other rows'} sum the rest."]

    @property
    def _marked(self) -> Mapping[str, Number]:
        """What an overview is about, by weight: the sites, or else the conflict, or else the demand."""
        loads = {name: site.load for name, site in self.tables.sites.items()}
        return loads or dict.fromkeys(self.blamed, 1) or self.demand.steps

    @cached_property
    def maker(self) -> PlacedCards | UnplacedCards:
        if (placement := self.tables.at_busiest.result.placement) is not None:
            return PlacedCards(self.tables, placement, self.label)
        return UnplacedCards(self._network, self.explanation.conflict if self.explanation else (), self.label)

    def _rest(self, rest: Rest) -> Card:
        card = self.maker.of_rest(rest, self.demand.tally(rest.vertices))
        if not rest.stretch:
            return card
        path = f"via {listed([self.label(node.name) for node in rest.vertices[: rest.stretch]], most=3)}"
        return replace(card, lines=[*card.lines, CardLine(path)], details=[*card.details, path])


def _sentences(lines: Iterable[Text]) -> list[str]:
    """Without the dim hints on what to type next."""
    return [shortened(line.plain.strip(), LONGEST_SENTENCE) for line in lines if line.style != "dim"]
