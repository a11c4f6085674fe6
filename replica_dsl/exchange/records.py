"""The language's statements as plain records: the form that every format is read into and written from."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from replica_dsl.errors import InputError
from replica_dsl.exchange.names import escaped, unescaped
from replica_dsl.exchange.notes import Notes, some
from replica_dsl.language import Diagnostic, analyse, quoted
from replica_dsl.language.keys import CLIENT_KEYS, KEYS, KEYS_OF, NODE_KEYS
from replica_dsl.language.limits import MOST_ERRORS
from replica_dsl.language.writer import value_text
from replica_dsl.report.text import printable
from replica_solvers.model import UNLIMITED, Client, Instance, Objective, Vertex

NODE_ONLY_KEYS = tuple(key for key in NODE_KEYS if key not in CLIENT_KEYS)
PER_OBJECT_KEYS = tuple(key for key in NODE_KEYS if KEYS[key].per_object)
SETTING_KEYS = {"policy": (), "object": KEYS_OF["object"], "minimize": KEYS_OF["minimize"]}
UNWRITTEN = {"qos": UNLIMITED, "service": 0, "pinned": False, "writes": 0, "bandwidth": UNLIMITED}
MOST_MESSAGES = 10


@dataclass(slots=True)
class Record:
    kind: str  # a keyword of the language, or "link"
    name: str = ""
    parent: str | None = None
    values: dict[str, str] = field(default_factory=dict)  # by key, as the language writes them
    given: dict[str, object] = field(default_factory=dict)  # what the file says, by heading
    row: str | None = None  # where a table has it, as in "row 3"
    label: str | None = None  # its name in the file, if others share that

    @property
    def place(self) -> str:
        return self.row or printable(f"{self.kind} {self.name[:80]}".strip())


def settings_of(instance: Instance) -> Iterator[Record]:
    if instance.policy:
        yield Record("policy", instance.policy.value)
    for kind in instance.objects:
        yield Record("object", str(kind.name), values={"size": value_text(kind.size), "work": value_text(kind.work)})
    if instance.objective != Objective():
        yield Record("minimize", values={key: value_text(value) for key, value in instance.objective._asdict().items()})


def record_of(vertex: Vertex, spell: Callable[[str], str] = escaped) -> Record:
    """`spell` writes the name of an object in a key."""
    unwritten = UNWRITTEN if vertex.parent is not None else UNWRITTEN | {"latency": 1}
    plain = {key: getattr(vertex, key) for key in NODE_KEYS if hasattr(vertex, key)}
    values = {key: value_text(value) for key, value in plain.items() if value != unwritten.get(key)}
    for name, overrides in (vertex.overrides or {}).items():
        values |= {f"{key}.{spell(name)}": value_text(value) for key, value in overrides.items()}
    return Record("client" if isinstance(vertex, Client) else "node", vertex.name, vertex.parent, values)


def implied_objects(records: Sequence[Record], notes: Notes) -> list[Record]:
    """Where no object is declared, a key such as `requests.video` declares one."""
    if any(record.kind == "object" for record in records):
        return []
    keys = dict.fromkeys(key for record in records for key in record.values if key.startswith("requests."))
    names = [unescaped(key.removeprefix("requests.")) for key in keys]
    if names:
        notes.warn(f"read {some(list(keys))} as the requests for separate objects, each with size 1 and work 1")
    return [Record("object", name) for name in names]


def instance_of(records: Sequence[Record], notes: Notes) -> Instance:
    """The language judges the records, one to a line, so an import means and refuses exactly what a file would."""
    analysis = analyse("\n".join(map(_statement, records)))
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


def _statement(record: Record) -> str:
    words = [record.kind] if record.kind == "minimize" else [record.kind, quoted(record.name)]
    if record.parent is not None:
        words.append(f"parent={quoted(record.parent)}")
    for key, value in record.values.items():
        plain, dot, kind = key.partition(".")
        words.append(f"{plain}.{quoted(unescaped(kind))}={value}" if dot else f"{key}={value}")
    return " ".join(words)
