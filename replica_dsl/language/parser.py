"""Text to statements, with Lark's LALR parser. After an error it mends the tokens and reads on."""

import re
from itertools import islice
from typing import Any

from replica_dsl.language import strays
from replica_dsl.language.diagnostics import Fault, Findings
from replica_dsl.language.grammar import SETTINGS, grammar
from replica_dsl.language.limits import DEEPEST_BRACES, MOST_ERRORS, MOST_LINKS, MOST_SETTINGS, MOST_VERTICES
from replica_dsl.language.source import Span
from replica_dsl.language.syntax import NAMELESS, Statement, Syntax, Token

VERTICES, LINKS = frozenset({"NODE", "CLIENT"}), frozenset({"LINK"})
PAIRS = Token("PAIRS", Span(0, 0))  # where the pairs stand is kept in their statement
IMPORT_IT = "rpl import turns it into one"
OTHER_FORMATS = [  # by how they open, which no network does
    (r'\{\s*"(format|replicas|assignment)"', "a certificate or a result", "it goes last: rpl verify FILE CERTIFICATE"),
    (r'\{\s*"[^"\n]*"\s*:', "JSON", "rpl import reads a node-link graph, and rpl verify a certificate after its FILE"),
    (r"<(\?xml|graphml)\b", "XML", "rpl import reads GraphML"),
    (r"graph\s*\[", "a GML graph", IMPORT_IT),
    (r'(?i:"?(name|parent|kind)"?[,;\t])', "a table", IMPORT_IT),
    (r'(?!(?i:minimize|budget),)"?\w{1,40}"?[,;](?=[^\n=#{,;]{1,40}[,;][^\n={]*+\n)', "a table", IMPORT_IT),
]


def parse(findings: Findings) -> Syntax:
    """Every statement of the source, broken ones too. Raises `Abandoned` at a limit, or for another format."""
    refuse_at_a_glance(findings)
    return _Parser(findings).run()


def refuse_at_a_glance(findings: Findings) -> None:
    """Raises `Abandoned` for a text that is not worth parsing."""
    _refuse_other_formats(findings)
    _refuse_too_many(findings, VERTICES, MOST_VERTICES, "vertices")
    _refuse_too_many(findings, LINKS, MOST_LINKS, "links")


class _Parser:
    def __init__(self, findings: Findings) -> None:
        from lark import UnexpectedToken

        self.findings = findings
        self.source = findings.source
        self.syntax = Syntax(findings.source)
        self.lalr: Any = grammar().lark.parse_interactive("")
        self.unexpected = UnexpectedToken
        self.current: Statement | None = None  # the statement that pairs would still belong to
        self.open: list[Span] = []
        self.outdented: list[Span] = []  # braces closed further left than their line starts: likely by another's `}`
        self.reported: set[Span] = set()  # braces that already have their diagnostic
        self.begun = self.skipped = 0
        self.resume = 0  # stray tokens before this offset have been accounted for

    def run(self) -> Syntax:
        feed, statements = self.lalr.parser_state.feed_token, self.syntax.statements
        for match in grammar().token.finditer(self.source.text):
            kind, group = match.lastgroup, match.lastindex or 0
            start, end = match.span(group)
            if start < self.resume:
                continue
            if kind in VERTICES or kind == "LINK":
                self.current = Statement(kind, match[group + 1], start, end, end)
                statements.append(self.current)
                feed(self.current)
            elif kind == "PAIRS" and self.current and self.accepts(PAIRS):
                self.current.end = end
            elif kind in SETTINGS:
                self.begin(Statement(kind, "" if kind in NAMELESS else match[group + 1], start, end, end))
            elif kind != "END":
                self.other(Token(str(kind), Span(start, end)))
        self.close_all()
        self.lalr.feed_eof()
        return self.syntax

    def accepts(self, token: Token | Statement) -> bool:
        try:
            self.lalr.parser_state.feed_token(token)
        except self.unexpected:
            return False
        return True

    def other(self, token: Token) -> None:
        if token.type == "OPEN":
            self.open_brace(token)
        elif token.type == "CLOSE":
            self.close_brace(token)
        else:
            self.skip(token)

    def begin(self, statement: Statement) -> None:
        self.begun += 1
        if self.begun > MOST_SETTINGS:
            message = f"objects and other settings are over the limit of {MOST_SETTINGS:,} statements"
            raise self.findings.abandon(statement.span, message)
        self.current = statement
        self.syntax.statements.append(statement)
        self.accepts(Statement("NODE", "", 0, 0, 0) if statement.type == strays.UNKNOWN else statement)

    def open_brace(self, token: Token) -> None:
        if len(self.open) == DEEPEST_BRACES:
            message = f"braces are over the limit of {DEEPEST_BRACES:,} deep"
            raise self.findings.abandon(token.span, message, "parent= has no such limit")
        if not self.accepts(token):
            self.complain(token.span, strays.misplaced_brace(self.current))
            self.syntax.balanced = False
            self.reported.add(token.span)
            self.accepts(Statement("NODE", "", 0, 0, 0, broken=True))
            self.accepts(token)
        self.open.append(token.span)
        self.current = None

    def close_brace(self, token: Token) -> None:
        self.current = None
        if not self.open:
            self.findings.error(token.span, 'this "}" closes nothing', 'remove it, or add the "{" that is missing', "")
            self.syntax.balanced = False
            return
        self.accepts(token)
        opening = self.open.pop()
        if strays.closes_further_left(self.source, opening, token.span):
            self.outdented.append(opening)

    def close_all(self) -> None:
        end = len(self.source.text)
        suspects = [*self.outdented, *reversed(self.open)]
        for opening in suspects[: len(self.open)]:
            if opening not in self.reported:
                self.findings.error(opening, 'this "{" is never closed', 'add a "}" after the last child')
            self.accepts(Token("CLOSE", Span(end, end)))
            self.syntax.balanced = False

    def skip(self, token: Token) -> None:
        """Passes over a token that the grammar has no place for, as part of a broken statement."""
        if (
            token.type == "PAIRS"
            and self.current
            and self.current.name_end < self.current.end
            and not self.current.broken
        ):
            raise self.findings.abandon(token.span, "this statement is over the limit of 100,000 keys")
        self.skipped += 1
        if self.skipped > 10 * MOST_ERRORS:
            raise self.findings.abandon(token.span, "over the limit of stray text; the rest of the file is not checked")
        if comment := strays.foreign_comment(self.source, token.span):
            self.findings.error(token.span, "a comment starts with #")
            self.resume = comment.end
            if self.current:
                self.current.broken = True
        elif started := strays.started_statement(self.source, token, self.current):
            statement, fault = started
            self.findings.fault(token.span, fault)
            self.begin(statement)
            self.resume = statement.end
        elif self.current:
            if not self.current.broken:
                self.complain(*strays.misplaced(self.syntax, token, self.current))
            self.current.end = token.span.end

    def complain(self, span: Span, fault: Fault) -> None:
        if not (self.current and self.current.broken):
            self.findings.fault(span, fault)
        if self.current:
            self.current.broken = True


def _refuse_other_formats(findings: Findings) -> None:
    """One message for the wrong file, instead of one for each of its lines."""
    for opening, format, hint in OTHER_FORMATS:
        if found := re.match(rf"\s*+({opening})", findings.source.text):
            raise findings.abandon(Span(*found.span(1)), f"this is {format}, not a .rpl network", hint)


def _refuse_too_many(findings: Findings, types: frozenset[str], most: int, what: str) -> None:
    """Counts ahead of parsing, which would take much longer and fill the memory."""
    text = findings.source.text
    if len(text) < most * len("node a") or _count_keywords(text, types) <= most:
        return
    statements = (match for match in grammar().token.finditer(text) if match.lastgroup in types)
    if extra := next(islice(statements, most, None), None):
        span = Span(*extra.span(extra.lastindex or 0))
        raise findings.abandon(span, f"the network is over the limit of {most:,} {what}")


def _count_keywords(text: str, types: frozenset[str]) -> int:
    """At least the number of such statements, and far quicker to find."""
    lowered = text.encode("ascii", "ignore").lower()
    return sum(lowered.count(each.lower().encode()) for each in types)
