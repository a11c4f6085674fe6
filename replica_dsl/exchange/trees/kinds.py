"""Which statement each row of a table is: a node, a client, a type of server and so on."""

from difflib import get_close_matches

from replica_dsl.common.errors import InputError
from replica_dsl.exchange.basics.cells import stands_for_blank
from replica_dsl.exchange.basics.headings import first_of
from replica_dsl.exchange.basics.notes import Notes, shown, some
from replica_dsl.exchange.basics.vocabulary import SETTING_KEYS
from replica_dsl.exchange.keys.columns import MISSPELT
from replica_dsl.exchange.tables.references import heading_asked
from replica_dsl.exchange.tables.sheets import SheetTable
from replica_dsl.language.spelling import folded

KINDS = ("node", "client", *SETTING_KEYS)


def kind_heading(table: SheetTable, asked: str | None) -> str | None:
    """`kind`, or else a `type` or a `role` that says nothing but node and client."""
    if asked is not None:
        return heading_asked(table, "kind", asked) if asked else None
    other = first_of(["type", "role"], table.columns)
    fits = other and all(folded(str(row.get(other, "node"))) in ("node", "client") for row in table.rows.values())
    return first_of(["kind"], table.columns) or (other if fits else None)


def kinds_in(table: SheetTable, heading: str, notes: Notes) -> dict[int, str]:
    """The kind of each row, or "" where it is to be inferred. An inventory has kinds of its own, such as router."""
    written = {
        at: row[heading] for at, row in table.rows.items() if heading in row and not stands_for_blank(row[heading])
    }
    kinds = {number: folded(str(kind)) for number, kind in written.items()}
    unknown = [number for number, kind in kinds.items() if kind not in KINDS]
    name, parent = table.roles["name"], table.roles["parent"]
    others = [row for number, row in table.rows.items() if kinds.get(number) != "server"]
    rowless = {str(row[parent]) for row in others if parent in row} - {str(row.get(name)) for row in others}
    servers = [table.rows[number] for number, kind in kinds.items() if kind == "server"]
    has_servers_in_tree = any(
        (parent in row and not stands_for_blank(row[parent])) or str(row.get(name)) in rowless for row in servers
    )
    has_settings = any(kind in SETTING_KEYS and kind != "server" for kind in kinds.values())
    is_strict = has_settings or (servers and not has_servers_in_tree)  # as it is no inventory
    for number in unknown:
        if is_strict or get_close_matches(kinds[number], KINDS, 1, MISSPELT):
            message = f"{shown(written[number])} is no kind; the kinds are {', '.join(KINDS)}"
            raise InputError(f"{table.place(number)}: {message}")
    if has_servers_in_tree:
        notes.warn("read the rows of the kind server as nodes, since they are in the tree; a type of server is not")
    if unknown:
        words = some(list(dict.fromkeys(str(written[number]) for number in unknown)))
        notes.warn(f"passed over the kinds {words}: such a row is a node if it has a capacity or children")
    meant = {kind: kind for kind in KINDS} | ({"server": "node"} if has_servers_in_tree else {})
    return {number: meant.get(kind, "") for number, kind in kinds.items()}
