"""Finds the parent of each row of a table, gives the rows distinct names, and makes one root."""

from collections import Counter
from collections.abc import Sequence

from replica_dsl.common.errors import InputError
from replica_dsl.common.text import counted
from replica_dsl.exchange.basics.cells import BLANKS
from replica_dsl.exchange.basics.headings import words_of
from replica_dsl.exchange.basics.names import Directory, made_unique
from replica_dsl.exchange.basics.notes import Notes, shown, some
from replica_dsl.exchange.basics.records import Record
from replica_dsl.exchange.tables import layouts
from replica_dsl.exchange.tables.references import names_under, resolve
from replica_dsl.exchange.tables.sheets import SheetTable
from replica_dsl.language.spelling import folded

NO_PARENT = BLANKS | {"(none)", "0", "0.0", "-1", "-1.0"}


class Parents:
    """The row that is the parent of each row."""

    def __init__(self, table: SheetTable, numbers: Sequence[int], notes: Notes) -> None:
        self.table, self.notes = table, notes
        self.written = names_under(table, table.roles["parent"], numbers)
        by_id = bool(set(words_of(table.roles["parent"]).split()) & set(layouts.IDS))
        self.references = resolve(set(self.written.values()), "the parents", table, numbers, notes, ids_first=by_id)
        self.rows = {row for rows in self.references.rows.values() for row in rows}

    def link(self, vertices: dict[int, Record]) -> None:
        """Sets each vertex's parent. One that has no row stays as it is written, for the language to refuse."""
        above = {number: self._row_above(number, vertices) for number in vertices if number in self.written}
        self._tell_apart(vertices, above)
        for number, row in above.items():
            if row is not None:
                vertices[number].parent = None if row == number else vertices[row].name
            elif folded(self.written[number]) not in NO_PARENT:
                vertices[number].parent = self.written[number]

    def _row_above(self, number: int, vertices: dict[int, Record]) -> int | None:
        rows = self.references.rows.get(self.written[number], [])
        if len(rows) > 1:
            raise InputError(
                f"{vertices[number].place}: the parent {shown(self.written[number])} could be that of "
                f"{self.table.place(*rows)}; give those rows distinct names, or add ids and give parents by id"
            )
        return rows[0] if rows else None

    def _tell_apart(self, vertices: dict[int, Record], above: dict[int, int | None]) -> None:
        """A name that is repeated under different parents takes the parent's as well, as in `Paris/rack 1`."""
        taken = Counter(vertex.name for vertex in vertices.values())
        shared = [number for number, vertex in vertices.items() if taken[vertex.name] > 1]
        siblings = Counter((above.get(number), vertices[number].name) for number in shared)
        has_ids = self.references.heading != self.table.roles["name"]
        shared = [number for number in shared if has_ids or siblings[above.get(number), vertices[number].name] == 1]
        for number in shared:
            vertex = vertices[number]
            vertex.label = vertex.name
            if (row := above.get(number)) is not None:
                vertex.name = made_unique(f"{vertices[row].label or vertices[row].name}/{vertex.name}", taken)
        if renamed := [vertices[number] for number in shared if vertices[number].name != vertices[number].label]:
            labels = list(dict.fromkeys(str(vertex.label) for vertex in renamed))
            example = shown(renamed[0].name)
            self.notes.warn(f"read each row with a repeated name as its own vertex, as in {example}: {some(labels)}")


def added_parents(vertices: Sequence[Record], asked: str | None, notes: Notes) -> list[Record]:
    """Where no parent has a row, as with the regions of a list of sites, `--root` adds them too."""
    parents = dict.fromkeys(vertex.parent for vertex in vertices if vertex.parent not in (None, asked))
    if not parents or any(vertex.name in parents for vertex in vertices):
        return []
    if asked is None:
        if len(parents) > 1:
            raise InputError(
                f"no parent has a row ({some(list(map(str, parents)))}); --root NAME adds them, and a node above"
            )
        return []
    notes.warn(f"added a node for each parent, since none has a row: {some(list(map(str, parents)))}")
    return [Record("node", str(name)) for name in parents]


def added_root(vertices: Sequence[Record], asked: str | None, notes: Notes) -> Record | None:
    """The node that `--root` adds above the tops, which are the rows with no parent."""
    names = Directory(vertex.name for vertex in vertices)
    tops = [vertex for vertex in vertices if vertex.parent is None]
    if asked is None:
        _refuse_without_one_top(vertices, tops, names)
        return None
    root = names.find(asked)
    if root is not None and root not in (top.name for top in tops):
        raise InputError(f"--root: {shown(root)} has a parent; in a table, --root adds a node above the rows with none")
    below = [top for top in tops if top.name != root]
    for top in below:
        top.parent = root or asked
    if root is None:
        children = [vertex.name for vertex in vertices if vertex.parent == asked]
        notes.warn(f"root: added {shown(asked)} above {some(children)}")
        return Record("node", asked)
    if below:
        notes.warn(f"root: put {some([top.name for top in below])} below {shown(root)}")
    return None


def _refuse_without_one_top(vertices: Sequence[Record], tops: Sequence[Record], names: Directory) -> None:
    if len(tops) > 1:
        raise InputError(
            f"{counted(len(tops), 'row')} have no parent ({some([top.name for top in tops])}), and a tree has "
            "one root; give them parents, or add a node above them with --root NAME"
        )
    unknown = {vertex.parent for vertex in vertices} - names.names
    if not tops and len(unknown) == 1:
        name = shown(unknown.pop())
        raise InputError(f"no row is the root, and the parent {name} has no row; add it with --root {name}")
