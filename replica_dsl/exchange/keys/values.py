"""Gives each key its value, from an option, the file or a default, and says which."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import partial

from replica_dsl.common.errors import InputError
from replica_dsl.exchange.basics import headings, limits
from replica_dsl.exchange.basics.cells import TRUTH, calculated, stands_for_blank
from replica_dsl.exchange.basics.names import likeness, name_in, unescaped
from replica_dsl.exchange.basics.notes import shown, some
from replica_dsl.exchange.basics.numerals import Numerals, is_numeral, readings
from replica_dsl.exchange.basics.options import ImportOptions
from replica_dsl.exchange.basics.records import Record
from replica_dsl.exchange.basics.units import StatedUnit, plain_unit
from replica_dsl.exchange.basics.vocabulary import LINK_KEYS, NODE_ONLY_KEYS, SETTING_KEYS, VERTEX_KEYS, default_of
from replica_dsl.exchange.keys.columns import Columns, TableColumn, numerals_for, split_unit
from replica_dsl.exchange.keys.conversion import common_units
from replica_dsl.exchange.keys.declarations import Declarations, Supplements
from replica_dsl.language import quoted
from replica_dsl.language.keys import BY_TYPE, KEYS, needs_suffix, split_key
from replica_solvers.model import UNLIMITED, Unit

GEO = "geo"
SETTLES_A_BLANK = 'write "unlimited" if that is meant'


class Values:
    """Where each key's values are, and in what unit. That is settled at once, as the tree depends on the latencies."""

    def __init__(
        self,
        vertices: Columns,
        links: Columns,  # in a table, the same as the vertices
        declared: Sequence[Declarations],  # in the network's own file
        supplements: Supplements,
        separator: str | None,
        options: ImportOptions,
    ) -> None:
        self.vertices, self.links, self.declared, self.notes = vertices, links, declared, vertices.notes
        demand = supplements.demand
        self.asked = {key: source for key, source in options.sources.items() if source is not None}
        self.constants: dict[str, tuple[object, StatedUnit | None]] = {}
        self.columns: dict[str, TableColumn] = {}
        self.is_geographic = False
        self.is_export = False  # in which a limit that is left out is meant to be unlimited
        for key, source in self.asked.items():
            if not (key == "requests" and demand and _names_only(demand, source, vertices)):
                self._follow_option(key, source)
        named = [self._follow_column(key, heading) for key, heading in options.columns_of().items()]
        names: dict[str, list[str]] = {"object": [], "server": [], "scenario": []}
        names |= {each.kind: [row.name for row in each.records] for each in (*declared, *supplements.declarations)}
        self.suffixed = [*filter(None, named), *vertices.by_scenario(names.pop("scenario")), *vertices.suffixed(names)]
        limits.within(limits.MOST_COLUMNS, max(len(vertices.unused), len(links.unused)), f"{vertices.noun}s")
        plain = [key for key in VERTEX_KEYS if not needs_suffix(key)]
        self.columns |= {key: found for key in plain if key not in self.asked and (found := self._of(key).find(key))}
        self.wanted = [key for key in plain if names["server"] or key not in BY_TYPE]  # worth looking for if misspelt
        if not names["server"]:
            self._pass_over_other_slots()

        read = [*self.columns.values(), *self.suffixed, *(column for each in declared for column in each.columns)]
        self.numerals = numerals_for(read, separator, options)
        stated = {key: unit for key, (_, unit) in self.constants.items()}
        if self.is_geographic:
            stated["latency"] = plain_unit("ms", Unit.TIME)
        read += [column for each in supplements.declarations for column in each.columns]
        self.units = common_units([*read, demand] if demand else read, stated, self.notes)

    def has(self, key: str, record: Record) -> bool:
        """Whether the file gives the record this key, even if an option replaces it."""
        if key in self.constants:
            meanings = (
                headings.meaning_of(each) for each, value in record.given.items() if not stands_for_blank(value)
            )
            return any(meaning and meaning.key == key for meaning in meanings)
        return key in self.columns and self.columns[key].heading in record.given

    def fill(self, key: str, records: Sequence[Record], default: str | None = None) -> list[Record]:
        """Sets the key where there is a value, says which records get the default, and returns those."""
        if records and key in self.constants:
            self._fill_with_constant(key, records)
            return []
        if not (column := self.columns.get(key)):
            return list(records)
        missing = []
        for record in records:
            if column.heading in record.given:
                record.values[key] = self.read(column, record, self.numerals)
            else:
                missing.append(record)
        if len(missing) < len(records):
            self._say_where_from(column, missing, default or default_of(key))
        return missing

    def read(self, column: TableColumn, record: Record, numerals: Numerals) -> str:
        """The record's value in this column, as the language writes it."""
        if column.quantity is Unit.LABEL:
            return unescaped(str(record.given[column.heading]))
        if column.quantity is Unit.NAME:
            return name_in(record.given[column.heading])
        number, unit = column.amount(record)
        if column.quantity is Unit.PART:
            number, unit = split_unit(record.given[column.heading], Unit.FACTOR)
            return _text(column.key, number, record, numerals, unit.size if unit else 1)
        if unit and unit.text == "%" and column.quantity is not Unit.FACTOR:
            message = f"{shown(record.given[column.heading])} is a percentage; give the amount itself"
            raise InputError(f"{record.place}: {column.key}: {message}")
        factor = self.factor(column.quantity, unit)
        if column.per:
            factor /= Fraction(self.factor(Unit.REQUESTS, column.per))
        return _text(column.key, number, record, numerals, factor, column.quantity)

    def factor(self, quantity: Unit, unit: StatedUnit | None) -> Fraction | int:
        """What turns a number in this unit into one in the quantity's common unit."""
        if unit and quantity is Unit.FACTOR:
            return unit.size
        return unit.size / self.units[quantity].size if unit and quantity in self.units else 1

    def fill_declarations(self, declarations: Declarations, numerals: Numerals) -> Sequence[Record]:
        for column in declarations.columns:
            for record in column.records:
                record.values[column.key] = self.read(column, record, numerals)
            blank = [record.name for record in declarations.records if column.key not in record.values]
            if blank and SETTING_KEYS[declarations.kind][column.key].default == UNLIMITED:
                self.notes.warn(f"{column.key}: unlimited for {some(blank)}, where it is blank; {SETTLES_A_BLANK}")
        if declarations.kind == "link" and declarations.columns:  # the rows of a table
            for key in (key for key in LINK_KEYS if key in self.constants):
                self._fill_with_constant(key, declarations.records)
            if self.is_geographic:
                self.notes.warn("latency: the rows of the kind link keep their own, and are not measured on the map")
        return declarations.records

    def fill_requests(self, vertices: Sequence[Record], has_demand_table: bool) -> None:
        senders = [vertex for vertex in vertices if vertex.kind == "client"] or vertices
        self.fill("requests", senders if "requests" in self.constants else vertices)
        if not has_demand_table and not any(map(_requests_given, vertices)):
            self.notes.warn(f"requests: none given, so 1 from each {senders[0].kind}; set --requests or --demand")
            assign("requests", "1", senders)

    def fill_qos(self, vertices: Sequence[Record]) -> None:
        senders = [vertex for vertex in vertices if _requests_given(vertex)]
        self.fill_or_default("qos", senders if "qos" in self.constants else vertices)
        unit = self.units.get(Unit.TIME)
        has_latency = self.is_geographic or "latency" in self.columns | self.constants
        if unit and unit.dimension != "hops" and not has_latency:
            self.notes.warn(f"units: no latency is given, so each link counts as 1 {unit.text}; set --latency")

    def fill_or_default(self, key: str, records: Sequence[Record]) -> None:
        if records and len(self.fill(key, records)) == len(records):
            hint = " on every link: distance counts hops" if key == "latency" else ""
            self.notes.tell(f"{key}: none given, so {default_of(key)}{hint}; set --{key}")

    def fill_root_link(self, vertices: Iterable[Record]) -> None:
        """A root has no link, but a file may give it one. The language keeps it, and warns of it."""
        for root in (vertex for vertex in vertices if vertex.parent is None):
            for key in LINK_KEYS:
                if self.links is not self.vertices and key in root.given:
                    self.vertices.used.add(key)
                    root.values[key] = _text(key, root.given[key], root, self.numerals)
                elif key in self.columns and self.has(key, root):
                    root.values[key] = self.read(self.columns[key], root, self.numerals)

    def fill_the_rest(self, vertices: Sequence[Record]) -> None:
        """The suffixed keys, and those of every vertex that need no rule of their own."""
        for key in VERTEX_KEYS:
            if key not in (*NODE_ONLY_KEYS, *LINK_KEYS, "requests", "qos"):
                self.fill(key, vertices)
        columns = {column.heading: column for column in self.suffixed}
        for vertex in vertices if columns else ():
            for column in filter(None, map(columns.get, vertex.given)):
                text = self.read(column, vertex, self.numerals)
                is_idle = text == "0" and column.key.partition(".")[0] in BY_TYPE and "slots" not in vertex.values
                if not is_idle:
                    vertex.values[column.key] = text

    def report(self, vertices: Sequence[Record]) -> None:
        """Says what was guessed of the numbers, and what was not used."""
        self.numerals.report(self.notes)
        if transit := self.columns.get("transit"):
            self._report_transit(transit)
        for key in NODE_ONLY_KEYS:
            if names := [vertex.name for vertex in vertices if vertex.kind == "client" and self.has(key, vertex)]:
                self.notes.warn(f"{key}: left out for {some(names)}, since a client has none")
        for key, column in self.columns.items():  # a default for all of a graph is on both its vertices and its links
            other = self.vertices if key in LINK_KEYS else self.links
            if column.heading in other.unused and other.is_uniform(column.heading):
                other.used.add(column.heading)
        for columns in dict.fromkeys([self.links, self.vertices]):
            keys = [key for key in VERTEX_KEYS if self._of(key) is columns]
            columns.report_unused(partial(columns.advice, keys=keys, settled=self.asked))

    def _report_transit(self, column: TableColumn) -> None:
        """A column of that name may as well hold traffic."""
        heading, traffic = shown(column.heading), self.units.get(Unit.REQUESTS)
        if not column.per:
            if not self.is_export and "transit" not in self.asked:
                read = f"read {heading} as the price of each unit of a link's peak traffic"
                self.notes.warn(f"{read}; --transit {heading} settles it")
        elif traffic is None:
            self.notes.warn(f"units: took the requests to be in {column.per.text}, as {heading} is a price for those")
        elif traffic.dimension != column.per.dimension:
            raise InputError(f"{heading} is a price for {column.per.text}, and the requests are in {traffic.text}")
        elif traffic.size != column.per.size:
            self.notes.warn(f"units: converted {heading} to a price for each {traffic.text}")

    def _pass_over_other_slots(self) -> None:
        """With no type of server, slots beside a capacity are something else, such as those of a chassis."""
        slots = None if "slots" in self.asked else self.columns.get("slots")
        if slots and ("capacity" in self.constants or any(self.has("capacity", each) for each in slots.records)):
            del self.columns["slots"]
            self.notes.warn(f"the {self.vertices.noun} {shown(slots.heading)} is not used, as no server is declared")

    def _of(self, key: str) -> Columns:
        return self.links if key in LINK_KEYS else self.vertices

    def _follow_option(self, key: str, source: object) -> None:
        """A heading comes first, so that `--requests 2030` can name a column."""
        columns = self._of(key)
        number, unit = split_unit(source, VERTEX_KEYS[key].unit)
        is_heading = isinstance(source, str) and headings.exactly(source, columns.all)
        if is_heading and is_numeral(number):
            self.notes.warn(f"--{key}: took {shown(source)} for the {columns.noun} of that name, not for a number")
        if not is_heading and is_numeral(number):
            if "," in str(source):
                raise InputError(f"--{key}: write {shown(source)} with a decimal point and no commas")
            self.constants[key] = readings(number).get(".", number) if isinstance(number, str) else number, unit
        elif not is_heading and key == "latency" and str(source).lower() == GEO:
            self.is_geographic = True
        elif columns.records:
            self.columns[key] = columns.take(key, columns.heading_for(key, str(source), may_be_number=True))

    def _follow_column(self, key: str, heading: str) -> TableColumn | None:
        """Follows `--column` for a key of vertices. A suffixed key's column is returned."""
        plain, _, suffix = split_key(key)
        if plain not in VERTEX_KEYS:
            return None
        columns = self._of(plain)
        self.asked[key] = heading
        if not heading:
            return None
        column = columns.take(key, columns.heading_for(key, heading, may_be_number=False), VERTEX_KEYS[plain].unit)
        if suffix or needs_suffix(plain):
            return column
        self.columns[key] = column
        return None

    def _fill_with_constant(self, key: str, records: Sequence[Record]) -> None:
        number, unit = self.constants[key]
        text = self.numerals.text(number, self.factor(VERTEX_KEYS[key].unit, unit))
        assign(key, text, records)
        replaced = f", in place of the {self._of(key).noun}" if any(self.has(key, each) for each in records) else ""
        self.notes.tell(f"{key}: {text} everywhere{replaced}")

    def _say_where_from(self, column: TableColumn, missing: Sequence[Record], default: str | None) -> None:
        key = column.key
        text = f"{key}: from the {self._of(key).noun} {shown(column.heading)}"
        if missing and default:
            text += f"; {default} for the {len(missing):,} without it: {some([record.name for record in missing])}"
        is_lifted = default == "unlimited" and any(key != "qos" or _requests_given(each) for each in missing)
        if is_lifted and not self.is_export:
            self.notes.warn(f"{text}; {SETTLES_A_BLANK}")
        elif missing and default and (key in self.asked or key == "latency" or default != default_of(key)):
            self.notes.warn(text)
        elif missing or key in self.asked or column.heading.lower() != key:
            self.notes.tell(text)


def _names_only(demand: TableColumn, source: object, vertices: Columns) -> bool:
    """Whether `--requests` names a column of the demand table, and none of the network."""
    is_there = isinstance(source, str) and headings.named(source, [demand.heading])
    return bool(is_there) and not headings.named(str(source), vertices.all)


def _text(
    key: str,
    value: object,
    record: Record,
    numerals: Numerals,
    factor: Fraction | int = 1,
    quantity: Unit | None = None,
) -> str:
    try:
        if KEYS[split_key(key)[0]].numeric and quantity is not Unit.WORD:
            return numerals.text(calculated(value), factor)
        word = likeness(str(calculated(value)).strip())
        return quoted(TRUTH.get(word, word))
    except InputError as error:
        raise InputError(f"{record.place}: {key}: {error}") from error


def assign(key: str, text: str, records: Iterable[Record]) -> None:
    for record in records:
        record.values[key] = text


def _requests_given(vertex: Record) -> bool:
    return any(key.startswith("requests") for key in vertex.values)
