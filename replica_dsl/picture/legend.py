"""The key to a picture. It lists only what the picture uses."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from replica_dsl.picture import theme
from replica_dsl.picture.cards import Card, CardKind, DrawnLink
from replica_dsl.picture.marks import bar, frame, link_mark, words
from replica_dsl.picture.unplaced import MARK

SAMPLE_WIDTH = 28


class Sign(NamedTuple):
    sample: str  # SVG, about the line y = 0
    meaning: str


def legend(cards: Sequence[Card], unit: str | None) -> Iterator[Sign]:
    """`unit` is that of requests."""
    kinds, colour = {card.kind for card in cards}, theme.SERVERS[0]
    links = [card.link for card in cards]
    if CardKind.REPLICA in kinds:
        yield Sign(_frame(CardKind.REPLICA, colour) + bar(0.7, colour, 4, -3.5, 20), "replica, load/capacity")
    if CardKind.NODE in kinds:
        yield Sign(_frame(CardKind.NODE), "node")
    if CardKind.CLIENT in kinds:
        yield Sign(_frame(CardKind.CLIENT), "client")
    if CardKind.REST in kinds:
        yield Sign(_frame(CardKind.REST), "summed")
    if any(card.servers for card in cards):
        yield Sign(
            words("9 →", SAMPLE_WIDTH, 4, theme.SMALL, colour, "end"), f"{unit or 'requests'}, and who serves them"
        )
        measure = "traffic/bandwidth" if any("/" in link.label.text for link in links) else "traffic"
        yield Sign(_link(DrawnLink(colour=colour, thickness=3)), measure)
    if any(link.colour == theme.MUTED for link in links):
        yield Sign(_link(DrawnLink(colour=theme.MUTED, thickness=3)), "to several replicas")
    if any(link.idle for link in links):
        yield Sign(_link(DrawnLink(idle=True)), "no traffic")
    if any(theme.ALARM in (card.colour, card.link.colour) for card in cards):
        mark = words(MARK, SAMPLE_WIDTH / 2, 4, theme.STRONG_SMALL, theme.ALARM, "middle")
        yield Sign(_frame(CardKind.NODE, theme.ALARM) + mark, "part of the conflict")


def _frame(kind: CardKind, colour: str | None = None) -> str:
    return frame(Card(kind=kind, heading="", colour=colour), -7, SAMPLE_WIDTH, 14)


def _link(link: DrawnLink) -> str:
    return link_mark(link, f"M0 0H{SAMPLE_WIDTH}")
