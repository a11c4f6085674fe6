"""Nodes with slots. A node has `slots`, or `capacity` and `disk`, and takes no default of the other kind."""

from collections.abc import Iterator
from typing import Any

from replica_dsl.language.diagnostics import Fault, Findings
from replica_dsl.language.keys import BY_TYPE, FIXED
from replica_dsl.language.names import mentioned
from replica_dsl.language.overrides import Inheritance
from replica_dsl.language.settings import Settings
from replica_dsl.language.source import Span
from replica_dsl.language.syntax import Statement, Syntax
from replica_dsl.language.values import Values, key_of

ONE_KIND = "a node with slots has the capacity and disk of its servers"


class NodeInheritance:
    """The defaults of nodes, in a file where some may have slots."""

    def __init__(self, settings: Settings, syntax: Syntax, findings: Findings) -> None:
        self._settings, self._syntax, self._findings = settings, syntax, findings
        self._defaults = defaults = settings.defaults["node"]
        self._fixed = Inheritance(_without(defaults, *BY_TYPE))
        self._with_slots = Inheritance(_without(_without_types(defaults), *FIXED))
        self._by_type = _by_type(defaults)
        self._clash_reported = False

    def arguments(self, statement: Statement, own: Values) -> dict[str, Any]:
        """What the node with these values of its own is made from."""
        by_type = _by_type(own)
        is_fixed = any(key in own for key in FIXED)
        if not by_type and "slots" not in own:
            if is_fixed or "slots" not in self._defaults:
                return self._fixed.arguments(own)
            self._check_defaults()
        values = self._with_slots.arguments(_without(_without_types(own), *FIXED))
        for attribute in self._by_type.keys() | by_type.keys():
            values[attribute] = self._by_type.get(attribute, {}) | by_type.get(attribute, {})
        if fault := next(self._faults(statement, values, is_fixed), None):
            self._settings.reader.complain(statement, *fault)
        return {"slots": 0} | values

    def _faults(self, statement: Statement, values: dict[str, Any], is_fixed: bool) -> Iterator[tuple[Span, Fault]]:
        node = f"node {mentioned(statement.name)}"
        pairs = self._syntax.pairs(statement)
        if is_fixed:
            own = [pair for pair in pairs if pair.plain_key in (*FIXED, *BY_TYPE)]
            clash = next(pair for pair in own if (pair.plain_key in FIXED) != (own[0].plain_key in FIXED))
            yield (
                clash.span,
                Fault(f"{node} has both {own[0].plain_key} and {clash.plain_key}", f"keep one: {ONE_KIND}", ""),
            )
        elif "slots" not in values:
            if statement not in self._settings.reader.faulty and "node" not in self._settings.unsure:
                first = next(pair for pair in pairs if pair.plain_key in BY_TYPE)
                yield first.span, Fault(f"{node} has {first.key}, but no slots", "add slots=…, the number in all")
        elif (installed := sum(values.get("installed", {}).values())) > values["slots"]:
            span = next((pair.span for pair in pairs if pair.plain_key in BY_TYPE), statement.name_span)
            message = f"{node} has more servers installed than slots"
            yield span, Fault(message, f"it has {installed} installed, and slots={values['slots']}")

    def _check_defaults(self) -> None:
        """Defaults of both kinds may stand together, as long as each node chooses its kind."""
        key = next((key for key in FIXED if key in self._defaults), None)
        if key and not self._clash_reported:
            self._clash_reported = True
            statement = self._settings.default_statements["node", key]
            pair = self._syntax.pair(statement, key)
            span = pair.span if pair else statement.span
            self._findings.error(span, f"the defaults give a node both slots and {key}", ONE_KIND)


def _by_type(values: Values) -> dict[str, dict[str, int]]:
    """`slots.large=1` as {"slots_by_type": {"large": 1}}."""
    attributes: dict[str, dict[str, int]] = {}
    for field, count in values.items():
        if not isinstance(field, str) and field[0] in BY_TYPE:
            attributes.setdefault(BY_TYPE[field[0]], {})[field[1]] = count
    return attributes


def _without_types(values: Values) -> Values:
    return {field: value for field, value in values.items() if isinstance(field, str) or field[0] not in BY_TYPE}


def _without(values: Values, *keys: str) -> Values:
    return {field: value for field, value in values.items() if key_of(field) not in keys}
