"""What to add, remove and resize, for a person."""

from collections.abc import Iterator, Sequence

from rich.text import Text

from replica_dsl.common.text import counted, listed
from replica_dsl.questions.planning.changes import Change, ChangeKind, mix_text
from replica_dsl.report.grid import grid

FEW_TITLES = 2  # so many are named, and more are counted


def changes_summary(changes: Sequence[Change]) -> str:
    """As in "add 2 sites, remove 1 and resize 3"."""
    counts = [(kind, count) for kind in ChangeKind if (count := sum(row.change is kind for row in changes))]
    return listed([f"{kind} {counted(n, 'site') if not i else f'{n:,}'}" for i, (kind, n) in enumerate(counts)])


def change_lines(changes: Sequence[Change], most: int | None) -> list[Text]:
    """The first `most` rows: what is added, then removed, then resized."""
    ordered = sorted(changes, key=lambda row: list(ChangeKind).index(row.change))[:most]
    return grid([(row.change, row.node, "; ".join(_details(row))) for row in ordered], styles=["cyan"])


def _details(row: Change) -> Iterator[str]:
    if row.servers_before != row.servers_after:
        yield " → ".join(mix_text(mix) for mix in (row.servers_before, row.servers_after) if mix)
    for sign, titles in ("+", row.objects_added), ("-", row.objects_removed):
        if titles:
            words = ", ".join(titles) if len(titles) <= FEW_TITLES else counted(len(titles), "title")
            yield f"{sign}{words}" if row.change is ChangeKind.RESIZE else words
