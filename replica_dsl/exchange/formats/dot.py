"""Graphviz's DOT, parsed by Lark. networkx's readers of DOT leave out subgraphs and defaults, or need Graphviz."""

import html
import re
from decimal import Decimal
from functools import cache
from itertools import islice, pairwise, product
from typing import Any

from lark import Lark, Token, Tree, UnexpectedInput

from replica_dsl.exchange.basics import limits
from replica_dsl.exchange.basics.notes import Notes, shown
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

Defaults = dict[str, dict[str, object]]  # for "node" and for "edge"


@cache
def _parser() -> Lark:
    return Lark(GRAMMAR, parser="lalr", lexer="basic")


def read(text: str, _options: ImportOptions, _notes: Notes) -> Topology:
    limits.within(MOST_WORDS, sum(1 for _ in islice(WORD.finditer(text), MOST_WORDS + 1)), "words")
    try:
        strict, kind, *_, block = _parser().parse(text).children
    except UnexpectedInput as error:
        found = getattr(error, "token", None) or getattr(error, "char", "")
        what = f"{shown(found)} is out of place" if found else "the file ends too soon"
        raise ValueError(f"line {error.line}: {what}") from error
    builder = _GraphBuilder(is_directed=str(kind).lower() == "digraph", is_strict=strict is not None)
    builder.add_block(block, {"node": {}, "edge": {}})
    return builder.finish()


class _GraphBuilder:
    def __init__(self, is_directed: bool, is_strict: bool) -> None:
        self.is_directed, self.is_strict = is_directed, is_strict
        self.settings: dict[str, object] = {}
        self.vertices: dict[str, dict[str, object]] = {}
        self.links: dict[object, tuple[str, str, dict[str, object]]] = {}
        self.values = self.characters = 0

    def add_block(self, block: Any, outer: Defaults) -> list[str]:
        """Returns the vertices that the block names. A default holds from its statement to the end of its block."""
        defaults = {kind: self._copy(values) for kind, values in outer.items()}
        named: list[str] = []
        for statement in block.children:
            if statement.data == "setting":
                self.settings |= _attributes(Tree("attributes", [statement]))
            elif statement.data == "defaults":
                kind, attributes = statement.children
                defaults.get(kind.lower(), self.settings).update(_attributes(attributes))
            else:
                named += self._add_chain(statement, defaults)
        return list(dict.fromkeys(named))

    def finish(self) -> Topology:
        graph = Topology(attributes=self.settings)
        for name, attributes in self.vertices.items():
            label = re.sub(r"\\[nlr]", " ", str(attributes.get("label", ""))).replace("\\N", name)
            graph.add_vertex(name, attributes | {"label": label})
        for source, target, attributes in self.links.values():
            direction = attributes.pop("dir", "forward" if self.is_directed else "none")
            ends = (target, source) if direction == "back" else (source, target)
            graph.add_link(Link(*ends, attributes, is_directed=direction in ("forward", "back")))
        return graph

    def _add_chain(self, chain: Any, defaults: Defaults) -> list[str]:
        """`a -> {b c} [...]` links each vertex of one end to each of the next. Without an arrow it lists vertices."""
        *parts, listed = chain.children
        attributes = _attributes(listed) if listed else {}
        ends = [self._add_end(part, defaults) for part in parts[::2]]
        if len(ends) == 1 and parts[0].data == "vertices":
            for name in ends[0]:
                self.vertices[name] |= self._copy(attributes)
        for sources, targets in pairwise(ends):
            limits.check_graph(len(self.vertices) + len(self.links) + len(sources) * len(targets))
            for source, target in product(sources, targets):
                self._add_link(source, target, attributes, defaults["edge"])
        return [name for end in ends for name in end]

    def _add_end(self, end: Any, defaults: Defaults) -> list[str]:
        if end.data != "vertices":
            return self.add_block(end if end.data == "block" else end.children[-1], defaults)
        names = [_text(vertex.children[0]) for vertex in end.children]  # the rest is a port
        for name in names:
            if name not in self.vertices:
                self.vertices[name] = self._copy(defaults["node"])
        return names

    def _add_link(self, source: str, target: str, attributes: dict[str, object], defaults: dict[str, object]) -> None:
        """In a strict graph, a second statement of a link adds to the first."""
        ends = (source, target) if self.is_directed else frozenset((source, target))
        identity = ends if self.is_strict else len(self.links)
        self.links.setdefault(identity, (source, target, self._copy(defaults)))[2].update(self._copy(attributes))

    def _copy(self, attributes: dict[str, object]) -> dict[str, object]:
        self.values += len(attributes)
        self.characters += sum(len(str(value)) for value in attributes.values())
        limits.check_copied(self.values, self.characters)
        return dict(attributes)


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
        return html.unescape(re.sub(r"<[^<>]*>", " ", token[1:-1]))
    return str(token)
