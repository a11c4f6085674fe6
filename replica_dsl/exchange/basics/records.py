"""The language's statements as plain records: the form that every format is read into and written from."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from replica_dsl.common.errors import InputError
from replica_dsl.common.text import printable
from replica_dsl.exchange.basics.names import escaped, unescaped
from replica_dsl.exchange.basics.notes import Notes, some
from replica_dsl.exchange.basics.vocabulary import NAMELESS, SETTING_KEYS
from replica_dsl.language import Diagnostic, analyse, quoted
from replica_dsl.language.keys import IN_SCENARIO, KEYS_OF, plain_value, split_key, suffixed_values
from replica_dsl.language.limits import MOST_ERRORS
from replica_dsl.language.writer import value_text
from replica_solvers.model import Budget, Client, Instance, Node, Objective, Reach, Unit, Vertex

# Programs that read an export count on these, so they are written even where they have their defaults.
ALWAYS_WRITTEN = {"object": ("size", "work"), "minimize": Objective._fields}
MOST_MESSAGES = 10


@dataclass(slots=True)
class Record:
    kind: str  # a keyword of the language
    name: str = ""
    parent: str | None = None
    values: dict[str, str] = field(default_factory=dict)  # by key, as the language writes them
    given: dict[str, object] = field(default_factory=dict)  # what the file says, by heading
    row: str | None = None  # where a table has it, as in "row 3"
    label: str | None = None  # its name in the file, if others share that

    @property
    def place(self) -> str:
        return self.row or printable(f"{self.kind} {self.name[:80]}".strip())

    def has_words_in(self, key: str) -> bool:
        """Such a value is kept as it is, and quoted when it is written."""
        return self.kind == "units" or key == "to"


def settings_of(instance: Instance) -> Iterator[Record]:
    if instance.policy:
        yield Record("policy", instance.policy.value)
    if instance.reach is not Reach.ANCESTORS:
        yield Record("reach", instance.reach.value)
    declared: dict[str, Sequence[object]] = {
        "object": instance.objects,
        "server": instance.servers,
        "scenario": instance.scenarios,
        "minimize": [instance.objective] * (instance.objective != Objective()),
        "budget": [instance.budget] * (instance.budget != Budget()),
    }
    for kind, items in declared.items():
        keys = [
            name
            for name, key in SETTING_KEYS[kind].items()
            if name in ALWAYS_WRITTEN.get(kind, ()) or any(getattr(item, name) != key.default for item in items)
        ]
        for item in items:
            yield Record(kind, getattr(item, "name", ""), values={key: value_text(getattr(item, key)) for key in keys})
    if instance.survive:
        yield Record("survive", instance.survive.loss.value, values={} if instance.survive.qos else {"qos": "false"})
    if any(instance.units):
        yield Record("units", values={key: label for key, label in instance.units._asdict().items() if label})


def links_of(instance: Instance) -> Iterator[Record]:
    for link in instance.links:
        values = {"to": link.to, "latency": value_text(link.latency), "bandwidth": value_text(link.bandwidth)}
        yield Record("link", link.name, values=values | ({"transit": value_text(link.transit)} if link.transit else {}))


def record_of(vertex: Vertex, spell: Callable[[str], str] = escaped) -> Record:
    """`spell` writes a key's suffix. The keys of the basic problem are always written, and the others where set."""
    record = Record("client" if isinstance(vertex, Client) else "node", vertex.name, vertex.parent)
    keys = KEYS_OF[f"default {record.kind}"]
    for name, key in keys.items():
        value = plain_value(vertex, name)
        is_optional = key.feature is not None or (name == "latency" and vertex.parent is None)
        if value is not None and not (is_optional and value == key.default):
            record.values[name] = value_text(value, signed=key.unit is Unit.DEGREES)
    if isinstance(vertex, Node) and vertex.slots is not None:
        del record.values["capacity"]
    for name in keys if vertex.overrides or "slots" in record.values else ():
        for suffix, value in suffixed_values(vertex, name).items():
            record.values[f"{name}.{spell(suffix)}"] = value_text(value)
    for scenario, requests in (vertex.requests_in or {}).items():
        record.values[IN_SCENARIO + spell(scenario)] = value_text(requests)
    return record


def implied_declarations(records: Sequence[Record], notes: Notes) -> Iterator[Record]:
    """Where no object is declared, a key such as `requests.video` declares one; and `requests@noon`, a scenario."""
    for kind, prefix, say, meaning in (
        ("object", "requests.", notes.warn, "for separate objects, each with size 1 and work 1"),
        ("scenario", IN_SCENARIO, notes.tell, "in separate scenarios"),
    ):
        if any(record.kind == kind for record in records):
            continue
        if keys := list(dict.fromkeys(key for record in records for key in record.values if key.startswith(prefix))):
            say(f"read {some(keys)} as the requests {meaning}")
            yield from (Record(kind, unescaped(key.removeprefix(prefix))) for key in keys)


def instance_of(records: Sequence[Record], notes: Notes) -> Instance:
    """The language judges the records, one to a line, so an import means and refuses exactly what a file would."""
    analysis = analyse("\n".join(map(statement, records)))
    if errors := [each for each in analysis.diagnostics if each.severity == "error"]:
        messages = [_message(error, records) for error in errors[:MOST_MESSAGES]]
        if len(errors) > MOST_MESSAGES:
            at_least = "at least " if len(errors) >= MOST_ERRORS else ""
            messages.append(f"and {at_least}{len(errors) - MOST_MESSAGES:,} more")
        raise InputError("\n".join(messages))
    for warning in analysis.diagnostics:  # the language lists a few of each kind, and counts the rest
        notes.warn(_message(warning, records))
    return analysis.instance


def _message(diagnostic: Diagnostic, records: Sequence[Record]) -> str:
    """The diagnostic with records for lines, and without advice on how to write a `.rpl` file."""
    hint = re.sub(r"on line (\d+)$", lambda line: f"at {records[int(line[1]) - 1].place}", diagnostic.hint)
    message = f"{records[diagnostic.line - 1].place}: {diagnostic.message}"
    return f"{message}; {hint}" if hint and "=" not in hint else message


def statement(record: Record) -> str:
    words = [record.kind] if record.kind in NAMELESS else [record.kind, quoted(record.name)]
    if record.parent is not None:
        words.append(f"parent={quoted(record.parent)}")
    for key, value in record.values.items():
        plain, dot, suffix = split_key(key)
        value = quoted(value) if record.has_words_in(key) else value
        words.append(f"{plain}{dot}{quoted(unescaped(suffix))}={value}" if dot else f"{key}={value}")
    return " ".join(words)
