"""The plan in a workbook that rpl wrote, and that a person may have edited since."""

import re
from collections.abc import Collection, Sequence

from replica_dsl.exchange.basics.notes import some
from replica_dsl.exchange.plans.draft import Draft
from replica_dsl.exchange.plans.rows import read_rows
from replica_dsl.exchange.tables.listings import Listing
from replica_dsl.exchange.tables.sheets import Sheet, warn_of_unread

OVERFLOW = re.compile(r" \d+$")  # a table that is too long for a sheet goes on in "replicas 2"
FOUND_AFRESH = ("decision", "summary", "order", "scenarios", "failures", "late", "transit", "links", "assignment")


def is_own(titles: Collection[str | None]) -> bool:
    return "sites" in titles and ("assignment" in titles or "summary" in titles)


def found_afresh(titles: Collection[str]) -> list[str]:
    """The sheets that are no part of the plan. They may be far larger than a workbook that is read can be."""
    return [title for title in titles if OVERFLOW.sub("", title) in FOUND_AFRESH] if is_own(titles) else []


def read_own(sheets: Sequence[Sheet], listing: Listing, draft: Draft) -> None:
    """The sheets "servers" and "replicas" hold the plan. "sites" sums them up, and stands in for what is not there."""
    parts: dict[str, list[Sheet]] = {}
    for sheet in sheets:
        parts.setdefault(OVERFLOW.sub("", str(sheet.title)), []).append(sheet)

    def read(name: str, into: Draft, holds_all: bool) -> None:
        for sheet in parts.get(name, ()):
            sheet.is_read = True
            if sheet.head[1:]:
                read_rows(*listing.read([sheet], into.notes), into, holds_all)

    read("sites", summed := Draft(draft.instance, draft.notes), holds_all=True)
    read("servers", draft, holds_all="replicas" not in parts)
    read("replicas", draft, holds_all=True)
    equipped = {node for node, _ in +summed.servers}
    if "servers" not in parts:
        draft.servers, equipped = summed.servers, set()
    if "replicas" not in parts:
        draft.replicas |= {replica for replica in summed.replicas if replica[0] not in equipped}
    _warn_of_differences(summed, draft, [name for name in ("servers", "replicas") if name in parts])
    warn_of_unread(sheets, "they are no part of the plan", draft.notes)


def _warn_of_differences(summed: Draft, draft: Draft, read: Sequence[str]) -> None:
    sites, others = ({node for node, _ in each.replicas} for each in (summed, draft))
    servers = (summed.servers - draft.servers) + (draft.servers - summed.servers)
    if nodes := sorted((sites ^ others) | {node for node, _ in servers}):
        draft.notes.warn(f'the sheet "sites" differs from {some(read)} at {some(nodes)}; the plan follows {some(read)}')
