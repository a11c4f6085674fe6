"""The tables of a report as HTML."""

from collections.abc import Mapping, Sequence
from html import escape

from replica_dsl.answers.tables import CellKind
from replica_dsl.picture.exhibits import SHORT_TABLE, Cell, Column, Exhibit
from replica_solvers.model import UNLIMITED


def figures_html(figures: Mapping[str, str]) -> str:
    pairs = (f"<div><dt>{name}</dt><dd>{escape(words)}</dd></div>" for name, words in figures.items())
    return f'<dl class="figures">{"".join(pairs)}</dl>' if figures else ""


def exhibit_html(exhibit: Exhibit, places: Mapping[str, int] | None = None, name: str = "") -> str:
    """With `places`, a row leads to its place in the tree, and a heading sorts all the tables of this `name`."""
    title, columns, rows, total = exhibit
    if not rows:
        return ""
    if columns:
        button = "{}" if places is None else "<button>{}</button>"
        head = "".join(f"<th{_class(each)}>{button.format(escape(each.heading))}</th>" for each in columns)
        body = "".join(_row(columns, row, places or {}) for row in rows)
        foot = f"<tfoot>{_row(columns, total, {})}</tfoot>" if total else ""
        table = f'<table data-name="{name}"><thead><tr>{head}</tr></thead><tbody>{body}</tbody>{foot}</table>'
        content = f'<div class="rows">{table}</div>'
    else:
        pairs = (f"<dt>{escape(subject.text)}</dt><dd>{escape(words.text)}</dd>" for subject, words in rows)
        content = f'<dl class="pairs">{"".join(pairs)}</dl>'
    return (
        f'<section class="exhibit{" short" * (len(rows) <= SHORT_TABLE)}"><h2>{escape(title)}</h2>{content}</section>'
    )


def _row(columns: Sequence[Column], cells: Sequence[Cell], places: Mapping[str, int]) -> str:
    first, place = cells[0], places.get(str(cells[0].value))
    indent = f' style="--indent:{first.indent}"' if first.indent else ""
    head = f'<th scope="row" class="text{" strong" * first.strong}"{indent}>{_leading_to(place, first)}</th>'
    others = (
        _cell(column, cell, place if column.name == "titles" else None)
        for column, cell in zip(columns[1:], cells[1:], strict=True)
    )
    return f"<tr>{head}{''.join(others)}</tr>"


def _cell(column: Column, cell: Cell, place: int | None) -> str:
    """A figure carries the value to sort by."""
    if cell.value is None or isinstance(cell.value, str):
        return f"<td{_class(column)}>{escape(cell.text)}</td>"
    number = "Infinity" if cell.value == UNLIMITED else f"{float(cell.value):.12g}"
    bar = f' style="--part:{float(cell.value):.0%}"' if column.kind is CellKind.PART else ""
    return f'<td data-value="{number}"{_class(column)}{bar}>{_leading_to(place, cell)}</td>'


def _leading_to(place: int | None, cell: Cell) -> str:
    return escape(cell.text) if place is None else f'<button data-place="{place}">{escape(cell.text)}</button>'


def _class(column: Column) -> str:
    classes = {"text": column.is_text, "part": column.kind is CellKind.PART, "spare": not column.on_paper}
    return f' class="{names}"' if (names := " ".join(name for name, holds in classes.items() if holds)) else ""
