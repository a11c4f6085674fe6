"""The statements that hold for the whole file, wherever they stand: policy, objects, defaults and the objective."""

from replica_dsl.language.diagnostics import Fault, Findings, shown
from replica_dsl.language.names import mentioned, read_name
from replica_dsl.language.syntax import Statement, Syntax
from replica_dsl.language.values import Field, ValueReader, Values, field_of, unknown_word
from replica_solvers.model import Objective, ObjectType, Policy

KINDS = ("node", "client")


class Settings:
    def __init__(self, syntax: Syntax, findings: Findings) -> None:
        self.policy: Policy | None = None
        self.objects: dict[str, ObjectType] = {}
        self.objective = Objective()
        self.defaults: dict[str, Values] = {kind: {} for kind in KINDS}
        self.default_statements: dict[tuple[str, Field], Statement] = {}
        self.declarations: dict[str, Statement] = {}  # by what may be said only once: `policy`, `object "video"`
        self.unsure: set[str] = set()  # the kinds of vertex for which a default could not be read
        self._syntax, self._findings = syntax, findings

        statements = [statement for statement in syntax.statements if not statement.is_vertex]
        self.reader = ValueReader(syntax, findings, statements)
        readers = {"POLICY": self._policy, "OBJECT": self._object, "DEFAULT": self._default, "MINIMIZE": self._minimize}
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

    def _object(self, statement: Statement) -> None:
        values = self.reader.values(statement, "object")
        name = read_name(statement.written_name or '""')
        self._declare(f"object {mentioned(name)}", statement)
        self.objects[name] = ObjectType(name, values.get("size", 1), values.get("work", 1))

    def _minimize(self, statement: Statement) -> None:
        values = self.reader.values(statement, "minimize")
        self._declare("minimize", statement)
        self.objective = Objective(storage=0)._replace(**{str(key): value for key, value in values.items()})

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

    def _declare(self, what: str, statement: Statement) -> None:
        if statement.broken:
            return
        if (first := self.declarations.setdefault(what, statement)) is not statement:
            raise Fault(f"{what} is given twice", f"the first is on line {self._syntax.line_of(first)}")
