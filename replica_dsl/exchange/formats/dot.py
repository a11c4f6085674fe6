"""Graphviz's DOT, parsed by Lark. networkx's readers of DOT leave out subgraphs and defaults, or need Graphviz."""

import html
import re
from collections import ChainMap
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cache
from itertools import islice, pairwise, product
from typing import Any

from lark import Lark, Token, Tree, UnexpectedInput

from replica_dsl.exchange.basics import limits
from replica_dsl.exchange.basics.headings import meaning_of
from replica_dsl.exchange.basics.notes import Notes, shown, some
from replica_dsl.exchange.basics.options import ImportOptions
from replica_dsl.exchange.basics.topology import Link, Topology

GRAMMAR = r"""
start: [STRICT] (GRAPH | DIGRAPH) [_id] block
block: "{" (_statement ";"?)* "}"
_statement: defaults | setting | chain
defaults: (GRAPH | NODE | EDGE) attributes
setting: _id "=" _id
chain: _end (ARROW _end)* [attributes]
_end: vertices | block | subgraph
subgraph: "subgraph"i [_id] block
vertices: vertex ("," vertex)*
vertex: _id (":" _id)*
attributes: ("[" (setting (";" | ",")?)* "]")+
_id: WORD | NUMBER | STRING | HTML

STRICT: "strict"i
GRAPH: "graph"i
DIGRAPH: "digraph"i
NODE: "node"i
EDGE: "edge"i
ARROW: "--" | "->"
WORD: /[A-Za-z_\x80-\U0010ffff][\w\x80-\U0010ffff]*/
NUMBER: /-?(\.\d+|\d+(\.\d*)?)([eE][+-]?\d+)?[A-Za-z_]*/
STRING: /"(\\.|[^"\\])*"(\s*\+\s*"(\\.|[^"\\])*")*/s
HTML: /<([^<>]|<[^<>]*>)*>/
%ignore /\s+|\/\/[^\n]*|#[^\n]*|\/\*.*?\*\//s
"""
QUOTED = re.compile(r'"((?:\\.|[^"\\])*)"', re.DOTALL)
WORD = re.compile(r'[\w.]+|""|->|--(?!-)|[{\[;,=:]')  # about one for each token
MOST_WORDS = 2_000_000  # Lark holds the whole syntax tree

ESCAPE = re.compile(r"\\(.)", re.DOTALL)
ENTITY = re.compile(r"&#?\w+;")


class Markup(str):
    """The text of an HTML label, in which a backslash escapes nothing but a name."""


@dataclass
class Scope:
    """The graph or a subgraph. One with a name may be opened again, and then goes on where it left off."""

    defaults: dict[str, ChainMap[str, object]]  # for "node" and for "edge": its own, before those around it
    settings: dict[str, object] = field(default_factory=dict)
    members: dict[str, None] = field(default_factory=dict)  # with those of its subgraphs
    subgraphs: dict[str, "Scope"] = field(default_factory=dict)

    def opened(self, name: str | None) -> "Scope":
        fresh = Scope({kind: values.new_child() for kind, values in self.defaults.items()})
        return fresh if name is None else self.subgraphs.setdefault(name, fresh)


@cache
def _parser() -> Lark:
    return Lark(GRAMMAR, parser="lalr", lexer="basic")


def read(text: str, _options: ImportOptions, notes: Notes) -> Topology:
    limits.within(MOST_WORDS, sum(1 for _ in islice(WORD.finditer(text), MOST_WORDS + 1)), "words")
    try:
        strict, kind, *name, block = _parser().parse(text).children
    except UnexpectedInput as error:
        found = getattr(error, "token", None) or getattr(error, "char", "")
        what = f"{shown(found)} is out of place" if found else "the file ends too soon"
        raise ValueError(f"line {error.line}: {what}") from error
    builder = _GraphBuilder(is_directed=str(kind).lower() == "digraph", is_strict=strict is not None)
    builder.add_block(block, top := Scope({"node": ChainMap(), "edge": ChainMap()}))
    if builder.stray_keys:
        keys = some(list(builder.stray_keys))
        notes.warn(f"left out {keys} of a subgraph, as Graphviz does not give it to the members; write node [KEY=…]")
    return builder.finish(top.settings, _name(name) or "")


class _GraphBuilder:
    def __init__(self, is_directed: bool, is_strict: bool) -> None:
        self.is_directed, self.is_strict = is_directed, is_strict
        self.stray_keys: dict[str, None] = {}  # the attributes of subgraphs that may be meant for their members
        self.vertices: dict[str, dict[str, object]] = {}
        self.links: dict[object, tuple[str, str, dict[str, object]]] = {}
        self.values = self.characters = 0

    def add_block(self, block: Any, scope: Scope) -> None:
        """A default holds for what is first named after it, in its own scope or in one within that."""
        for statement in block.children:
            if statement.data == "setting":
                scope.settings |= _attributes(Tree("attributes", [statement]))
            elif statement.data == "defaults":
                kind, attributes = statement.children
                scope.defaults.get(kind.lower(), scope.settings).update(_attributes(attributes))
            else:
                self._add_chain(statement, scope)

    def finish(self, settings: dict[str, object], title: str) -> Topology:
        graph = Topology(attributes=settings)
        for name, attributes in self.vertices.items():
            graph.add_vertex(name, attributes | {"label": _drawn(attributes.get("label", ""), name, title)})
        for source, target, attributes in self.links.values():
            direction = attributes.pop("dir", "forward" if self.is_directed else "none")
            ends = (target, source) if direction == "back" else (source, target)
            graph.add_link(Link(*ends, attributes, is_directed=direction in ("forward", "back")))
        return graph

    def _add_chain(self, chain: Any, scope: Scope) -> None:
        """`a -> {b c} [...]` links each vertex of one end to each of the next. Without an arrow it lists vertices."""
        *parts, listed = chain.children
        attributes = _attributes(listed) if listed else {}
        ends = [self._add_end(part, scope) for part in parts[::2]]
        if len(ends) == 1 and parts[0].data == "vertices":
            for name in ends[0]:
                self.vertices[name] |= self._copy(attributes)
        elif len(ends) == 1:
            self._note_keys(attributes)
        for sources, targets in pairwise(ends):
            limits.check_graph(len(self.vertices) + len(self.links) + len(sources) * len(targets))
            for source, target in product(sources, targets):
                self._add_link(source, target, attributes, scope.defaults["edge"])

    def _add_end(self, end: Any, scope: Scope) -> Collection[str]:
        """The vertices that an end stands for: of a subgraph, all that it has by the end of the statement."""
        names: Collection[str]
        if end.data == "vertices":
            names = [_text(vertex.children[0]) for vertex in end.children]  # the rest is a port
            for name in names:
                if name not in self.vertices:
                    self.vertices[name] = self._copy(scope.defaults["node"])
        else:
            *title, block = [end] if end.data == "block" else end.children
            self.add_block(block, inner := scope.opened(_name(title)))
            self._note_keys(inner.settings)
            names = inner.members
            self._copy(inner.members)  # counts them against the limits, as a subgraph can be opened many times
        scope.members |= dict.fromkeys(names)
        return names

    def _note_keys(self, attributes: Mapping[str, object]) -> None:
        self.stray_keys |= dict.fromkeys(filter(meaning_of, attributes))

    def _add_link(
        self, source: str, target: str, attributes: dict[str, object], defaults: Mapping[str, object]
    ) -> None:
        """In a strict graph, or with the same `key`, a second statement of a link adds to the first."""
        ends = (source, target) if self.is_directed else frozenset((source, target))
        keyed = (ends, attributes["key"]) if "key" in attributes else len(self.links)
        link = self.links.setdefault(ends if self.is_strict else keyed, (source, target, self._copy(defaults)))
        link[2].update(self._copy(attributes))

    def _copy(self, attributes: Mapping[str, object]) -> dict[str, object]:
        self.values += len(attributes)
        self.characters += sum(len(str(value)) for value in attributes.values())
        limits.check_copied(self.values, self.characters)
        return dict(attributes)


def _name(tokens: list[Any]) -> str | None:
    return next((_text(token) for token in tokens if token is not None), None)


def _drawn(label: object, name: str, title: str) -> str:
    r"""The label as Graphviz draws it, on one line.

    >>> _drawn(r"\G: \N\nR&amp;D\\north", "lyon", "net")
    'net: lyon R&D\\north'
    """
    names = {"N": name, "G": title, "E": ""}
    text = ESCAPE.sub(lambda found: names.get(found[1], found[0]), str(label))
    if isinstance(label, Markup):
        return text
    text = ESCAPE.sub(lambda found: " " if found[1] in "nlr" else found[1], text)
    return ENTITY.sub(lambda found: html.unescape(found[0]), text)


def _attributes(listed: Any) -> dict[str, object]:
    return {_text(key): _value(value, _text(key)) for key, value in (setting.children for setting in listed.children)}


def _value(token: Token, key: str) -> object:
    """A bare numeral has a decimal point beyond doubt. As a label it keeps its zeros."""
    is_number = token.type == "NUMBER" and token[-1].isdigit() and key not in ("label", "name")
    return Decimal(token) if is_number else _text(token)


def _text(token: Token) -> str:
    if token.type == "STRING":
        return re.sub(r"\\\r?\n", "", "".join(QUOTED.findall(token))).replace('\\"', '"')
    if token.type == "HTML":
        spaced = re.sub(r"(?i)<(?:br|td)\b[^<>]*>", " ", token[1:-1])
        return Markup(html.unescape(re.sub(r"<[^<>]*>", "", spaced)))
    return str(token)
