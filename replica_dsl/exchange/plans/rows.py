"""A plan as a table."""

import re
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal

from replica_dsl.common.errors import InputError
from replica_dsl.exchange.basics import headings
from replica_dsl.exchange.basics.cells import calculated, stands_for_blank
from replica_dsl.exchange.basics.names import name_in, unescaped
from replica_dsl.exchange.basics.notes import shown, some
from replica_dsl.exchange.basics.numerals import readings
from replica_dsl.exchange.plans.draft import Draft
from replica_dsl.exchange.tables import shorthand
from replica_dsl.exchange.tables.listings import Listing, Role
from replica_dsl.exchange.tables.sheets import SheetTable
from replica_dsl.language.numbers import LARGEST
from replica_solvers.model import Instance, Unit

ROLES = [
    Role("node", exact=("site",), clue=r"\b(node|site|location|pop|city)\b", is_required=True),
    Role("server", exact=("server type", "type", "servers"), alike=("model", "hardware", "appliance")),
    Role("count", Unit.COUNT, exact=("quantity", "qty"), alike=("server count", "number of servers")),
    Role("object", exact=("title",), alike=("object name", "title name")),
]
# The tables that rpl writes have figures beside the plan. That of sites is known by one that no other table has.
OWN_TABLES = [
    {"client", "node", "requests", "object", "scenario", "server", "count"},
    {"node", "load", "object", "popularity"},
]
OWN_SERVERS, OWN_FIGURE = {"node", "server", "count", "installed"}, "part_served"
SOME_SERVERS = re.compile(
    r"(?:^| \+ )([0-9]{1,9}) × (.+?)(?:, [0-9]+ installed| \([0-9]+ installed\))?(?= \+ [0-9]+ × |$)"
)


def listing_of(instance: Instance, asked: Mapping[str, str]) -> Listing:
    """A column that is named like a type of server counts those."""
    types = sorted(instance.server_named, key=len, reverse=True)  # so that "edge" does not take "edge max"
    by_type = [Role(f"count.{name}", Unit.COUNT, exact=(name,)) for name in types]
    return Listing("plan", "column", [*ROLES, *by_type], {key.removeprefix("plan."): asked[key] for key in asked})


def read_rows(table: SheetTable, found: Mapping[str, str], draft: Draft, holds_all: bool) -> None:
    """`found` has the heading of each key. With `holds_all`, a site that is given servers holds every object."""
    notes, columns = draft.notes, set(table.columns) - {"index"}
    if not (OWN_FIGURE in columns or columns == OWN_SERVERS or any(columns <= own for own in OWN_TABLES)):
        _report_unused([each for each in table.columns if each not in found.values()], draft)
    written = {number: unescaped(str(row.get(found["node"], ""))) for number, row in table.rows.items()}
    sites = {number for number, name in written.items() if draft.names["node"].find(name)}
    if sites != table.rows.keys():
        shorthand.expand_dittos(table, notes)
        shorthand.drop_totals(table, sites, notes)
    flow = headings.first_of(["requests", "load", "flow", "amount"], table.columns)
    idle = [number for number, row in table.rows.items() if Decimal(0) in readings(str(row.get(flow or ""))).values()]
    if idle and headings.first_of(["client"], table.columns):
        notes.tell(f"left out {table.place(*idle)}, where a node serves none of a client's requests")
        table.rows = {number: table.rows[number] for number in sorted(table.rows.keys() - set(idle))}
    elif idle and OWN_FIGURE not in columns and "object" not in found:
        notes.warn(
            f"{shown(flow)} is 0 in {table.place(*idle)}, but each node that is listed is a site; delete any other"
        )
    _RowReader(draft, holds_all).read(table, found)


def _report_unused(unused: Sequence[str], draft: Draft) -> None:
    incidental = [heading for heading in unused if headings.INCIDENTAL.search(headings.words_of(heading))]
    if others := [heading for heading in unused if heading not in incidental]:
        keys = ", ".join(role.key for role in ROLES)
        draft.notes.warn(f"passed over {some(others)}; a plan has the columns {keys}, and --column names any of them")
    if incidental:
        draft.notes.tell(f"columns not used: {some(incidental)}")


class _RowReader:
    def __init__(self, draft: Draft, holds_all: bool) -> None:
        self.draft, self.holds_all = draft, holds_all
        self.repeated: dict[tuple[str, str], int] = {}  # the servers that stand beside an object

    def read(self, table: SheetTable, found: Mapping[str, str]) -> None:
        uncounted, unequipped = [], []
        by_type = any(key.startswith("count.") for key in found)
        for number, row in table.rows.items():
            if not (cells := {key: row[heading] for key, heading in found.items() if heading in row}):
                continue
            try:
                if "node" not in cells:
                    raise InputError("it names no node")
                node = self.draft.find("node", name_in(cells["node"]))
                object_name, count = self._optional("object", cells), _count(cells.get("count"))
                servers = list(self._servers(node, cells, count))
                self._equip(node, object_name, servers)
            except InputError as error:
                raise InputError(f"{table.place(number)}: {error}") from None
            is_empty = count == 0 or (servers and not any(amount for _, amount in servers))
            if by_type and self._has_slots(node):
                is_empty = not any(amount for _, amount in servers)
            elif by_type and servers and is_empty:
                is_empty = False
                unequipped.append(number)
            if not is_empty and (object_name or not servers or self.holds_all):
                self.draft.hold(node, object_name)
            if "server" in cells and servers and count is None and "count" in found:
                uncounted.append(number)
        if uncounted:
            self.draft.notes.warn(f"took the missing count to be 1 in {table.place(*uncounted)}")
        if unequipped:
            places = table.place(*unequipped)
            self.draft.notes.warn(f"kept {places} as a site, as its node needs no servers; delete it if it is none")

    def _equip(self, node: str, object_name: str | None, servers: Sequence[tuple[str, int]]) -> None:
        """Rows of one node and server add up, unless they repeat its servers beside each of its objects."""
        for server, amount in servers:
            if object_name is None or (node, server) not in self.repeated:
                self.draft.equip(node, server, amount)
            if object_name is not None and self.repeated.setdefault((node, server), amount) != amount:
                raise InputError(f"an earlier row gives {shown(node)} another count of {shown(server)}")

    def _optional(self, key: str, cells: Mapping[str, object]) -> str | None:
        if key not in cells:
            return None
        name = name_in(cells[key])
        return None if stands_for_blank(name) and not self.draft.names[key].find(name) else self.draft.find(key, name)

    def _servers(self, node: str, cells: Mapping[str, object], count: int | None) -> Iterator[tuple[str, int]]:
        by_type = {key.removeprefix("count."): _count(cells[key]) for key in cells if key.startswith("count.")}
        yield from ((server, amount) for server, amount in by_type.items() if amount is not None)
        text = name_in(cells.get("server", ""))
        if count is None and not self.draft.names["server"].find(text) and (mix := SOME_SERVERS.findall(text)):
            yield from ((self.draft.find("server", server), int(amount)) for amount, server in mix)
        elif server := self._optional("server", cells):
            yield server, 1 if count is None else count
        elif count is not None and not by_type and (count > 1 or (count and self._has_slots(node))):
            raise InputError(f"it counts {count} of no type of server")

    def _has_slots(self, node: str) -> bool:
        return getattr(self.draft.instance.by_name[node], "slots", None) is not None


def _count(cell: object) -> int | None:
    if cell is None or stands_for_blank(cell):
        return None
    numbers = set(readings(str(calculated(cell)).strip()).values())  # two, if the decimal mark is in doubt
    if len(numbers) != 1 or not 0 <= (count := numbers.pop()) <= LARGEST or count != int(count):
        raise InputError(f"the count is a whole number, not {shown(cell)}")
    return int(count)
