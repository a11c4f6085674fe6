"""A quick reader for files that are valid and plainly written.

Plain statements are a part of what `rpl.lark` allows: a keyword in lower case with its name on the same line, pairs
with no space around the `=` and no comma or comment between them, and names with no escape. A setting starts its line.
At anything else, and at any fault, this reader gives up without a word, and Lark reads the file.
"""

import re
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

from replica_dsl.language.diagnostics import Abandoned, Fault, Findings
from replica_dsl.language.limits import DEEPEST_BRACES, MOST_SETTINGS
from replica_dsl.language.names import read_name
from replica_dsl.language.network import Network
from replica_dsl.language.source import Source
from replica_dsl.language.syntax import Statement, Syntax
from replica_dsl.language.values import MOST_REMEMBERED
from replica_solvers.model import Client, Node, Vertex

SKIPPED = r"[ \t\r\n]*+(?>#[^\r\n]*+[ \t\r\n]*+)*+"
WORD = r"[\w.+-]++"
TEXT = rf'(?:{WORD}|"[^"\\\r\n]*+")'
KEY, VALUE = rf"{WORD}(?:@{TEXT})?+", rf"{TEXT}%?+"
PAIRS = rf"(?>[ \t\r\n]++{KEY}={VALUE}){{0,99999}}+"
NAMED_SETTING, NAMELESS_SETTING = "policy|default|object|server|scenario|survive", "minimize|budget|units"

PAIR = re.compile(rf"({KEY})=({VALUE})")
SETTING = re.compile(rf"(?:({NAMED_SETTING})[ \t]++({TEXT})|({NAMELESS_SETTING})(?=[ \t]))({PAIRS})")
LINE_WITH_SETTING = re.compile(rf"\n[ \t]*+(?={NAMED_SETTING}|{NAMELESS_SETTING})")
# The next vertex: its keyword, name, parent if that comes first, other pairs, and brace. Or else just what is skipped.
VERTEX = re.compile(
    rf"{SKIPPED}(?:(node|client)[ \t]++({TEXT})(?:[ \t]++parent=({TEXT}))?({PAIRS})([ \t]*+\{{)?)?",
)


class _NotPlain(Exception):
    """The file is for Lark to read."""


def read_plain(source: Source) -> Network | None:
    """The network, or None if Lark must read it. Its `syntax.statements` are the settings alone."""
    findings = Findings(source)
    try:
        settings = _settings(source.text)
        network = Network(Syntax(source, settings, pair_pattern=PAIR), findings)
        _add_vertices(network, findings, settings)
    except (_NotPlain, Fault, Abandoned):
        return None
    network.statements = _VertexStatements(network.vertices, _vertex_matches(source.text, settings))
    return None if findings.diagnostics else network


def _settings(text: str) -> list[Statement]:
    """These hold wherever they stand, so they are read first."""
    settings: list[Statement] = []
    for line in LINE_WITH_SETTING.finditer("\n" + text):
        match = SETTING.match(text, line.end() - 1)
        if not match or (match[1] == "policy" and match[4]) or len(settings) == MOST_SETTINGS:
            raise _NotPlain
        settings.append(Statement((match[1] or match[3]).upper(), match[2] or "", match.start(), *match.span(4)))
    return settings


def _vertex_matches(text: str, settings: list[Statement]) -> Iterator[re.Match[str] | None]:
    """Each vertex, and None for each `}`. Nothing else may stand between them but the settings."""
    end_of_setting = {setting.start: setting.end for setting in settings}
    position = 0
    while match := VERTEX.match(text, position):
        position = match.end()
        if match.lastindex:
            yield match
        elif position in end_of_setting:
            position = end_of_setting.pop(position)
        elif text.startswith("}", position):
            position += 1
            yield None
        else:
            break
    if position < len(text) or end_of_setting:
        raise _NotPlain


def _add_vertices(network: Network, findings: Findings, settings: list[Statement]) -> None:
    """Vertices with the same pairs are made from the same arguments, which are worked out once."""
    known: dict[tuple[str, str], tuple[str | None, dict[str, Any]]] = {}
    node_name = cache(read_name)  # so that all its children share one string
    vertices = network.vertices
    enclosing: list[str] = []
    for match in _vertex_matches(findings.source.text, settings):
        if match is None:
            if not enclosing:
                raise _NotPlain
            enclosing.pop()
            continue
        keyword, written_name, first_parent, pairs, brace = match.groups()
        if not (read := known.get((keyword, pairs))):
            arguments = network.arguments(Statement(keyword.upper(), written_name, match.start(1), *match.span(4)))
            read = arguments.pop("parent", None), arguments
            if len(known) < MOST_REMEMBERED:
                known[keyword, pairs] = read
        parent, arguments = read
        if first_parent or enclosing:
            if parent or (first_parent and enclosing):
                raise _NotPlain
            parent = enclosing[-1] if enclosing else node_name(first_parent)
        if keyword == "node":
            vertex: Vertex = Node(name=node_name(written_name), parent=parent, **arguments)
        else:
            vertex = Client(name=read_name(written_name), parent=parent, **arguments)
        if vertices.setdefault(vertex.name, vertex) is not vertex:
            raise _NotPlain
        if brace:
            if keyword == "client" or len(enclosing) == DEEPEST_BRACES:
                raise _NotPlain
            enclosing.append(vertex.name)
    if enclosing:
        raise _NotPlain


class _VertexStatements(Mapping[str, Statement]):
    """Where each vertex stands. Few are ever asked for, so the text is read again, and only as far as is needed."""

    def __init__(self, vertices: Mapping[str, Vertex], matches: Iterator[re.Match[str] | None]) -> None:
        self._vertices, self._matches = vertices, filter(None, matches)
        self._found: dict[str, Statement] = {}

    def __getitem__(self, name: str) -> Statement:
        while name in self._vertices and name not in self._found:
            match = next(self._matches)
            statement = Statement(match[1].upper(), match[2], match.start(1), match.end(2), match.end(4))
            self._found[statement.name] = statement
        return self._found[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._vertices)

    def __len__(self) -> int:
        return len(self._vertices)
