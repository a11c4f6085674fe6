"""What the caller may say about a file. Each field is an option of `rpl import`."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any, SupportsFloat

from replica_dsl.common.errors import InputError
from replica_dsl.common.files import StrPath
from replica_dsl.exchange.basics.numerals import MARKS
from replica_dsl.exchange.basics.vocabulary import OPTION_KEYS

Source = SupportsFloat | str | None  # a number, or the heading of a column or attribute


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
    title: str | None = None
    popularity: str | None = None
    space: str | None = None
    decimal: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        if unknown := [key for key in self.sources if key not in OPTION_KEYS]:
            raise TypeError(f"unexpected keyword argument {unknown[0]!r}; the keys are {', '.join(OPTION_KEYS)}")
        if self.decimal is not None and self.decimal not in MARKS:
            raise InputError(f'--decimal is "point" or "comma", not "{self.decimal}"')
        for option in ("title", "popularity", "space") if self.catalogue is None else ():
            if getattr(self, option) is not None:
                raise InputError(f"--{option} names a column of the catalogue; give that with --catalogue")
