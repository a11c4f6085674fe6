"""Reads a plan: a result, or a table with the column `node` and perhaps `server`, `count`, `object`."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from replica_dsl.answers.fixed_plan import FixedPlan, pins_of
from replica_dsl.common.errors import InputError
from replica_dsl.common.files import StrPath, read_within, source_name
from replica_dsl.exchange.basics import limits
from replica_dsl.exchange.basics.cells import calculated, stands_for_blank
from replica_dsl.exchange.basics.headings import first_of
from replica_dsl.exchange.basics.names import Directory, name_in
from replica_dsl.exchange.basics.notes import Notes, shown, some
from replica_dsl.exchange.basics.numerals import readings
from replica_dsl.exchange.formats import delimited, foreign, workbook
from replica_dsl.exchange.tables.sheets import Header, Sheet, SheetTable, headings_in, table_under
from replica_dsl.language.decoding import ZIP, Undecodable, decode
from replica_dsl.language.numbers import LARGEST
from replica_dsl.language.spelling import nearest
from replica_dsl.verifying.claim import Claim
from replica_dsl.verifying.reading import parse_claim
from replica_solvers.methods.table import choose_policy
from replica_solvers.model import Assignment, Instance, Node, Policy, ServerCount

HEADINGS = {
    "node": ("node", "site"),
    "server": ("server", "server type", "type", "servers"),
    "count": ("count", "quantity", "qty"),
    "object": ("object", "title"),
}
# What rpl writes beside a plan. Any other column is passed over with a warning.
FIGURES = {"client", "requests", "installed", "titles", "disk_used", "disk", "load", "capacity", "utilisation", "cost"}
FIGURES |= {"demand_below", "part_served", "mean_latency", "worst_latency", "index"}
SOME_SERVERS = re.compile(
    r"(?:^| \+ )([0-9]{1,9}) × (.+?)(?:, [0-9]+ installed| \([0-9]+ installed\))?(?= \+ [0-9]+ × |$)"
)


class GivenPlan(NamedTuple):
    plan: FixedPlan
    assignment: Sequence[Assignment] = ()  # a result's own, which may no longer fit the network
    policy: Policy | None = None  # a result's own

    def policy_for(self, instance: Instance, asked: Policy | None, notes: Notes) -> Policy:
        """The policy asked for, else the network's, else the result's, else the default."""
        policy = choose_policy(instance, asked=asked or instance.policy or self.policy)
        if not asked and self.policy not in (None, policy):
            notes.warn(f"the plan was made under {self.policy}, and is assessed under the network's policy, {policy}")
        return policy


def read_plan(path: StrPath, instance: Instance, notes: Notes) -> GivenPlan:
    source, data = source_name(path), read_within(path, limits.MOST_BYTES)
    try:
        if data is None:
            raise InputError(f"the plan is over the limit of {limits.MOST_BYTES // limits.MB} MB")
        if Path(path).suffix.lower() == ".rpl":
            raise InputError("this is a network, not a plan; the network goes first")
        foreign.refuse_binary(data)
        if data.startswith(ZIP):
            return plan_in_sheets(workbook.read(data), instance, notes)
        text, notice = (decoded := decode(data)).text, decoded.notice
        if notice:
            notes.warn(notice)
        if text.lstrip().startswith(("{", "[")):
            return plan_in_claim(parse_claim(text, source), instance, notes)
        return plan_in_sheets(delimited.read(text) if text.strip() else [], instance, notes)
    except (InputError, Undecodable) as error:
        raise InputError(str(error) if str(error).startswith(f"{source}:") else f"{source}: error: {error}") from None


def plan_in_claim(claim: Claim, instance: Instance, notes: Notes) -> GivenPlan:
    if not claim.has_placement:
        raise InputError(f"this result is {claim.status}, so it holds no plan")
    reader = _PlanReader(instance, notes)
    for node, _, kind in claim.replicas:
        reader.hold(reader.find("node", node), kind and reader.find("object", kind))
    for row in claim.servers:
        reader.equip(reader.find("node", row.node), reader.find("server", row.server), row.count)
    return GivenPlan(reader.plan(), claim.assignment, claim.policy)


def plan_of_names(names: Iterable[object], instance: Instance, notes: Notes) -> GivenPlan:
    """Each of these nodes holds every object."""
    reader = _PlanReader(instance, notes)
    for name in names:
        reader.hold(reader.find("node", name_in(name)), None)
    return GivenPlan(reader.plan())


def plan_in_sheets(sheets: Sequence[Sheet], instance: Instance, notes: Notes) -> GivenPlan:
    reader = _PlanReader(instance, notes)
    tables = [table_under(header, notes) for header in _headers(sheets, notes)]
    by_object = any("object" in table.roles for table in tables)
    for table in tables:
        if instance.objects and not by_object and "titles" in table.columns:
            raise InputError("this table counts the titles of each site, and does not name them; give the whole result")
        if others := [each for each in table.columns if each not in table.roles.values() and each not in FIGURES]:
            notes.warn(f"passed over {some(others)}; a plan has the columns {', '.join(HEADINGS)}")
        reader.read(table, by_object)
    return GivenPlan(reader.plan())


def _headers(sheets: Sequence[Sheet], notes: Notes) -> list[Header]:
    """That of the plan's table. In a workbook that rpl wrote it is the sites, or else the servers and replicas."""
    headers = [header for sheet in sheets if not sheet.is_hidden and (header := _header(sheet))]
    if not headers:
        raise InputError('no column is headed "node"; a plan is a result, or a table with a row for each site')
    by_title = {header.sheet.title: header for header in headers}
    if {"sites", "assignment"} <= by_title.keys():
        if "replicas" not in by_title:
            return [by_title["sites"]]
        return [by_title[title] for title in ("servers", "replicas") if title in by_title]
    if headers[0].sheet.title is None:  # one text, under each separator that it may have
        return [max(headers, key=lambda header: len(header.roles))]
    if len(headers) > 1:
        raise InputError(f"each of the sheets {some(list(map(str, by_title)))} could be the plan; keep one")
    return headers


def _header(sheet: Sheet) -> Header | None:
    for row in sheet.head:
        headings = headings_in(row).values()
        roles = {role: heading for role, names in HEADINGS.items() if (heading := first_of(names, headings))}
        if "node" in roles:
            return Header(sheet, row, roles)
    return None


class _PlanReader:
    def __init__(self, instance: Instance, notes: Notes) -> None:
        self.instance, self.notes = instance, notes
        self.names = {
            "node": Directory(node.name for node in instance.nodes),
            "server": Directory(instance.server_named),
            "object": Directory(str(kind.name) for kind in instance.objects),
        }
        self.replicas: set[tuple[str, str | None]] = set()
        self.servers: Counter[tuple[str, str]] = Counter()
        self.contents_given = not instance.objects

    def find(self, what: str, name: str) -> str:
        if (found := self.names[what].find(name)) is not None:
            return found
        if what == "node" and name in self.instance.by_name:
            raise InputError(f"{shown(name)} is a client, and only a node can hold a replica")
        close = nearest(name, self.names[what].names)
        raise InputError(f"no {what} is named {shown(name)}" + (f"; did you mean {shown(close)}?" if close else ""))

    def hold(self, node: str, kind: str | None) -> None:
        """One object, or else all."""
        self.contents_given |= bool(kind)
        self.replicas.update(
            (node, each) for each in ([kind] if kind else (k.name for k in self.instance.object_types))
        )

    def equip(self, node: str, server: str, count: int) -> None:
        if count < 0:
            raise InputError(f"{shown(node)} has {count} × {shown(server)}, which is no count")
        self.servers[node, server] += count

    def read(self, table: SheetTable, by_object: bool) -> None:
        """Rows of one node and server add up, unless they repeat its servers beside each of its objects."""
        repeated: dict[tuple[str, str], int] = {}
        uncounted = []
        for number, row in table.rows.items():
            try:
                cells = {role: row[heading] for role, heading in table.roles.items() if heading in row}
                if not cells or number in table.sums:
                    continue
                if "node" not in cells:
                    raise InputError("it names no node")
                node = self.find("node", name_in(cells["node"]))
                kind, count = self._optional("object", cells), _count(cells.get("count"))
                servers = list(self._servers(node, cells, count))
                if servers and count is None and "count" in table.roles:
                    uncounted.append(number)
                for server, amount in servers:
                    if kind is None or (node, server) not in repeated:
                        self.equip(node, server, amount)
                    if kind is not None and repeated.setdefault((node, server), amount) != amount:
                        raise InputError(f"an earlier row gives {shown(node)} another count of {shown(server)}")
                if count != 0 and (kind or not (servers and by_object)):
                    self.hold(node, kind)
            except InputError as error:
                raise InputError(f"{table.place(number)}: {error}") from None
        if uncounted:
            self.notes.warn(f"took the missing count to be 1 in {table.place(*uncounted)}")

    def _optional(self, role: str, cells: dict[str, object]) -> str | None:
        if role not in cells:
            return None
        name = name_in(cells[role])
        return None if stands_for_blank(name) and not self.names[role].find(name) else self.find(role, name)

    def _servers(self, node: str, cells: dict[str, object], count: int | None) -> Iterator[tuple[str, int]]:
        text = name_in(cells.get("server", ""))
        if count is None and not self.names["server"].find(text) and (mix := SOME_SERVERS.findall(text)):
            yield from ((self.find("server", server), int(amount)) for amount, server in mix)
        elif server := self._optional("server", cells):
            yield server, 1 if count is None else count
        elif count is not None and (count > 1 or (count and self._node(node).slots is not None)):
            raise InputError(f"it counts {count} of no type of server")

    def _node(self, name: str) -> Node:
        node = self.instance.by_name[name]
        assert isinstance(node, Node)
        return node

    def plan(self) -> FixedPlan:
        """With the replicas that the network pins, and at a site that names no server, those that are installed."""
        pinned = {(node.name, kind) for node in self.instance.nodes for kind in pins_of(self.instance, node)}
        if added := sorted({node for node, _ in pinned - self.replicas}):
            self.notes.tell(f"added to the plan what the network pins: {some(added)}")
        listed, equipped = {node for node, _ in self.replicas}, {node for node, _ in self.servers}
        sites = listed | {node for node, _ in pinned}
        bare = [n for n in self.instance.nodes if n.slots is not None and n.name in sites and n.name not in equipped]
        for node in bare:
            self.servers.update({(node.name, server): node.free_servers(server) for server in node.installed or ()})
        if kept := [node.name for node in bare if node.installed]:
            self.notes.tell(f"no servers are named for {some(kept)}, so the plan has those that are installed")
        needs_disk = all(kind.space for kind in self.instance.object_types)
        if lacking := [node.name for node in bare if needs_disk and not node.installed and node.name in listed]:
            raise InputError(f'the plan gives no servers to {some(lacking)}; name them under "server" and "count"')
        servers = (ServerCount(node, server, count) for (node, server), count in self.servers.items())
        return FixedPlan.of(self.replicas | pinned, servers)._replace(contents_given=self.contents_given)


def _count(cell: object) -> int | None:
    if cell is None or stands_for_blank(cell):
        return None
    numbers = set(readings(str(calculated(cell)).strip()).values())  # two, if the decimal mark is in doubt
    if len(numbers) != 1 or not 0 <= (count := numbers.pop()) <= LARGEST or count != int(count):
        raise InputError(f"the count is a whole number, not {shown(cell)}")
    return int(count)
