"""A tree whose rows give the way from its root, and no parent: in a column for each level, or as a path."""

import csv
import re
from collections.abc import Iterable, Sequence
from itertools import takewhile

from replica_dsl.common.errors import InputError
from replica_dsl.exchange.basics import headings
from replica_dsl.exchange.basics.cells import stands_for_blank
from replica_dsl.exchange.basics.names import escaped, likeness, name_in
from replica_dsl.exchange.basics.notes import Notes, shown, some
from replica_dsl.exchange.basics.numerals import is_amount
from replica_dsl.exchange.basics.options import ImportOptions
from replica_dsl.exchange.tables import layouts, shorthand
from replica_dsl.exchange.tables.sheets import (
    PARENT_POSITION,
    POSITION,
    Header,
    Sheet,
    SheetRow,
    SheetTable,
    headings_in,
)

LEVEL = re.compile(r"(?:level|lvl|tier|l) (\d{1,2})")
SEPARATORS = ("->", ">", "→", "»", "::", "/", "\\", "|", ".")  # the first that a path has counts
NAME = "name in the tree"  # the column that `unfold` adds

Path = tuple[str, ...]


def find_header(sheets: Sequence[Sheet], options: ImportOptions, notes: Notes) -> Header | None:
    """Its roles are "level 1", "level 2" and so on, or else "path" and perhaps "name"."""
    asked = options.columns_of()
    rows = [(sheet, row) for sheet in sheets for row in sheet.head]
    for sheet, row in rows:
        if roles := _stated(list(headings_in(row).values()), asked, options):
            return Header(sheet, row, roles)
    if wanted := asked.get("levels", asked.get("path")):
        raise layouts.no_header(sheets, shown(wanted), options)
    for sheet in (sheet for sheet in sheets if sheet.head and not options.name):
        row = max(sheet.head, key=lambda row: len(set(map(str, row.cells.values()))))
        if roles := _guessed(row, [each for each in sheet.head if each.number > row.number]):
            key, what = ("path", "paths") if "path" in roles else ("levels", "levels")
            found = list(roles.values())
            option = f'--column {key}="{",".join(found)}"'
            notes.warn(
                f"no column gives parents, so read {some(found, 8)} as {what} from the root; {option} settles it"
            )
            return Header(sheet, row, roles)
    return None


def _stated(columns: Sequence[str], asked: dict[str, str], options: ImportOptions) -> dict[str, str] | None:
    """By an option, or by exact headings."""
    if "levels" in asked:
        found = [headings.named(each, columns) for each in next(csv.reader([asked["levels"]], skipinitialspace=True))]
        return _as_levels(list(map(str, found))) if all(found) else None
    numbered = sorted((int(level[1]), each) for each in columns if (level := LEVEL.fullmatch(headings.words_of(each))))
    name = layouts.vertices(columns, options)["name"]
    last = [name] if name and not layouts.is_identifier(name) else []
    if numbered[1:] and "path" not in asked:
        return _as_levels([*(heading for _, heading in numbered), *last])
    path = headings.named(asked["path"], columns) if "path" in asked else headings.first_of(["path"], columns)
    return dict(zip(["path", "name"], dict.fromkeys([path, *last]), strict=False)) if path else None


def _guessed(header: SheetRow, rows: Sequence[SheetRow]) -> dict[str, str] | None:
    """The first columns of text: one that holds paths, or several in which each divides the one before."""
    if any(map(is_amount, header.cells.values())):
        return None
    columns = {at: each for at, each in headings_in(header).items() if not layouts.is_identifier(each)}
    texts = list(takewhile(lambda at: any(not is_amount(row.cells.get(at, 0)) for row in rows), columns))
    paths = _filled([row.cells.get(at) for at in texts] for row in rows)
    for at in texts[:1]:
        if 2 * sum(bool(re.search(r"[/\\>→»]|::", str(row.cells.get(at)))) for row in rows) >= len(rows) > 1:
            return {"path": columns[at]}
    counts = [len({tuple(map(likeness, path[: depth + 1])) for path in paths}) for depth in range(len(texts))]
    names = [{path[depth] for path in paths if path[depth:]} for depth in range(len(texts))]
    if not counts or counts[0] == counts[-1]:
        return None
    depth = counts.index(counts[-1]) + 1  # by which the rows are told apart
    while depth < len(texts) and len(names[depth]) == counts[-1] and not headings.describes(columns[texts[depth]]):
        depth += 1
    is_link_list = depth == 2 and any(path[1] in names[0] - {path[0]} for path in paths if path[1:])
    return _as_levels([columns[at] for at in texts[:depth]]) if not is_link_list else None


def _as_levels(columns: Sequence[str]) -> dict[str, str]:
    return {f"level {depth}": heading for depth, heading in enumerate(columns, start=1)}


def unfold(table: SheetTable, notes: Notes) -> list[int]:
    """Gives the rows names and parents, as nesting in JSON does. Returns the rows that were added for inner nodes."""
    shorthand.expand_dittos(table, notes)
    shorthand.drop_totals(table, (), notes)
    paths = _split_paths(table, notes) if "path" in table.roles else _level_paths(table)
    numbers: dict[Path, int] = {}  # by the likeness of each name
    for number, path in paths.items():
        if not path:
            raise InputError(f"{table.place(number)}: the name is empty")
        if (first := numbers.setdefault(tuple(map(likeness, path)), number)) != number:
            raise InputError(f"{table.place(first, number)} are both {shown('/'.join(path))}; keep one")
    rows: dict[int, dict[str, object]] = {}
    added: list[int] = []
    last = max(table.rows, default=0)
    for path in paths.values():
        parent: dict[str, object] = {}
        for depth, name in enumerate(path, start=1):
            number = numbers.setdefault(tuple(map(likeness, path[:depth])), last + len(added) + 1)
            if number not in rows:
                added += [number] * (number > last)
                cells = table.rows.get(number, {})
                rows[number] = {each: cells[each] for each in cells if each not in table.roles.values()}
                rows[number] |= {NAME: escaped(name), POSITION: number} | parent
            parent = {PARENT_POSITION: number}
    table.columns = [*(each for each in table.columns if each not in table.roles.values()), NAME, POSITION]
    table.rows, table.roles = rows, {"name": NAME, "parent": PARENT_POSITION}
    return added


def _level_paths(table: SheetTable) -> dict[int, Path]:
    levels = ([row.get(heading) for heading in table.roles.values()] for row in table.rows.values())
    return dict(zip(table.rows, _filled(levels), strict=True))


def _filled(rows: Iterable[Sequence[object]]) -> list[Path]:
    """Blanks before a row's first name stand for the names above them, as in an outline. Others skip a level."""
    paths = []
    above: list[str] = []
    for cells in rows:
        names = ["" if cell is None or stands_for_blank(cell) else name_in(cell) for cell in cells]
        first = next((depth for depth, name in enumerate(names) if name), 0)
        above = above[:first] + names[first:] if above else names
        paths.append(tuple(filter(None, above)))
    return paths


def _split_paths(table: SheetTable, notes: Notes) -> dict[int, Path]:
    """A path may end in its row's name, or stop at the parent."""
    texts = {number: name_in(row.get(table.roles["path"], "")) for number, row in table.rows.items()}
    separator = next((each for each in SEPARATORS if any(each in text for text in texts.values())), SEPARATORS[0])
    notes.tell(f"split the paths at {shown(separator.strip())}")
    paths = {}
    for number, text in texts.items():
        path = [name.strip() for name in text.split(separator) if name.strip()]
        name = name_in(table.rows[number].get(table.roles.get("name", ""), ""))
        paths[number] = tuple([*path, name] if name and [likeness(name)] != list(map(likeness, path[-1:])) else path)
    return paths
