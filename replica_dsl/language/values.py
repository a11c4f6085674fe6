"""Reads a statement's pairs: checks each key against the statement, and each value against its key."""

import json
import re
from collections.abc import Collection
from decimal import Decimal
from functools import lru_cache, partial
from typing import Any

from replica_dsl.language.diagnostics import Fault, Findings, shown
from replica_dsl.language.keys import IN_SCENARIO, KEYS, KEYS_OF, needs_suffix, split_key
from replica_dsl.language.limits import LONGEST_UNIT
from replica_dsl.language.names import ASCII_NAME, QUOTES, quoted, read_name
from replica_dsl.language.numbers import NUMBER, parse_number
from replica_dsl.language.source import Span
from replica_dsl.language.spelling import nearest
from replica_dsl.language.strays import SERVER_OR_NODE, keyword_as_key, one_of
from replica_dsl.language.suffixes import Namespace
from replica_dsl.language.syntax import Pair, Statement, Syntax
from replica_solvers.model import Key, Number, Unit
from replica_solvers.model.keys import MOST_DEGREES, MOST_SLOTS

Field = str | tuple[str, str]  # a key, or a key and its suffix; `requests@noon` is (IN_SCENARIO, "noon")
Values = dict[Field, Any]

MOST_REMEMBERED = 2**17  # pairs, for each kind of statement
WORD_WITH_STRINGS = re.compile(r'(?>"(?>\\.|[^"\\\n])*+"?|[^\s"]++)++')
PERCENTAGE = re.compile(r"[0-9]{1,9}(?:\.[0-9]{1,7})?%")
PLAIN_PARENT = re.compile(f"parent=({ASCII_NAME.pattern})")  # of all pairs, the one that recurs least
SYNONYMS = {
    "inf": "unlimited", "infinity": "unlimited", "infinite": "unlimited", "none": "unlimited", "∞": "unlimited",
    "yes": "true", "1": "true", "no": "false", "0": "false",
    "demand": "requests", "load": "requests", "price": "cost", "delay": "latency", "distance": "latency",
    "bw": "bandwidth", "cap": "capacity", "deadline": "qos", "sla": "qos",
    "cost": "storage", "nodes": "sites", "replicas": "sites", "server": "slots", "servers": "slots",
    "storage": "disk", "size": "disk", "space": "disk", "disk": "space", "popularity": "share", "views": "share",
    "latitude": "lat", "longitude": "lon", "lng": "lon", "long": "lon", "currency": "cost",
}  # fmt: skip
BOUND_ON_DISTANCE = re.compile(r"(?i)(?=.*(max|limit|bound|budget))(?=.*(latency|delay|distance|hops))")


class ValueReader:
    """A `key=value` that recurs is read once, so a large file shares its numbers and costs a look-up a pair."""

    def __init__(self, syntax: Syntax, findings: Findings, statements: list[Statement]) -> None:
        """`statements` are those that may declare an object, a type of server or a scenario."""
        self.syntax, self.findings = syntax, findings
        self.fields = Fields(statements)
        self.faulty: set[Statement] = set()  # what these seem to lack may be in the pair that could not be read
        read_word = partial(_read_word, syntax.pair_pattern, self.fields)
        self._known = {each: lru_cache(MOST_REMEMBERED)(partial(read_word, each)) for each in KEYS_OF}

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
                values[field] = read_value(KEYS_OF[subject][pair.plain_key], pair.value)
            except Fault as fault:
                self.complain(statement, span, fault)
        return values

    def complain(self, statement: Statement, span: Span, fault: Fault) -> None:
        self.faulty.add(statement)
        if not statement.broken:
            self.findings.fault(span, fault)


class Fields:
    """Reads keys, with their suffixes."""

    def __init__(self, statements: list[Statement]) -> None:
        self.objects, self.servers = Namespace("object", statements), Namespace("server", statements)
        self.scenarios = Namespace("scenario", statements)

    def read(self, written: str, subject: str) -> Field:
        name, dot, suffix = split_key(written)
        name = name.lower()
        if not (key := KEYS_OF[subject].get(name)):
            raise _unknown_key(name, dot + suffix, subject)
        if not dot:
            if needs_suffix(name):
                raise self._needs_type(name)
            return name
        if dot == "@":
            if name != "requests" or subject == "units":
                raise Fault(f"{name} is the same in every scenario", "only requests differ; remove the suffix", name)
            return IN_SCENARIO, self.scenarios.read(name, suffix)
        if "@" in suffix and suffix[0] not in QUOTES:
            hint = "write requests@SCENARIO, which the objects' shares divide, or give the scenario a growth"
            raise Fault("a key has an object or a scenario after it, not both", hint)
        if not key.suffix:
            raise Fault(f"{name} is the same for every object", "remove the suffix", name)
        return name, (self.objects if key.per_object else self.servers).read(name, suffix)

    def _needs_type(self, key: str) -> Fault:
        message, keys = f"{key} needs a type of server", [f"{key}.{quoted(name)}" for name in self.servers.names]
        if not keys:
            return Fault(message, f"declare one with server TYPE capacity=… cost=…, and write {key}.TYPE")
        return Fault(message, f"write {one_of(keys[:3])}", keys[0] if len(keys) == 1 else None)


def _read_word(pair: re.Pattern[str], fields: Fields, subject: str, word: str) -> tuple[Field, Any]:
    """The quick way, for a pair with no fault, and no white space around its `=`."""
    if (parent := PLAIN_PARENT.fullmatch(word)) and "parent" in KEYS_OF[subject]:
        return "parent", parent[1]
    match = pair.match(word)
    if not match or not match[1] or word[match.end() :] not in ("", ","):
        raise Fault("not one whole pair")
    field = fields.read(match[1], subject)
    return field, read_value(KEYS_OF[subject][key_of(field)], match[2])


def read_value(key: Key, written: str) -> Any:
    if key.unit is Unit.NAME:
        return read_name(written)
    if key.unit is Unit.LABEL:
        return _read_label(written)
    if key.unit is Unit.DEGREES:
        return _read_degrees(key.name, written)
    if key.unit is Unit.PART:
        return _read_part(key, written)
    if written.lower() in key.words:
        return key.words[written.lower()]
    if not key.numeric:
        raise unknown_word(key.name, written, key.words)
    try:
        number = parse_number(written)
    except Fault as fault:
        raise _better_fault(key, written) or fault from None
    if key.unit is Unit.COUNT and number.denominator != 1:
        raise Fault(f"{key.name} is a whole number, not {shown(written)}")
    if key.suffix == "server" and number > MOST_SLOTS:
        raise Fault(f"{shown(written)} is over the limit of {MOST_SLOTS} slots", "declare a larger type of server")
    return number


def _read_label(written: str) -> str:
    """Unlike a name, a label needs no quotes for a sign, as in `Gbit/s` or `€`."""
    label = read_name(written if written[0] in QUOTES else json.dumps(written))
    if NUMBER.fullmatch(label) or len(label) > LONGEST_UNIT or not label.isprintable():
        raise Fault(f"{shown(written)} is no unit", f"write up to {LONGEST_UNIT} characters, such as Gbps, ms or EUR")
    return label


def _read_part(key: Key, written: str) -> Number:
    try:
        part = parse_number(f"{written[:-1]}e-2" if PERCENTAGE.fullmatch(written) else written)
    except Fault as fault:
        raise Fault(f"{key.name} is a part of the whole, not {shown(written)}", "write it as 5% or 0.05") from fault
    if part > 1:
        meant = f"{written}%" if part <= 100 and PERCENTAGE.fullmatch(f"{written}%") else None
        raise Fault(f"{key.name} is at most 1, or 100%", f"did you mean {meant}?" if meant else "", meant)
    return part


def _read_degrees(key: str, written: str) -> Number:
    most, is_negative = MOST_DEGREES[key], written.startswith(("-", "−"))
    if not NUMBER.fullmatch(written) or (degrees := parse_number(written[is_negative:])) > most:
        hint = "write a decimal, such as -4.49; south and west are negative"
        raise Fault(f"{key} is in degrees from -{most} to {most}, not {shown(written)}", hint)
    return -degrees if is_negative else degrees


def unknown_word(what: str, written: str, words: Collection[str]) -> Fault:
    message = f"{what} is {one_of(list(words))}, not {shown(written)}"
    close = _meant(written, words)
    return Fault(message, f'did you mean "{close}"?', close) if close else Fault(message)


def field_of(pair: Pair) -> Field:
    if pair.scenario is not None:
        return f"{pair.plain_key}@", pair.scenario
    return pair.plain_key if pair.suffix is None else (pair.plain_key, pair.suffix)


def key_of(field: Field) -> str:
    return field if isinstance(field, str) else field[0].removesuffix("@")


def _better_fault(key: Key, written: str) -> Fault | None:
    if written[0] in QUOTES:
        return Fault(f"the value of {key.name} takes no quotes", "remove them", written[1:-1])
    if written.endswith(";"):
        return Fault("a statement needs no semicolon", "remove it", written.rstrip(";"))
    if key.unit is Unit.FACTOR and PERCENTAGE.fullmatch(written):  # to drop the sign, as for a unit, would change it
        plain = f"{Decimal(written[:-1] + 'e-2'):f}"
        return Fault(f"{key.name} is not a percentage", f"write {plain}", plain)
    if not _meant(written, ["unlimited"]):
        return None
    if key.words:
        return Fault(f"{shown(written)} is not a number", 'did you mean "unlimited"?', "unlimited")
    limits = [name for name, other in KEYS_OF[key.statements[0]].items() if "unlimited" in other.words]
    return Fault(f"{key.name} cannot be unlimited", f"only {one_of(limits)} can" if limits else "give a number")


def _unknown_key(key: str, suffix: str, subject: str) -> Fault:
    keys = KEYS_OF[subject]
    if SYNONYMS.get(key) not in keys and (fault := keyword_as_key(key)):
        return fault
    if subject == "server" and key in KEYS_OF["node"]:
        return Fault(f"server has no key {shown(key)}", SERVER_OR_NODE)
    close = _meant("qos" if BOUND_ON_DISTANCE.match(key) else key, keys, cutoff=0.8 if key in KEYS else 0.6)
    if close:
        return Fault(f"{subject} has no key {shown(key)}", f'did you mean "{close}"?', close + suffix)
    if subject == "client" and key in KEYS_OF["node"]:
        return Fault(f"client has no key {shown(key)}", "only a node has; a node may have requests too")
    return Fault(f"{subject} has no key {shown(key)}", f"use {one_of(list(keys))}")


def _meant(written: str, words: Collection[str], cutoff: float = 0.6) -> str | None:
    synonym = SYNONYMS.get(written.lower())
    return synonym if synonym in words else nearest(written, words, cutoff)
