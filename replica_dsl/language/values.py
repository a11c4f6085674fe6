"""Reads a statement's pairs: checks each key against the statement, and each value against its key."""

import re
from collections.abc import Collection
from functools import lru_cache, partial
from typing import Any

from replica_dsl.language.diagnostics import Fault, Findings, shown
from replica_dsl.language.grammar import grammar
from replica_dsl.language.keys import KEYS, KEYS_OF
from replica_dsl.language.names import QUOTES, mentioned, quoted, read_name
from replica_dsl.language.numbers import parse_number
from replica_dsl.language.source import Span
from replica_dsl.language.spelling import Speller, nearest
from replica_dsl.language.strays import keyword_as_key, one_of
from replica_dsl.language.syntax import Pair, Statement, Syntax

Field = str | tuple[str, str]  # a key, or a key and an object
Values = dict[Field, Any]

MOST_REMEMBERED = 2**17  # pairs, for each kind of statement
WORD_WITH_STRINGS = re.compile(r'(?>"(?>\\.|[^"\\\n])*+"?|[^\s"]++)++')
SYNONYMS = {
    "inf": "unlimited", "infinity": "unlimited", "infinite": "unlimited", "none": "unlimited", "∞": "unlimited",
    "yes": "true", "1": "true", "no": "false", "0": "false",
    "demand": "requests", "load": "requests", "price": "cost", "delay": "latency", "distance": "latency",
    "bw": "bandwidth", "cap": "capacity",
}  # fmt: skip


class ValueReader:
    """A `key=value` that recurs is read once, so a large file shares its numbers and costs a look-up a pair."""

    def __init__(self, syntax: Syntax, findings: Findings, statements: list[Statement]) -> None:
        """`statements` are those that may declare an object."""
        self.syntax, self.findings = syntax, findings
        self.fields = Fields([each for each in statements if each.type == "OBJECT"])
        self.faulty: set[Statement] = set()  # what these seem to lack may be in the pair that could not be read
        self._known = {each: lru_cache(MOST_REMEMBERED)(partial(_read_word, self.fields, each)) for each in KEYS_OF}

    def values(self, statement: Statement, subject: str) -> Values:
        text = self.syntax.source.text[statement.name_end : statement.end]
        words = WORD_WITH_STRINGS.findall(text) if '"' in text else text.split()
        try:
            values = dict(map(self._known[subject], words))
        except Fault:
            return self._read_pairs(statement, subject)
        return values if len(values) == len(words) and not statement.broken else self._read_pairs(statement, subject)

    def _read_pairs(self, statement: Statement, subject: str) -> Values:
        """The way that suits any statement. It reports what cannot be read, and gives the rest."""
        if statement.broken:
            self.faulty.add(statement)
        values: Values = {}
        for pair in self.syntax.pairs(statement):
            span = pair.key_span
            try:
                if (field := self.fields.read(pair.key, subject)) in values:
                    raise Fault(f"{shown(pair.key)} is given twice", "keep one of them")
                span = pair.value_span
                values[field] = read_value(pair.plain_key, pair.value)
            except Fault as fault:
                self.complain(statement, span, fault)
        return values

    def complain(self, statement: Statement, span: Span, fault: Fault) -> None:
        self.faulty.add(statement)
        if not statement.broken:
            self.findings.fault(span, fault)


class Fields:
    """Reads keys, with their suffixes."""

    def __init__(self, declarations: list[Statement]) -> None:
        self.objects = {each.name for each in declarations}
        self._objects_unsure = any(each.broken for each in declarations)
        self._object_speller = Speller(self.objects)

    def read(self, written: str, subject: str) -> Field:
        key, dot, suffix = written.partition(".")
        key = key.lower()
        if key not in KEYS_OF[subject]:
            raise keyword_as_key(key) or _unknown_key(key, dot + suffix, subject)
        if not dot:
            return key
        if not KEYS[key].per_object:
            raise Fault(f"{key} is the same for every object", "remove the suffix", key)
        if not suffix:
            raise Fault(f"the name of an object is missing after {key}.")
        if (name := read_name(suffix)) in self.objects or self._objects_unsure:
            return key, name
        message = f"no object is named {mentioned(name)}"
        if close := self._object_speller.nearest(name):
            raise Fault(message, f"did you mean {mentioned(close)}?", f"{key}.{quoted(close)}")
        raise Fault(message, f"declare it: object {quoted(name)}")


def _read_word(fields: Fields, subject: str, word: str) -> tuple[Field, Any]:
    """The quick way, for a pair with no fault, and no white space around its `=`."""
    match = grammar().pair.match(word)
    if not match or not match[1] or word[match.end() :] not in ("", ","):
        raise Fault("not one whole pair")
    field = fields.read(match[1], subject)
    return field, read_value(field if isinstance(field, str) else field[0], match[2])


def read_value(key: str, written: str) -> Any:
    if key == "parent":
        return read_name(written)
    words = KEYS[key].words
    if written.lower() in words:
        return words[written.lower()]
    if not KEYS[key].numeric:
        raise unknown_word(key, written, words)
    try:
        return parse_number(written)
    except Fault as fault:
        raise _better_fault(key, written) or fault from None


def unknown_word(what: str, written: str, words: Collection[str]) -> Fault:
    message = f"{what} is {one_of(list(words))}, not {shown(written)}"
    close = _meant(written, words)
    return Fault(message, f'did you mean "{close}"?', close) if close else Fault(message)


def field_of(pair: Pair) -> Field:
    return pair.plain_key if pair.suffix is None else (pair.plain_key, pair.suffix)


def _better_fault(key: str, written: str) -> Fault | None:
    if written[0] in QUOTES:
        return Fault(f"the value of {key} takes no quotes", "remove them", written[1:-1])
    if written.endswith(";"):
        return Fault("a statement needs no semicolon", "remove it", written.rstrip(";"))
    if not _meant(written, ["unlimited"]):
        return None
    if KEYS[key].words:
        return Fault(f"{shown(written)} is not a number", 'did you mean "unlimited"?', "unlimited")
    return Fault(f"{key} cannot be unlimited", "only capacity, bandwidth and qos can")


def _unknown_key(key: str, suffix: str, subject: str) -> Fault:
    keys = KEYS_OF[subject]
    close = _meant(key, keys, cutoff=0.8 if key in KEYS else 0.6)
    if close:
        return Fault(f"{subject} has no key {shown(key)}", f'did you mean "{close}"?', close + suffix)
    if subject == "client" and key in KEYS_OF["node"]:
        return Fault(f"client has no key {shown(key)}", "only a node has; a node may have requests too")
    return Fault(f"{subject} has no key {shown(key)}", f"use {one_of(list(keys))}")


def _meant(written: str, words: Collection[str], cutoff: float = 0.6) -> str | None:
    synonym = SYNONYMS.get(written.lower())
    return synonym if synonym in words else nearest(written, words, cutoff)
