"""The statements that hold for the whole file, wherever they stand: all but nodes, clients and links."""

from typing import Any

from replica_dsl.language.diagnostics import Fault, Findings, shown
from replica_dsl.language.keys import required_keys
from replica_dsl.language.names import mentioned, read_name
from replica_dsl.language.strays import SERVER_OR_NODE
from replica_dsl.language.syntax import Statement, Syntax
from replica_dsl.language.values import Field, ValueReader, Values, field_of, unknown_word
from replica_solvers.model import (
    Budget,
    Loss,
    Objective,
    ObjectType,
    Policy,
    Reach,
    Scenario,
    ServerType,
    Survive,
    Units,
)
from replica_solvers.model.keys import MOST_SERVER_TYPES

KINDS = ("node", "client")


class Settings:
    def __init__(self, syntax: Syntax, findings: Findings) -> None:
        self.policy: Policy | None = None
        self.reach = Reach.ANCESTORS
        self.objects: dict[str, ObjectType] = {}
        self.with_share: list[Statement] = []  # the objects that give one
        self.servers: dict[str, ServerType] = {}
        self.scenarios: dict[str, Scenario] = {}
        self.survive: Survive | None = None
        self.objective = Objective()
        self.budget = Budget()
        self.units = Units()
        self.defaults: dict[str, Values] = {kind: {} for kind in KINDS}
        self.default_statements: dict[tuple[str, Field], Statement] = {}
        self.declarations: dict[str, Statement] = {}  # by what may be said only once: `policy`, `object video`
        self.unsure: set[str] = set()  # the kinds of vertex for which a default could not be read
        self._syntax, self._findings = syntax, findings

        statements = [
            statement for statement in syntax.statements if not statement.is_vertex and statement.type != "LINK"
        ]
        self.reader = ValueReader(syntax, findings, statements)
        readers = {
            "POLICY": self._policy,
            "REACH": self._reach,
            "OBJECT": self._object,
            "SERVER": self._server,
            "DEFAULT": self._default,
            "MINIMIZE": self._minimize,
            "BUDGET": self._budget,
            "UNITS": self._units,
            "SCENARIO": self._scenario,
            "SURVIVE": self._survive,
        }
        for statement in statements:
            try:
                readers.get(statement.type, self._unknown)(statement)
            except Fault as fault:
                if not statement.broken:
                    findings.fault(statement.name_span, fault)

    def _policy(self, statement: Statement) -> None:
        if (word := statement.written_name.lower()) not in list(Policy):
            raise unknown_word("the policy", statement.written_name, list(Policy))
        self._declare("policy", statement)
        self.policy = Policy(word)

    def _reach(self, statement: Statement) -> None:
        if (word := statement.written_name.lower()) not in list(Reach):
            raise unknown_word("the reach", statement.written_name, list(Reach))
        self._declare("reach", statement)
        self.reach = Reach(word)

    def _object(self, statement: Statement) -> None:
        values = self._values(statement)
        name = self._declare_name(statement)
        self.objects[name] = ObjectType(name, **values)
        if "share" in values:
            self.with_share.append(statement)

    def _server(self, statement: Statement) -> None:
        values = self._values(statement)
        name = self._declare_name(statement)
        missing = [key for key in required_keys("server") if key not in values]
        self.servers[name] = ServerType(name, **dict.fromkeys(missing, 0) | values)
        if len(self.servers) == MOST_SERVER_TYPES + 1:
            raise Fault(f"the types of server are over the limit of {MOST_SERVER_TYPES}")
        if missing and statement not in self.reader.faulty:
            hint = SERVER_OR_NODE if statement.enclosing else f"add {' '.join(f'{key}=…' for key in missing)}"
            raise Fault(f"server {mentioned(name)} has no {' and no '.join(missing)}", hint)

    def _scenario(self, statement: Statement) -> None:
        values = self._values(statement)
        name = self._declare_name(statement)
        self.scenarios[name] = Scenario(name, **values)

    def _survive(self, statement: Statement) -> None:
        values = self._values(statement)
        if (word := statement.written_name.lower()) not in list(Loss):
            raise unknown_word("what fails", statement.written_name, list(Loss))
        self._declare("survive", statement)
        self.survive = Survive(Loss(word), **values)

    def _minimize(self, statement: Statement) -> None:
        values = self._values(statement)
        self._declare("minimize", statement)
        self.objective = Objective(storage=0)._replace(**values)

    def _budget(self, statement: Statement) -> None:
        values = self._values(statement)
        self._declare("budget", statement)
        self.budget = Budget(**values)

    def _units(self, statement: Statement) -> None:
        values = self._values(statement)
        self._declare("units", statement)
        self.units = Units(**values)

    def _default(self, statement: Statement) -> None:
        if (kind := statement.written_name.lower()) not in KINDS:
            self._unknown(statement)
            raise unknown_word("a default", statement.written_name, KINDS)
        values = self.reader.values(statement, f"default {kind}")
        if statement in self.reader.faulty:
            self.unsure.add(kind)
        for pair in self._syntax.pairs(statement):
            if (field := field_of(pair)) in values:
                first = self.default_statements.setdefault((kind, field), statement)
                if first is not statement and not statement.broken:
                    hint = f"the first is on line {self._syntax.line_of(first)}; a default holds for the whole file"
                    self._findings.error(pair.key_span, f"{shown(pair.key)} has two defaults", hint)
        self.defaults[kind] |= values

    def _unknown(self, _: Statement) -> None:
        self.unsure.update(KINDS)

    def _values(self, statement: Statement) -> dict[Any, Any]:
        return self.reader.values(statement, statement.keyword)

    def _declare_name(self, statement: Statement) -> str:
        name = read_name(statement.written_name or '""')
        self._declare(statement.keyword, statement, name)
        return name

    def _declare(self, keyword: str, statement: Statement, name: str = "") -> None:
        if statement.broken:
            return
        first = self.declarations.setdefault(f"{keyword} {name}" if name else keyword, statement)
        if first is not statement:
            what = f"{keyword} {mentioned(name)}" if name else keyword
            raise Fault(f"{what} is given twice", f"the first is on line {self._syntax.line_of(first)}")
