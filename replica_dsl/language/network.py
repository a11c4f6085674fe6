"""Statements to vertices. What cannot be read gets a stand-in, so that the rest of the file is still checked."""

from collections.abc import Callable, Iterator, Mapping
from itertools import chain
from typing import Any

from replica_dsl.language.diagnostics import Fault, Findings
from replica_dsl.language.keys import BY_TYPE, FIXED
from replica_dsl.language.names import mentioned, quoted, read_name
from replica_dsl.language.overrides import Inheritance
from replica_dsl.language.settings import Settings
from replica_dsl.language.slots import NodeInheritance
from replica_dsl.language.source import Span
from replica_dsl.language.syntax import Pair, Statement, Syntax
from replica_dsl.language.values import Values
from replica_solvers.model import UNLIMITED, Client, Link, Node, Vertex
from replica_solvers.model.columns import Columns


class Network:
    """The vertices of a file and the statements that they come from. They need not form a tree."""

    def __init__(self, syntax: Syntax, findings: Findings) -> None:
        self.syntax, self._findings = syntax, findings
        self.settings = Settings(syntax, findings)
        self._vertices: dict[str, Vertex] = {}
        self.vertices: Mapping[str, Vertex] = self._vertices
        self.columns: Columns | None = None  # the same vertices, from the reader of plain files
        self._statements: dict[str, Statement] = {}
        self.statements: Mapping[str, Statement] = self._statements
        self.links: list[Link] = []
        self.link_statements: list[Statement] = []  # of each link, unless the reader of plain files read them
        self.link_statement: Callable[[int], Statement] = self.link_statements.__getitem__  # whoever read them
        self.faulty = self.settings.reader.faulty
        self._complain = self.settings.reader.complain
        self._inheritance = {kind: Inheritance(defaults) for kind, defaults in self.settings.defaults.items()}
        self._nodes = NodeInheritance(self.settings, syntax, findings)
        fields = self.settings.reader.fields
        self._has_suffixes = bool(fields.objects.names or fields.scenarios.names)
        self._has_slots = bool(fields.servers.names) or "slots" in self.settings.defaults["node"]
        for statement in syntax.statements:
            if statement.is_vertex:
                self._add(statement)
            elif statement.type == "LINK":
                self._add_link(statement)

    def origin(self, name: str, key: str, suffix: str | None = None) -> Pair | None:
        """The pair that gives a vertex its value for a key: its own, or a default's."""
        statement, vertex = self.statements[name], self.vertices[name]
        if isinstance(vertex, Node) and key in (BY_TYPE if vertex.slots is None else FIXED):
            return None  # a default of the other kind does not hold here
        suffixes = [suffix, None] if suffix else [None]
        given = self.settings.default_statements
        own = [(statement, each) for each in suffixes]
        defaults = [(given.get((statement.keyword, (key, each) if each else key)), each) for each in suffixes]
        # `slots` hides no default of `slots.TYPE`, as both limits hold.
        places = chain(*zip(own, defaults, strict=True)) if key in BY_TYPE else chain(own, defaults)
        return next(filter(None, (self.syntax.pair(place, key, each) for place, each in places if place)), None)

    def span_of(self, name: str, key: str | None = None, suffix: str | None = None) -> Span:
        """Where a vertex gets its value for the key, or else where it is named."""
        pair = self.origin(name, key, suffix) if key else None
        return pair.span if pair else self.statements[name].name_span

    def link_between(self, name: str, to: str) -> Statement | None:
        """The statement `link NAME to=TO`, if the file has it."""
        return next((self.link_statement(n) for n, link in enumerate(self.links) if link[:2] == (name, to)), None)

    def arguments(self, statement: Statement) -> dict[str, Any]:
        """What a vertex is made from, but for its name: its own values, and the defaults that hold for it."""
        kind = statement.keyword
        values: dict[Any, Any] = self.settings.reader.values(statement, kind)
        if statement.enclosing:
            self._take_parent(statement, statement.enclosing, values)
        if kind == "node" and (self._has_slots or "slots" in values):
            values = self._nodes.arguments(statement, values)
        elif self._has_suffixes:
            values = self._inheritance[kind].arguments(values)
        elif self.settings.defaults[kind]:
            values = self.settings.defaults[kind] | values
        if kind == "node":
            self._complete_node(statement, values)
        else:
            self._check_client(statement, values)
        return values

    def _add(self, statement: Statement) -> None:
        if not statement.written_name:
            self.settings.reader.values(statement, statement.keyword)  # for their faults
            return
        try:
            name = read_name(statement.written_name)
        except Fault as fault:
            name = statement.written_name
            self._complain(statement, statement.name_span, fault)
        vertex = (Node if statement.type == "NODE" else Client)(name=name, **self.arguments(statement))
        if (first := self._statements.setdefault(name, statement)) is statement:
            self._vertices[name] = vertex
        elif not first.broken:
            hint = f"the first is the {first.keyword} on line {self.syntax.line_of(first)}"
            self._complain(statement, statement.name_span, Fault(f"two vertices are named {mentioned(name)}", hint))

    def _add_link(self, statement: Statement) -> None:
        values: dict[Any, Any] = self.settings.reader.values(statement, "link")
        if statement.broken:
            return
        try:
            name = read_name(statement.written_name)
        except Fault as fault:
            self._complain(statement, statement.name_span, fault)
            return
        if "to" in values:
            self.links.append(Link(name, **values))
            self.link_statements.append(statement)
        else:
            self._lacks(statement, "has no other end", "add to=NODE")

    def _take_parent(self, statement: Statement, enclosing: Statement, values: Values) -> None:
        if "parent" not in values:
            values["parent"] = enclosing.name
        elif self.syntax.balanced and (pair := self.syntax.pair(statement, "parent")):
            message = (
                f"{mentioned(statement.name)} is inside the braces of {mentioned(enclosing.name)}, and has parent="
            )
            self._complain(statement, pair.span, Fault(message, "a vertex has one or the other", ""))

    def _complete_node(self, statement: Statement, values: dict[str, Any]) -> None:
        if "capacity" not in values:
            if "slots" not in values:
                keys = "capacity=… or slots=…" if self._has_slots else "capacity=…"
                self._lacks(statement, "has no capacity", f"add {keys}, or a line: default node capacity=…")
            values["capacity"] = 0
        if "cost" in values:
            values["cost_given"] = True
        else:
            values["cost"] = values["capacity"]
            if values["cost"] is UNLIMITED:
                values["cost"] = 0
                if sum(1 for _ in _objects_with("cost", values)) < max(1, len(self.settings.objects)):
                    self._lacks(statement, "has unlimited capacity and no cost", "add cost=…")

    def _check_client(self, statement: Statement, values: dict[str, Any]) -> None:
        if "requests" in values or any(_objects_with("requests", values)):
            return
        if given := values.get("requests_in"):
            if len(given) < len(self.settings.scenarios):
                name = next(name for name in self.settings.scenarios if name not in given)
                hint = f"add requests@{quoted(name)}=…, or requests=… for every scenario that it does not name"
                self._lacks(statement, f"has no requests in scenario {mentioned(name)}", hint)
        else:
            self._lacks(statement, "has no requests", "add requests=…, or a line: default client requests=…")

    def _lacks(self, statement: Statement, what: str, hint: str) -> None:
        if statement not in self.faulty and statement.keyword not in self.settings.unsure:
            self._findings.error(statement.name_span, f"{statement.keyword} {mentioned(statement.name)} {what}", hint)
            if statement.span.end == statement.name_end:
                self.faulty.add(statement)  # it is half typed, so its parent is still to come


def _objects_with(key: str, values: dict[str, Any]) -> Iterator[str]:
    return (name for name, own in (values.get("overrides") or {}).items() if key in own)
