"""A result's summary and its table of sites, as HTML."""

from fractions import Fraction
from heapq import nlargest
from html import escape

from replica_dsl.answers.tables import CellKind, ResultTables, Value
from replica_dsl.common.text import percent, printable, rounded, whole_percent
from replica_solvers.model import UNLIMITED
from replica_solvers.model.decimals import decimal_text

MOST_ROWS = 2_000  # a browser lays out more too slowly
IN_THE_CAPTION = {"status", "policy", "storage", "read", "write", "budget_storage", "budget_sites", "basis"}
IN_FULL = {"cost", "lower_bound"}  # as the verdict has them


def summary_html(tables: ResultTables) -> str:
    if tables.result.placement is None:
        return ""
    columns, (row,) = tables["summary"]
    figures = {name: _summary_text(name, kind, value) for (name, kind), value in zip(columns.items(), row, strict=True)}
    pairs = (
        f"<div><dt>{_heading(name)}</dt><dd>{escape(words)}</dd></div>"
        for name, words in figures.items()
        if words and name not in {*IN_THE_CAPTION, "method", "seconds"}
    )
    return f"<dl>{''.join(pairs)}</dl>"


def sites_html(tables: ResultTables, places: dict[str, int]) -> str:
    """A site's name is a button that leads to its place in the tree."""
    columns, rows = tables["sites"]
    if not rows:
        return ""
    kept = {site.node for site in nlargest(MOST_ROWS, tables.sites.values(), key=lambda site: site.load)}
    caption = "Sites"
    if len(kept) < len(rows):
        caption = f"The {len(kept):,} busiest of {len(rows):,} sites; rpl solve --output plan.xlsx has them all"
    head = "".join(f"<th{_class(kind)}><button>{_heading(name)}</button></th>" for name, kind in columns.items())
    body = []
    for name, *values in (row for row in rows if row[0] in kept):
        words = escape(printable(str(name)))
        first = f'<button data-place="{places[str(name)]}">{words}</button>' if name in places else words
        cells = map(_cell, list(columns.values())[1:], values)
        body.append(f'<tr><th scope="row" class="text">{first}</th>{"".join(cells)}</tr>')
    return f"<table><caption>{caption}</caption><thead><tr>{head}</tr></thead><tbody>{''.join(body)}</tbody></table>"


def _heading(column: str) -> str:
    return column.replace("_", " ")


def _class(kind: CellKind) -> str:
    return ' class="text"' if kind is CellKind.TEXT else ""


def _cell(kind: CellKind, value: Value) -> str:
    """A figure carries the value to sort by."""
    if value is None or isinstance(value, str):
        return f"<td{_class(kind)}>{escape(_text(kind, value))}</td>"
    number = "Infinity" if value == UNLIMITED else f"{float(value):.12g}"
    bar = f' class="part" style="--part:{float(value):.0%}"' if kind is CellKind.PART else ""
    return f'<td data-value="{number}"{bar}>{escape(_text(kind, value))}</td>'


def _summary_text(name: str, kind: CellKind, value: Value) -> str:
    if isinstance(value, int | Fraction) and name in {*IN_FULL, "gap"}:
        return percent(Fraction(value)) if name == "gap" else decimal_text(value)
    return _text(kind, value)


def _text(kind: CellKind, value: Value) -> str:
    if value is None or isinstance(value, str):
        return printable(value or "")
    if value == UNLIMITED:
        return "∞"
    if kind is CellKind.COUNT:
        return f"{value:,}"
    return whole_percent(Fraction(value)) if kind is CellKind.PART else rounded(Fraction(value))
