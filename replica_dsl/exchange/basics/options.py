"""What the caller may say about a file. Each field is an option of `rpl import`."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any, SupportsFloat

from replica_dsl.common.errors import InputError, require_type
from replica_dsl.common.files import StrPath
from replica_dsl.exchange.basics.notes import shown
from replica_dsl.exchange.basics.numerals import MARKS
from replica_dsl.exchange.basics.vocabulary import OPTION_KEYS, VERTEX_KEYS
from replica_dsl.language.keys import split_key

Source = SupportsFloat | str | None  # a number, or the heading of a column or attribute

SIDE_TABLES = ("demand", "servers", "catalogue", "scenarios")
FURTHER_TABLES = ("nodes", *SIDE_TABLES)  # the options that name one
NETWORK_COLUMNS = ("name", "parent", "levels", "path", "source", "target", "kind", *VERTEX_KEYS)
OTHER_NAMES = {"catalogue.name": "catalogue.title", "catalogue.share": "catalogue.popularity"}
# The columns that an option of their own names too.
OWN_OPTIONS = {key: key for key in ("name", "parent", "source", "target", *OPTION_KEYS)}
OWN_OPTIONS |= {f"catalogue.{key}": key for key in ("title", "popularity", "space")}


@dataclass(frozen=True, eq=False)
class Frame:
    """A pandas DataFrame in the place of a file."""

    frame: Any
    name: str  # for messages


Input = StrPath | Frame


@dataclass(frozen=True, kw_only=True)
class ImportOptions:
    sources: Mapping[str, Source] = field(default_factory=dict)  # by key
    root: Hashable | None = None
    drop_unreachable: bool = False
    name: str | None = None
    parent: str | None = None
    source: str | None = None
    target: str | None = None
    sheet: str | None = None
    nodes: Input | None = None
    demand: Input | None = None
    demand_sheet: str | None = None
    servers: Input | None = None
    catalogue: Input | None = None
    scenarios: Input | None = None
    title: str | None = None
    popularity: str | None = None
    space: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)  # headings, by KEY or TABLE.KEY

    def __post_init__(self) -> None:
        if unknown := [key for key in self.sources if key not in OPTION_KEYS]:
            raise TypeError(f"unexpected keyword argument {unknown[0]!r}; the keys are {', '.join(OPTION_KEYS)}")
        if self.decimal is not None and self.decimal not in MARKS:
            raise InputError(f'--decimal is "point" or "comma", not "{self.decimal}"')
        for option in ("title", "popularity", "space") if self.catalogue is None else ():
            if getattr(self, option) is not None:
                raise InputError(f"--{option} names a column of the catalogue; give that with --catalogue")
        for key, heading in asked_columns(self.columns).items():
            table = split_key(key)[0]
            if table in SIDE_TABLES and getattr(self, table) is None and not (table == "demand" and self.demand_sheet):
                raise InputError(f"the column {key} is of a table that is not given; give it with --{table}")
            if table not in (*SIDE_TABLES, *NETWORK_COLUMNS):
                keys = ", ".join([*NETWORK_COLUMNS, *(f"{table}.KEY" for table in SIDE_TABLES)])
                raise InputError(f"no column has the key {shown(key)}; the keys are {keys}")
            if key in OWN_OPTIONS:
                option = OWN_OPTIONS[key]
                if self.sources.get(option, getattr(self, option, None)) not in (None, heading):
                    raise InputError(f"the column {key} is named by --{option} too; give one of them")
                if option not in OPTION_KEYS:
                    object.__setattr__(self, option, heading)

    def columns_of(self, table: str | None = None) -> dict[str, str]:
        """The headings that are asked for in a further table, or else in the network's, by key."""
        asked = asked_columns(self.columns)
        if table is None:
            return {key: heading for key, heading in asked.items() if key.partition(".")[0] not in SIDE_TABLES}
        asked |= {key: str(given) for key, option in OWN_OPTIONS.items() if (given := getattr(self, option, None))}
        return {key.partition(".")[2]: heading for key, heading in asked.items() if key.startswith(f"{table}.")}


def asked_columns(columns: Mapping[str, object]) -> dict[str, str]:
    """With one spelling for each key. An empty heading says that no column has the key."""
    require_type(columns, Mapping, "a heading for each key as columns", 'such as {"servers.cost": "Price"}')
    keys = (str(key).strip() for key in columns)
    return {
        OTHER_NAMES.get(key, key): "" if heading is None else str(heading)
        for key, heading in zip(keys, columns.values(), strict=True)
    }
