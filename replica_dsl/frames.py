"""Tables as pandas DataFrames. pandas is optional, and is loaded on first use."""

import math
from typing import TYPE_CHECKING

from replica_dsl.result_tables import Kind, Table, Value

if TYPE_CHECKING:
    from pandas import DataFrame


def data_frame(table: Table) -> "DataFrame":
    """Names are text, counts are integers, and all else is float: `inf` for unlimited, NaN where there is no figure."""
    try:
        import pandas
    except ImportError as error:
        raise ImportError('table() needs pandas; install it with: pip install "replica-dsl[tables]"') from error

    columns = {}
    for place, (name, kind) in enumerate(table.columns.items()):
        values = [row[place] for row in table.rows]
        if kind is Kind.TEXT:
            columns[name] = pandas.Series(values, dtype=None if values else object)
        elif kind is Kind.COUNT and None not in values:
            columns[name] = pandas.Series(values, dtype="int64")
        else:
            columns[name] = pandas.Series(map(_as_float, values), dtype="float64")
    return pandas.DataFrame(columns)


def _as_float(value: Value) -> float:
    return math.nan if value is None else float(value)
