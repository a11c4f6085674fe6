"""What the caller may say about a file. Each field is an option of `rpl import`."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field

from replica_dsl.files import StrPath
from replica_solvers.model import Number

Source = Number | float | str | None  # a number, or the heading of a column or attribute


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
    nodes: StrPath | None = None
    demand: StrPath | None = None
    demand_sheet: str | None = None
    decimal: str | None = None
    encoding: str | None = None
