"""Gives each key its value, from an option, the file or a default, and says which."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from replica_dsl.errors import InputError
from replica_dsl.exchange.names import heading
from replica_dsl.exchange.notes import Notes, shown, some
from replica_dsl.exchange.numerals import Numerals, is_numeral, readings
from replica_dsl.exchange.records import LINK_KEYS, NODE_ONLY_KEYS, PER_OBJECT_KEYS, SETTING_KEYS, Record
from replica_dsl.language import quoted
from replica_dsl.language.keys import KEYS
from replica_dsl.language.spelling import folded

DEFAULTS = {
    "cost": "the capacity",
    "requests": "0",
    "qos": "unlimited",
    "latency": "1",
    "bandwidth": "unlimited",
    "service": "0",
    "pinned": "false",
    "writes": "0",
}
TRUTH = {"true": "true", "yes": "true", "1": "true", "false": "false", "no": "false", "0": "false"}


@dataclass
class Values:
    sources: Mapping[str, object]  # by key: a number, or the name of an attribute or column
    numerals: Numerals
    notes: Notes
    noun: str  # "attribute" or "column"
    used: set[str] = field(default_factory=set)

    def is_constant(self, key: str) -> bool:
        return key in self.sources and is_numeral(self.sources[key])

    def origin(self, key: str) -> str:
        """The attribute or column that holds the key."""
        return key if self.is_constant(key) else heading(self.sources.get(key, key))

    def reads(self, name: str) -> bool:
        """Whether an attribute or column holds the values of some key."""
        return name.partition(".")[0] in KEYS.keys() - {"parent"} or name in map(self.origin, self.sources)

    def fill(self, key: str, records: Sequence[Record], default: str | None = None) -> list[Record]:
        """Sets the key where there is a value, says which records get the default, and returns those."""
        if not records:
            return []
        origin, default = self.origin(key), default or DEFAULTS.get(key)
        self.used.add(origin)
        if self.is_constant(key):
            self._fill_with_constant(key, records)
            return []
        missing = []
        for record in records:
            if origin in record.given:
                record.values[key] = self.text(key, record.given[origin], record.place)
            else:
                missing.append(record)
        if len(missing) < len(records):
            self._say_where_from(key, missing, default)
        elif key in self.sources:
            raise InputError(f"--{key}: {self._no_such_origin(key, records)}")
        return missing

    def text(self, key: str, value: object, place: str) -> str:
        if not KEYS[key.partition(".")[0]].numeric:
            word = folded(str(value))
            return quoted(TRUTH.get(word, word))
        try:
            return self.numerals.text(value)
        except InputError as error:
            raise InputError(f"{place}: {key}: {error}") from error

    def fill_setting(self, record: Record) -> Record:
        for key in SETTING_KEYS[record.kind]:
            if key in record.given:
                self.used.add(key)
                record.values[key] = self.text(key, record.given[key], record.place)
        return record

    def fill_nodes(self, nodes: Sequence[Record], no_capacity: str | None) -> None:
        """`no_capacity` is for a node that lacks one while others have theirs."""
        missing = self.fill("capacity", nodes, no_capacity)
        if len(missing) == len(nodes):
            self.notes.warn("capacity: none given, so unlimited; set --capacity")
            no_capacity = "unlimited"
        if no_capacity:
            assign("capacity", no_capacity, missing)
        if all(node.values.get("capacity") == "unlimited" for node in nodes) and not self._has("cost", nodes):
            self.notes.warn("cost: none given, so 1 for each replica; set --cost")
            assign("cost", "1", nodes)
        elif len(self.fill("cost", nodes)) == len(nodes):
            self.notes.tell("cost: none given, so each node's capacity; set --cost")
        self.fill("service", nodes)
        self.fill("pinned", nodes)

    def fill_requests(self, vertices: Sequence[Record], has_demand_table: bool) -> None:
        senders = [vertex for vertex in vertices if vertex.kind == "client"] or vertices
        self.fill("requests", senders if self.is_constant("requests") else vertices)
        self.fill("writes", vertices)
        if not has_demand_table and not any(map(_requests_given, vertices)):
            self.notes.warn(f"requests: none given, so 1 from each {senders[0].kind}; set --requests or --demand")
            assign("requests", "1", senders)

    def fill_qos(self, vertices: Sequence[Record]) -> None:
        senders = [vertex for vertex in vertices if _requests_given(vertex)]
        self.fill_or_default("qos", senders if self.is_constant("qos") else vertices)

    def fill_or_default(self, key: str, records: Sequence[Record]) -> None:
        if records and len(self.fill(key, records)) == len(records):
            hint = " on every link: distance counts hops" if key == "latency" else ""
            self.notes.tell(f"{key}: none given, so {DEFAULTS[key]}{hint}; set --{key}")

    def fill_root_link(self, vertices: Iterable[Record]) -> None:
        """A root has no link, but a file may give it one. The language keeps it, and warns that it has no effect."""
        for root in (vertex for vertex in vertices if vertex.parent is None):
            for key in LINK_KEYS:
                if key in root.given:
                    self.used.add(key)
                    root.values[key] = self.text(key, root.given[key], root.place)

    def fill_per_object(self, vertices: Iterable[Record]) -> None:
        for vertex in vertices:
            for key, value in vertex.given.items():
                if "." in key and key.partition(".")[0] in PER_OBJECT_KEYS:
                    self.used.add(key)
                    vertex.values[key] = self.text(key, value, vertex.place)

    def report_misplaced(self, vertices: Sequence[Record]) -> None:
        for key in NODE_ONLY_KEYS:
            origin = self.origin(key)
            if names := [vertex.name for vertex in vertices if vertex.kind == "client" and origin in vertex.given]:
                self.notes.warn(f"{key}: left out for {some(names)}, since a client has none")

    def report_unused(self, records: Iterable[Record], what: str) -> None:
        if unused := sorted({name for record in records for name in record.given} - self.used):
            self.notes.tell(f"{what} not used: {some(unused, 12)}")

    def _has(self, key: str, records: Iterable[Record]) -> bool:
        return key in self.sources or any(key in record.given for record in records)

    def _fill_with_constant(self, key: str, records: Sequence[Record]) -> None:
        source = self.sources[key]
        if "," in str(source):
            raise InputError(f"--{key}: write {shown(source)} with a decimal point and no commas")
        text = self.numerals.text(readings(source).get(".", source) if isinstance(source, str) else source)
        assign(key, text, records)
        replaced = f", in place of the {self.noun}" if any(key in record.given for record in records) else ""
        self.notes.tell(f"{key}: {text} everywhere{replaced}")

    def _say_where_from(self, key: str, missing: Sequence[Record], default: str | None) -> None:
        text = f"{key}: from the {self.noun} {shown(self.origin(key))}"
        if missing and default:
            text += f"; {default} for the {len(missing):,} without it: {some([record.name for record in missing])}"
        if missing and (key in self.sources or default != DEFAULTS.get(key)):
            self.notes.warn(text)
        elif missing or key in self.sources:
            self.notes.tell(text)

    def _no_such_origin(self, key: str, records: Sequence[Record]) -> str:
        numeric = sorted({name for record in records for name, value in record.given.items() if is_numeral(value)})
        choices = f"these hold numbers: {some(numeric, 12)}" if numeric else "none holds numbers"
        return f"{shown(self.sources[key])} is neither a number nor the name of any {self.noun} for it; {choices}"


def assign(key: str, text: str, records: Iterable[Record]) -> None:
    for record in records:
        record.values[key] = text


def _requests_given(vertex: Record) -> bool:
    return any(key.startswith("requests") for key in vertex.values)
