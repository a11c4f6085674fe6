"""A card is what a picture says of one vertex and of the link above it. Its text is ready to show."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from replica_dsl.common.text import listed
from replica_dsl.picture import theme
from replica_dsl.picture.lettering import Font

MOST_LINES = 6
MOST_LISTED = 12
PADDING = 8
NAME_HEIGHT = 24
LINE_HEIGHT = 13
SHORTEST_METER = 30


class CardKind(StrEnum):
    REPLICA = "replica"
    NODE = "node"
    CLIENT = "client"
    REST = "rest"


class CardLine(NamedTuple):
    text: str
    colour: str = theme.MUTED
    strong: bool = False
    role: str | None = None  # "load", "traffic" or "route": what a page replaces when it shows another case

    @property
    def font(self) -> Font:
        return theme.STRONG_SMALL if self.strong else theme.SMALL

    @property
    def width(self) -> float:
        return self.font.width(self.text)


class Listing(NamedTuple):
    """A list that may be long. A tooltip has its start, and a page can open the rest."""

    lead: str
    items: Sequence[str]

    def __str__(self) -> str:
        return self.lead + listed(self.items, MOST_LISTED)


class Meter(NamedTuple):
    share: float
    reading: CardLine


class DrawnLink(NamedTuple):
    label: CardLine = CardLine("")
    colour: str = theme.RULE
    thickness: float = 1.2
    idle: bool = False


@dataclass(frozen=True, kw_only=True, slots=True)
class Card:
    kind: CardKind
    heading: str
    colour: str | None = None  # of a replica, or of a conflict
    meter: Meter | None = None
    lines: Sequence[CardLine] = ()
    link: DrawnLink = DrawnLink()  # noqa: RUF009
    details: Sequence[str | Listing] = ()  # the whole name, then all else that there is to say
    servers: Sequence[str] = ()

    @property
    def font(self) -> Font:
        return theme.STRONG_NAME if self.colour else theme.NAME

    @property
    def fill(self) -> str:
        if self.colour:
            return theme.tint(self.colour, theme.CARD_TINT)
        return theme.WASH if self.kind is CardKind.CLIENT else theme.PAPER

    @property
    def is_wide(self) -> bool:
        """A card that sums sites has long lines."""
        return self.kind is CardKind.REST and self.meter is not None

    @property
    def width(self) -> float:
        meter = SHORTEST_METER + self.meter.reading.width if self.meter else 0
        return 2 * PADDING + max(self.font.width(self.heading), meter, *(line.width for line in self.lines))

    @property
    def height(self) -> float:
        return NAME_HEIGHT + LINE_HEIGHT * (len(self.lines) + (self.meter is not None))


def at_most(most: int, lines: list[CardLine]) -> list[CardLine]:
    return lines if len(lines) <= most else [*lines[: most - 1], CardLine(f"and {len(lines) - most + 1:,} more")]
