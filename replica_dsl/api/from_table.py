"""`from_table`: `rpl import` as a function."""

import warnings
from collections.abc import Hashable, Mapping
from dataclasses import fields
from os import PathLike
from typing import Any, Literal, Protocol

from replica_dsl.common.errors import require_type
from replica_dsl.exchange.basics.notes import errors_in_python, in_python
from replica_dsl.exchange.basics.options import FURTHER_TABLES, Frame, ImportOptions, Input, Source, asked_columns
from replica_dsl.exchange.importing import import_file
from replica_solvers.model import Instance


class DataFrameLike(Protocol):
    """A pandas DataFrame or Series, in words that need no pandas."""

    @property
    def iloc(self) -> Any: ...


SERIES = {"demand": "requests", "catalogue": "popularity"}  # what a Series with no name holds
TableLike = DataFrameLike | str | PathLike[str]


def from_table(
    table: TableLike,
    *,
    root: Hashable | None = None,
    name: str | None = None,
    parent: str | None = None,
    source: str | None = None,
    target: str | None = None,
    nodes: TableLike | None = None,
    demand: TableLike | None = None,
    servers: TableLike | None = None,
    catalogue: TableLike | None = None,
    scenarios: TableLike | None = None,
    title: str | None = None,
    popularity: str | None = None,
    space: str | None = None,
    columns: Mapping[str, str | None] | None = None,
    sheet: str | None = None,
    demand_sheet: str | None = None,
    drop_unreachable: bool = False,
    decimal: Literal["point", "comma"] | None = None,
    encoding: str | None = None,
    **keys: Source,
) -> Instance:
    """The network in a pandas DataFrame, or in any file that `rpl import` reads. The arguments are its options.

    The table has a row for each vertex, with the columns `name` and `parent`, or a row for each link, with `source`
    and `target`; the arguments of those names choose other columns. `nodes`, `demand`, `scenarios`, `servers` and
    `catalogue` are further tables, each a DataFrame or a path. `title`, `popularity` and `space` choose the catalogue's
    columns. `columns` names any column of any table, as in `{"servers.cost": "Price"}`.

    `keys` are the numeric keys of a vertex, such as `capacity=100`, `qos="8 ms"` or `requests="Peak load"`. Each takes
    a number for every vertex, or the heading of a column; `latency` also takes "geo".

    Each thing that is dropped, guessed or made up is a `UserWarning`. What cannot be read is an `InputError`.
    """
    arguments = dict(locals())
    given = {each.name: arguments[each.name] for each in fields(ImportOptions) if each.name in arguments}
    given |= {role: _input(given[role], role) for role in FURTHER_TABLES if given[role] is not None}
    with errors_in_python():
        given["columns"] = asked_columns({} if columns is None else columns)
        options = ImportOptions(sources=keys, **given)
        instance, notes = import_file(_input(table, "table"), options)
    for note in notes.warnings:
        warnings.warn(in_python(note), stacklevel=2)
    return instance


def _input(table: Any, role: str) -> Input:
    if hasattr(table, "iloc"):
        return Frame(
            table if hasattr(table, "columns") else table.to_frame(table.name or SERIES.get(role, role)), f"<{role}>"
        )
    hint = "pandas.DataFrame(…) makes one, and from_networkx reads a graph"
    require_type(table, str | PathLike, f"a pandas DataFrame or a path as {role}", hint)
    path: str | PathLike[str] = table
    return path
