"""One answer as a picture tells it, in any format: a caption, and a card for each vertex."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from rich.text import Text

from replica_dsl.explaining import Explanation
from replica_dsl.picture.cards import Card, CardKind
from replica_dsl.picture.lettering import shortened
from replica_dsl.picture.outline import Entry, Rest, outline
from replica_dsl.picture.placed import PlacedCards
from replica_dsl.picture.unplaced import UnplacedCards
from replica_dsl.report.explanation import short_form
from replica_dsl.report.solution import verdict_lines
from replica_dsl.solving import CheckedResult

LONGEST_SENTENCE = 600
MOST_VERTICES = 30_000  # more would make a file that no viewer opens
MOST_PNG_VERTICES = 2_000


@dataclass(frozen=True)
class Scene:
    solution: CheckedResult
    explanation: Explanation | None = None
    room: int = MOST_VERTICES  # no picture of it shows more vertices

    @property
    def blamed(self) -> set[str]:
        """The vertices of the conflict."""
        return {row.vertex for row in self.explanation.conflict} if self.explanation else set()

    @property
    def verdict(self) -> list[str]:
        """The words of `rpl solve`, less its dim hints on what to type next."""
        lines = list(verdict_lines(self.solution, "The search ended with no proof."))
        if self.explanation:
            lines += short_form(self.solution.instance, self.explanation, file="")
            if not self.explanation.minimal:
                lines.append(Text("The marked values cannot all be met; there was no time to narrow them down."))
        return [shortened(line.plain.strip(), LONGEST_SENTENCE) for line in lines if line.style != "dim"]

    def outline(self, most: int = MOST_VERTICES) -> list[Entry]:
        return outline(self.solution.instance, min(most, self.room), self.blamed)

    def cards(self, entries: Sequence[Entry]) -> list[Card]:
        return [self._rest(s) if isinstance(s, Rest) else self._maker.of_vertex(s) for s, _, _ in entries]

    def caption(self, entries: Sequence[Entry]) -> list[str]:
        """The verdict, then what else the reader must know."""
        lines = self.verdict
        if left_out := sum(len(subject.vertices) for subject, _, _ in entries if isinstance(subject, Rest)):
            total = len(self.solution.instance.vertices)
            lines.append(f"The picture has room for {total - left_out:,} of the {total:,} vertices.")
        return lines

    @cached_property
    def _maker(self) -> PlacedCards | UnplacedCards:
        if self.solution.placement is not None:
            return PlacedCards(self.solution.instance, self.solution.placement)
        return UnplacedCards(self.solution.instance, self.explanation.conflict if self.explanation else ())

    def _rest(self, rest: Rest) -> Card:
        heading, lines = f"{len(rest.vertices):,} more", self._maker.of_rest(rest)
        details = [f"{heading}, not drawn", *(line.text for line in lines)]
        return Card(kind=CardKind.REST, heading=heading, lines=lines, details=details)
