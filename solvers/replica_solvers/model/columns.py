"""The vertices of a tree as columns, so that a million of them need not be a million objects.

A *row* is the number of a vertex in file order. A *profile* is a vertex that stands for all those with the same values:
every attribute of it holds for them too, but for `name` and `parent`. So a new key needs no change here.
"""

from array import array
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import fields, replace
from functools import cached_property
from itertools import compress, count, repeat
from typing import Self, cast

from replica_solvers.model.column import Column
from replica_solvers.model.vertices import Node, Vertex

NO_ROW = -1


def indices(numbers: Iterable[int]) -> Sequence[int]:
    """In a tenth of the memory of a list, which also makes it several times quicker to read out of order."""
    return array("i", numbers)


class Names(Sequence[str]):
    """The names of some vertices, kept as their rows."""

    def __init__(self, every_name: Sequence[str], rows: Sequence[int]) -> None:
        if min(rows, default=0) < 0:
            raise IndexError("a row is negative")
        self.every_name, self.rows = every_name, rows

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, index: int) -> str:  # type: ignore[override]
        return self.every_name[self.rows[index]]

    def __iter__(self) -> Iterator[str]:
        return map(self.every_name.__getitem__, self.rows)

    def only(self, chosen: Sequence[object]) -> "Names":
        """Those for which `chosen` is true."""
        return self if all(chosen) else Names(self.every_name, indices(compress(self.rows, chosen)))


class Columns:
    """`names`, `parent` and `profiles` are by row. Raises `ValueError` unless the vertices form one tree."""

    def __init__(self, names: Sequence[str], parents: Sequence[str | None], profiles: Column[Vertex]) -> None:
        if len(set(names)) < len(names):
            raise ValueError(f'two vertices have the same name, "{Counter(names).most_common(1)[0][0]}"')
        self.names, self.profiles = names, profiles
        self._made: dict[int, Vertex] = {}
        is_node = list(profiles.map(lambda profile: isinstance(profile, Node)))
        self._row_of_node: dict[str | None, int] = dict(compress(zip(names, count()), is_node))
        self.parent = indices(map(self._row_of_node.get, parents, repeat(NO_ROW)))
        root = next((row for row in self._row_of_node.values() if parents[row] is None), None)
        if root is None:
            raise ValueError("no node is the root")
        self.top_down = self._depth_first(root)  # the rows of the nodes, each before its subtree
        if self.parent.count(NO_ROW) > 1 or len(self.top_down) < len(self._row_of_node):
            raise ValueError(f"the vertices do not form one tree below the root: {self._why_no_tree(parents)}")

    @classmethod
    def of(cls, vertices: Iterable[Vertex]) -> Self:
        """Each vertex is its own profile."""
        each = tuple(vertices)
        profiles = Column(range(len(each)), dict(enumerate(each)))
        columns = cls([vertex.name for vertex in each], [vertex.parent for vertex in each], profiles)
        columns.vertices = each
        return columns

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def node_profiles(self) -> Column[Node]:
        """In the order of `top_down`."""
        return cast(Column[Node], self.profiles.take(self.top_down))

    @cached_property
    def vertices(self) -> tuple[Vertex, ...]:
        vertices, parents = list(self.profiles), [*self.names, None]
        lacking = [row for row, profile in enumerate(vertices) if profile.name != self.names[row]]
        for kind in {type(vertices[row]) for row in lacking}:
            rows = [row for row in lacking if type(vertices[row]) is kind]
            profiles = self.profiles.take(rows)
            values: dict[str, Iterable[object]] = {each.name: profiles.of(each.name) for each in fields(kind)}
            values |= {"name": [self.names[row] for row in rows], "parent": [parents[self.parent[row]] for row in rows]}
            for row, vertex in zip(rows, _made_from(kind, values, len(rows)), strict=True):
                vertices[row] = self._made.get(row, vertex)
        return tuple(vertices)

    def vertex(self, row: int) -> Vertex:
        """The very object that `vertices` has, without making the others."""
        if "vertices" in vars(self):
            return self.vertices[row]
        profile, name, above = self.profiles[row], self.names[row], self.parent[row]
        if name != profile.name and row not in self._made:
            self._made[row] = replace(profile, name=name, parent=None if above == NO_ROW else self.names[above])
        return self._made.get(row, profile)

    def node(self, row: int) -> Node:
        return cast(Node, self.vertex(row))

    def where(self, test: Callable[[Vertex], object]) -> Iterator[Vertex]:
        """The vertices whose profile passes, in file order."""
        return map(self.vertex, self.profiles.where(test))

    def nodes_where(self, test: Callable[[Node], object]) -> Iterator[Node]:
        return cast(Iterator[Node], self.where(lambda profile: isinstance(profile, Node) and test(profile)))

    def any_link(self, test: Callable[[Vertex], object]) -> bool:
        """Whether a vertex passes that has a link to a parent, as all but the root have."""
        return any(row != self.top_down[0] for row in self.profiles.where(test))

    def row_of(self, name: str) -> int:
        """NO_ROW if no vertex is named so."""
        return self._row_of_node[name] if name in self._row_of_node else self._row_of_vertex.get(name, NO_ROW)

    def rows_of(self, names: Sequence[str]) -> Sequence[int]:
        if isinstance(names, Names) and names.every_name is self.names:
            return names.rows
        are_nodes = all(map(self._row_of_node.__contains__, names))  # which saves indexing every name
        return indices(map((self._row_of_node if are_nodes else self._row_of_vertex).get, names, repeat(NO_ROW)))

    def changed(self, change: Callable[[Vertex], Vertex]) -> Self:
        """The same tree with other values. `change` is given each profile, and keeps its kind, name and parent."""
        return self._with(self.profiles.map(change))

    def replaced(self, vertices: Iterable[Vertex]) -> Self:
        """The same tree, with each of these for the vertex of its name, whose kind and parent it must have."""
        return self._with(self.profiles.replaced({self.row_of(vertex.name): vertex for vertex in vertices}))

    def _with(self, profiles: Column[Vertex]) -> Self:
        columns = copy(self)
        columns.profiles, columns._made = profiles, {}
        for stale in ("node_profiles", "vertices"):
            vars(columns).pop(stale, None)
        return columns

    @cached_property
    def _row_of_vertex(self) -> dict[str, int]:
        return dict(zip(self.names, count()))

    def _depth_first(self, root: int) -> Sequence[int]:
        """Children come in file order."""
        parent, none = self.parent, array("i", [NO_ROW])
        first_child, next_sibling = none * len(self), none * len(self)
        for row in reversed(self._row_of_node.values()):
            if (above := parent[row]) != NO_ROW:
                next_sibling[row], first_child[above] = first_child[above], row
        order, stack = array("i"), [root]
        while stack:
            row = stack.pop()
            while row != NO_ROW:
                order.append(row)
                if (sibling := next_sibling[row]) != NO_ROW:
                    stack.append(sibling)
                row = first_child[row]
        return order

    def _why_no_tree(self, parents: Sequence[str | None]) -> str:
        for row, (name, parent) in enumerate(zip(self.names, parents, strict=True)):
            if parent is None and row != self.top_down[0]:
                return f'"{name}" has no parent'
            if parent is not None and parent not in self._row_of_node:
                return f'the parent of "{name}" is "{parent}", and no node is named so'
        unreached = set(self._row_of_node.values()).difference(self.top_down)
        return f'the parents above "{min(self.names[row] for row in unreached)}" form a cycle'


def _made_from(kind: type[Vertex], columns: Mapping[str, Iterable[object]], number: int) -> list[Vertex]:
    """Fills the slots of many vertices a column at a time, which is several times quicker than calling their class."""
    vertices = [object.__new__(kind) for _ in range(number)]
    for name, values in columns.items():
        deque(map(getattr(kind, name).__set__, vertices, values), maxlen=0)
    return vertices
