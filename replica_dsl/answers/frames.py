"""Tables as pandas DataFrames, and as HTML for a notebook. pandas is optional, and is loaded on first use."""

import html
from typing import TYPE_CHECKING

from replica_dsl.answers.tables import CellKind, ResultTable, Value
from replica_solvers.model.decimals import decimal_text

if TYPE_CHECKING:
    from pandas import DataFrame

MOST_ROWS_SHOWN = 60


def data_frame(table: ResultTable) -> "DataFrame":
    """Names are text, counts are integers, and all else is float: `inf` for unlimited, NaN where there is no figure."""
    try:
        import pandas
    except ImportError as error:
        raise ImportError('table() needs pandas; install it with: pip install "replica-dsl[tables]"') from error

    columns = {}
    for place, (name, kind) in enumerate(table.columns.items()):
        values = [row[place] for row in table.rows]
        if kind is CellKind.TEXT:
            columns[name] = pandas.Series(values, dtype=None if values else object)
        elif kind is CellKind.FLAG:
            columns[name] = pandas.Series(values, dtype=bool)
        elif kind is CellKind.COUNT and None not in values:
            columns[name] = pandas.Series(values, dtype="int64")
        else:
            columns[name] = pandas.Series(values, dtype="float64")
    return pandas.DataFrame(columns)


def html_table(table: ResultTable) -> str:
    """The first rows, without the columns that are empty. It does not need pandas."""
    rows = table.rows[:MOST_ROWS_SHOWN]
    shown = [(i, *column) for i, column in enumerate(table.columns.items()) if any(row[i] is not None for row in rows)]
    head = "".join(_cell("th", kind, name) for _, name, kind in shown)
    body = ["<tr>" + "".join(_cell("td", kind, _text(kind, row[i])) for i, _, kind in shown) + "</tr>" for row in rows]
    more = f"<p>… and {len(table.rows) - len(rows):,} more rows</p>" if len(table.rows) > len(rows) else ""
    return "\n".join([f"<table><thead><tr>{head}</tr></thead><tbody>", *body, f"</tbody></table>{more}"])


def _cell(tag: str, kind: CellKind, text: str) -> str:
    return f'<{tag} style="text-align: {"left" if kind is CellKind.TEXT else "right"}">{html.escape(text)}</{tag}>'


def _text(kind: CellKind, value: Value) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    if kind is CellKind.PART:
        return f"{float(value):.2%}"
    return f"{float(value):.3f}" if kind is CellKind.MEAN else decimal_text(value)
