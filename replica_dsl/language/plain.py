"""A quick reader for files that are valid and plainly written.

Plain statements are a part of what `rpl.lark` allows: a keyword in lower case with its name on the same line, pairs
with no space around the `=` and no comma or comment between them, and names with no escape. A setting starts its line.
At anything else, and at any fault, this reader gives up without a word, and Lark reads the file.
"""

import re
from array import array
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from itertools import chain, compress, count, islice, repeat
from typing import Any, TypeVar, cast

from replica_dsl.language.diagnostics import Abandoned, Fault, Findings
from replica_dsl.language.limits import DEEPEST_BRACES, MOST_SETTINGS
from replica_dsl.language.names import read_names
from replica_dsl.language.network import Network
from replica_dsl.language.source import Source
from replica_dsl.language.syntax import Statement, Syntax
from replica_dsl.language.values import MOST_REMEMBERED
from replica_solvers.model import Client, Link, Node, Vertex
from replica_solvers.model.column import Column
from replica_solvers.model.columns import NO_ROW, Columns

SKIPPED = r"[ \t\r\n]*+(?>#[^\r\n]*+[ \t\r\n]*+)*+"
WORD = r"[0-9a-z\w.+-]++"  # ranges are matched far sooner than \w is
TEXT = rf'(?:{WORD}|"[^"\\\r\n]*+")'
KEY, VALUE = rf"{WORD}(?:@{TEXT})?+", rf"{TEXT}%?+"
PAIRS = rf"(?>[ \t\r\n]++{KEY}={VALUE}){{0,99999}}+"
NAMED_SETTING, NAMELESS_SETTING = "policy|default|object|server|scenario|survive|reach", "minimize|budget|units"

PAIR = re.compile(rf"({KEY})=({VALUE})")
SETTING = re.compile(rf"(?:({NAMED_SETTING})[ \t]++({TEXT})|({NAMELESS_SETTING})(?=[ \t]))({PAIRS})")
LINE_WITH_SETTING = re.compile(rf"\n[ \t]*+(?={NAMED_SETTING}|{NAMELESS_SETTING})")
BLANK = re.compile(SKIPPED)
LINK = re.compile(rf"link[ \t]++({TEXT})(?:[ \t]++to=({TEXT}))?+({PAIRS}){SKIPPED}")
LINKS = rf"(?:link[ \t]++{TEXT}{PAIRS}{SKIPPED}){{1,1000}}+"
# A vertex, with its keyword, name, parent if that comes first, other pairs, and brace.
# Or else a run of links, or any one character.
TOKEN = re.compile(
    rf"(?:(node|client)[ \t]++({TEXT})(?:[ \t]++parent=({TEXT}))?+({PAIRS})([ \t]*+\{{)?+"
    rf"|({LINKS}|(?s:.))){SKIPPED}"
)
KEYWORD, NAME, OTHER_PAIRS = 1, 2, 4  # of its groups
TOKENS_AT_ONCE = 1_000  # few enough to stay in the processor's cache

Token = re.Match[str]
Found = TypeVar("Found")


class _NotPlain(Exception):
    """The file is for Lark to read."""


def read_plain(source: Source) -> Network | None:
    """The network, or None if Lark must read it. Its `syntax.statements` are the settings alone."""
    findings = Findings(source)
    try:
        settings = _settings(source.text)
        network = Network(Syntax(source, settings, pair_pattern=PAIR), findings)
        vertices, tokens = _Vertices(network), _tokens(source.text, settings)
        while some := list(islice(tokens, TOKENS_AT_ONCE)):
            vertices.add(some)
        columns, starts = vertices.columns(), vertices.starts
    except (_NotPlain, Fault, Abandoned):
        return None
    network.columns, network.vertices = columns, _ByName(columns, columns.vertex)
    network.statements = _ByName(columns, cache(lambda row: _statement(TOKEN.match(source.text, starts[row]))))
    return None if findings.diagnostics else network


def _settings(text: str) -> list[Statement]:
    """These hold wherever they stand, so they are read first."""
    settings: list[Statement] = []
    for line in LINE_WITH_SETTING.finditer("\n" + text):
        match = SETTING.match(text, line.end() - 1)
        if not match or (match[1] in ("policy", "reach") and match[4]) or len(settings) == MOST_SETTINGS:
            raise _NotPlain
        settings.append(Statement((match[1] or match[3]).upper(), match[2] or "", match.start(), *match.span(4)))
    return settings


def _tokens(text: str, settings: list[Statement]) -> Iterator[Token]:
    """All that stands between the settings, but for white space and comments."""
    starts, ends = [0, *(each.end for each in settings)], [*(each.start for each in settings), len(text)]
    blanks = filter(None, (BLANK.match(text, start, end) for start, end in zip(starts, ends, strict=True)))
    return chain.from_iterable(TOKEN.finditer(text, blank.end(), blank.endpos) for blank in blanks)


class _Vertices:
    """The columns so far. Vertices with the same pairs share a profile, which is worked out once."""

    def __init__(self, network: Network) -> None:
        self.starts = array("I")  # in the text
        self._network = network
        self._names: list[str] = []
        self._parents: list[str | None] = []
        self._codes: list[int] = []  # a profile's code is its own row
        self._profiles: dict[int, Vertex] = {}
        self._code_of: dict[tuple[str, str], int] = {}  # by keyword and pairs
        self._with_parent: set[int] = set()  # the profiles that have it among their other pairs
        self._enclosing: list[str] = []
        self._links = _Links(network)

    def add(self, tokens: list[Token]) -> None:
        keywords, names, parents, pairs, braces, strays = zip(*map(re.Match.groups, tokens), strict=True)
        if self._enclosing or any(braces) or any(strays):
            parents = tuple(self._follow_braces(tokens))
            is_vertex = keywords
            tokens = list(compress(tokens, is_vertex))
            keywords, names, pairs = (tuple(compress(each, is_vertex)) for each in (keywords, names, pairs))
        first = len(self._names)
        self.starts.extend(map(re.Match.start, tokens))
        self._names += read_names(names)
        self._parents += read_names(parents)
        codes = list(map(self._code_of.get, zip(keywords, pairs, strict=True), repeat(NO_ROW)))
        for index in [index for index, code in enumerate(codes) if code == NO_ROW] if NO_ROW in codes else ():
            codes[index] = self._code(tokens[index], first + index)
        self._codes += codes

    def columns(self) -> Columns:
        for row in compress(count(), map(self._with_parent.__contains__, self._codes)) if self._with_parent else ():
            if self._parents[row]:
                raise _NotPlain
            self._parents[row] = self._profiles[self._codes[row]].parent
        if self._enclosing:
            raise _NotPlain
        try:
            return Columns(self._names, self._parents, Column(self._codes, self._profiles))
        except ValueError:
            raise _NotPlain from None

    def _follow_braces(self, tokens: list[Token]) -> Iterator[str | None]:
        """The parent of each vertex, as it is written."""
        enclosing = self._enclosing
        for token in tokens:
            keyword, name, parent, _, brace, stray = token.groups()
            if stray == "}" and enclosing:
                enclosing.pop()
                continue
            if stray and stray.startswith("link"):
                self._links.add(token)
                continue
            if stray or (parent and enclosing):
                raise _NotPlain
            yield enclosing[-1] if enclosing else parent
            if brace:
                if keyword == "client" or len(enclosing) == DEEPEST_BRACES:
                    raise _NotPlain
                enclosing.append(name)

    def _code(self, token: Token, row: int) -> int:
        """The vertex becomes a profile, unless one with its pairs is known by now."""
        keyword, name, pairs = token.group(KEYWORD, NAME, OTHER_PAIRS)
        if (keyword, pairs) in self._code_of:
            return self._code_of[keyword, pairs]
        arguments = self._network.arguments(Statement(keyword.upper(), name, token.start(), *token.span(OTHER_PAIRS)))
        if "parent" in arguments:
            self._with_parent.add(row)
        arguments.setdefault("parent", self._parents[row])
        self._profiles[row] = (Node if keyword == "node" else Client)(name=self._names[row], **arguments)
        if len(self._code_of) < MOST_REMEMBERED:
            self._code_of[keyword, pairs] = row
        return row


class _Links:
    """Gives the network its links. The pairs that recur are read once."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._values: dict[str, dict[str, Any]] = {}  # by pairs
        self._starts = starts = array("q")
        text = network.syntax.source.text
        network.link_statement = lambda number: _link_statement(LINK.match(text, starts[number]))

    def add(self, run: Token) -> None:
        links = list(LINK.finditer(run.string, *run.span()))
        names, ends, pairs = zip(*map(re.Match.groups, links), strict=True)
        self._starts.extend(map(re.Match.start, links))
        for link, name, end, written in zip(links, read_names(names), read_names(ends), pairs, strict=True):
            if (values := self._values.get(written)) is None:
                values = cast(dict[str, Any], self._network.settings.reader.values(_link_statement(link), "link"))
                if len(self._values) < MOST_REMEMBERED:
                    self._values[written] = values
            if (end is None) != ("to" in values):
                raise _NotPlain
            self._network.links.append(Link(name, end, **values) if end else Link(name, **values))


def _link_statement(link: Token | None) -> Statement:
    assert link
    return Statement("LINK", link[1], link.start(), *link.span(3))


def _statement(token: Token | None) -> Statement:
    assert token
    return Statement(token[KEYWORD].upper(), token[NAME], token.start(), token.end(NAME), token.end(OTHER_PAIRS))


class _ByName(Mapping[str, Found]):
    """Something of each vertex, which is made from its row. Few are ever asked for."""

    def __init__(self, columns: Columns, of_row: Callable[[int], Found]) -> None:
        self._columns, self._of_row = columns, of_row

    def __getitem__(self, name: str) -> Found:
        if (row := self._columns.row_of(name)) == NO_ROW:
            raise KeyError(name)
        return self._of_row(row)

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns.names)

    def __len__(self) -> int:
        return len(self._columns)
