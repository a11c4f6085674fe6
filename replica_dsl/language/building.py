"""Networks made in code. They go through the rules of the language, and so get a file's defaults and errors."""

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any, Self, SupportsFloat, SupportsIndex

from replica_dsl.common.errors import InputError
from replica_dsl.common.python_numbers import is_truth_value, plain_number
from replica_dsl.language.analysis import analyse
from replica_dsl.language.keys import IN_SCENARIO, split_key
from replica_dsl.language.names import quoted
from replica_dsl.language.numbers import number_text
from replica_solvers.model import Instance

Name = str | SupportsIndex
Value = SupportsFloat | str | Mapping[Any, SupportsFloat | str] | None
ONE_WORD = re.compile(r"(?:[^\s\"“„#{}=,]|(?<=[0-9]),(?=[0-9]))+")


class Builder:
    """Each method is the statement of its name, and its keywords are the statement's keys.

    None leaves a key out. A dict gives its suffixes: `requests={"video": 80}` is `requests.video=80`. In a dict, the
    value under "" is the plain one. `requests_in={"noon": 40}` is `requests@noon=40`.

    >>> network = Builder().node("origin", capacity=10).client("paris", parent="origin", requests=2.5).build()
    >>> network.root.cost, network.clients[0].requests
    (10, Fraction(5, 2))
    """

    def __init__(self) -> None:
        self._statements: list[str] = []

    def node(self, name: Name, parent: Name | None = None, **keys: Value) -> Self:
        return self._add("node", _name(name), *_parent(parent), *_pairs(keys))

    def client(self, name: Name, parent: Name | None = None, **keys: Value) -> Self:
        return self._add("client", _name(name), *_parent(parent), *_pairs(keys))

    def link(self, name: Name, to: Name, **keys: Value) -> Self:
        return self._add("link", _name(name), f"to={_name(to)}", *_pairs(keys))

    def reach(self, reach: str) -> Self:
        """`reach` is "ancestors" or "anywhere"."""
        return self._add("reach", word_for(reach))

    def default(self, kind: str, **keys: Value) -> Self:
        """`kind` is "node" or "client"."""
        return self._add("default", word_for(kind), *_pairs(keys))

    def policy(self, policy: str) -> Self:
        return self._add("policy", word_for(policy))

    def object(self, name: Name, **keys: Value) -> Self:
        return self._add("object", _name(name), *_pairs(keys))

    def server(self, name: Name, **keys: Value) -> Self:
        return self._add("server", _name(name), *_pairs(keys))

    def scenario(self, name: Name, **keys: Value) -> Self:
        return self._add("scenario", _name(name), *_pairs(keys))

    def survive(self, loss: str, **keys: Value) -> Self:
        """`loss` is "site" or "server"."""
        return self._add("survive", word_for(loss), *_pairs(keys))

    def minimize(self, **keys: Value) -> Self:
        return self._add("minimize", *_pairs(keys))

    def budget(self, **keys: Value) -> Self:
        return self._add("budget", *_pairs(keys))

    def units(self, **keys: str | None) -> Self:
        return self._add("units", *_pairs(keys))

    def build(self) -> Instance:
        """Raises `InputError` with every error, each shown in its statement. A line's number is that of its call."""
        return analyse("\n".join(self._statements), "<Builder>").instance

    def _add(self, *words: str) -> Self:
        self._statements.append(" ".join(words))
        return self


def word_for(value: object) -> str:
    """A value as a file would have it. What is none stays one word, for the language to refuse in its place."""
    if is_truth_value(value):
        return "true" if value else "false"
    text = str(value) if plain_number(value) is None else number_text(value)
    return text if ONE_WORD.fullmatch(text) else json.dumps(text)


def _name(name: object) -> str:
    if not isinstance(name, str | SupportsIndex):
        raise InputError(f"a name is a text or a whole number, not {name!r}")
    return quoted(str(name))


def _parent(parent: Name | None) -> list[str]:
    return [] if parent is None else [f"parent={_name(parent)}"]


def _pairs(keys: Mapping[str, Value]) -> Iterator[str]:
    for written, given in keys.items():
        key, mark, suffix = split_key(IN_SCENARIO if written == "requests_in" else written)
        for name, value in given.items() if isinstance(given, Mapping) else [(suffix, given)]:
            if value is not None:
                yield f"{word_for(key)}{'' if name == '' else (mark or '.') + _name(name)}={word_for(value)}"
