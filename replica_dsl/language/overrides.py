"""A vertex's values for each object and scenario: its own keys, suffixed or plain, come before any default."""

from collections.abc import Container
from typing import Any

from replica_dsl.language.keys import IN_SCENARIO
from replica_dsl.language.values import Values

Overrides = dict[str, dict[str, Any]]  # by object, then by key


class Inheritance:
    """The defaults of one kind of vertex. Vertices share what they inherit, as the objects may be thousands."""

    def __init__(self, defaults: Values) -> None:
        self._defaults = defaults
        self._plain = _plain(defaults)
        self._suffixed_keys = frozenset(field[0] for field in defaults if not isinstance(field, str))
        self._by_scenario = _by_scenario(defaults)
        self._inherited: dict[frozenset[str], Overrides] = {}  # by the plain keys that hide suffixed defaults

    def arguments(self, own: Values) -> dict[str, Any]:
        """What the vertex with these values of its own is made from."""
        hidden = self._suffixed_keys.intersection(own)
        if hidden not in self._inherited:
            self._inherited[hidden] = _by_object(self._defaults, hidden)
        overrides = self._inherited[hidden]
        if special := _by_object(own):
            overrides = overrides | {name: overrides.get(name, {}) | values for name, values in special.items()}
        requests_in = {} if "requests" in own else self._by_scenario
        if by_scenario := _by_scenario(own):
            requests_in = requests_in | by_scenario
        return self._plain | _plain(own) | {"overrides": overrides or None, "requests_in": requests_in or None}


def _plain(values: Values) -> dict[str, Any]:
    return {field: value for field, value in values.items() if isinstance(field, str)}


def _by_scenario(values: Values) -> dict[str, Any]:
    return {field[1]: value for field, value in values.items() if field[0] == IN_SCENARIO}


def _by_object(values: Values, hidden: Container[str] = ()) -> Overrides:
    overrides: Overrides = {}
    for field, value in values.items():
        if not isinstance(field, str) and field[0] not in hidden and field[0] != IN_SCENARIO:
            key, name = field
            overrides.setdefault(name, {})[key] = value
    return overrides
