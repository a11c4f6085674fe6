"""Says what the writer probably meant by a token that the grammar has no place for."""

import re

from replica_dsl.language.diagnostics import Fault, shown
from replica_dsl.language.grammar import grammar
from replica_dsl.language.keys import KEYS, KEYS_OF, KEYWORDS, split_key
from replica_dsl.language.limits import LONGEST_NAME
from replica_dsl.language.names import QUOTES, quoted
from replica_dsl.language.numbers import NUMBER, parse_number
from replica_dsl.language.source import Source, Span
from replica_dsl.language.spelling import nearest
from replica_dsl.language.syntax import Pair, Statement, Syntax, Token

UNKNOWN = "UNKNOWN"  # the type of a statement whose keyword could not be guessed
EQUALS = re.compile(r"\s*=")
REST_OF_LINE = re.compile(r"[^\r\n]*")
MORE_WORDS = re.compile(r"(?>[^\S\r\n]++[^\s=,{}#\"]++(?!\s*=))*+")
OPEN_QUOTE = re.compile(r'[ \t]*["“„][^"“”\r\n]*+(?!["“”])')
UNCLOSED = Fault("a quote is never closed", 'end the name with " on the same line')
SYNONYMS = dict.fromkeys(["router", "site", "cache", "root"], "node") | {"user": "client", "leaf": "client"}
SERVER_OR_NODE = "a server is a type that can be bought; a place in the network is a node"
WHAT_FOLLOWS = {"policy": "closest, upwards or multiple", "default": "node or client", "survive": "site or server"}
WHAT_FOLLOWS |= {"reach": "ancestors or anywhere"}


def foreign_comment(source: Source, span: Span) -> Span | None:
    """The comment that starts here, if it is one in the style of another language."""
    if not source.text.startswith(("//", "/*", "--", "%"), span.start) or source[span] == "%":
        return None
    return Span(span.start, _end_of(REST_OF_LINE, source, span.start))


def started_statement(source: Source, token: Token, current: Statement | None) -> tuple[Statement, Fault] | None:
    """The broken statement that the token starts, unless it looks like part of the current one."""
    word, (start, end) = source[token.span], token.span
    if word.lower() in KEYWORDS:
        fault = Fault(f"{word.lower()} needs {WHAT_FOLLOWS.get(word.lower(), 'a name')} after it")
        fault = UNCLOSED if OPEN_QUOTE.match(source.text, end) else fault
        return Statement(word.upper(), "", start, end, end, broken=True), fault
    is_key = token.type == "PAIRS" or split_key(word.rstrip(":").lower())[0] in KEYS
    if current and (is_key or not source.starts_line(start) or word == "=" or EQUALS.match(source.text, end)):
        return None
    if token.type == "PAIRS":
        fault = Fault("these keys belong to no statement", 'keys go after a name, and before any "{"')
        fault = keyword_as_key(word.partition("=")[0].strip().lower()) or fault
        return Statement(UNKNOWN, "", start, start, end, broken=True), fault
    if word.lower() == "edge":
        fault = Fault(f"{shown(word)} is not a statement", "give the lower end a parent=, or write link NAME to=NODE")
        return Statement(UNKNOWN, "", start, start, end, broken=True), fault
    keyword = next((each for each in KEYWORDS if each.startswith(word.lower())), None)
    keyword = keyword or SYNONYMS.get(word.lower()) or nearest(word, KEYWORDS)
    hint = f'did you mean "{keyword}"?' if keyword else f"a statement starts with {one_of(list(KEYWORDS))}"
    named = grammar().named.match(source.text, end, _end_of(REST_OF_LINE, source, end))
    name, end = (named[1], named.end()) if named else ("", end)
    statement = Statement((keyword or UNKNOWN).upper(), name, start, end, end, broken=True)
    return statement, Fault(f"{shown(word)} is not a statement", hint, keyword)


def misplaced(syntax: Syntax, token: Token, current: Statement) -> tuple[Span, Fault]:
    """What is wrong with a token in the middle of a statement, and where."""
    source, word = syntax.source, syntax.source[token.span]
    if token.type == "PAIRS":
        return token.span, Fault(f"{current.keyword} takes no keys", "a node or a client is missing before these")
    if OPEN_QUOTE.match(source.text, token.span.start):
        return token.span, UNCLOSED
    if EQUALS.match(source.text, token.span.end):
        return _missing_value(source, token.span)
    keys, key = KEYS_OF.get(current.subject, ()), word.partition(":")[0].lower()
    if len(key) > 1:
        key = next((each for each in keys if each.startswith(key)), key)
    if split_key(key)[0] in KEYS:
        return token.span, Fault(f'{shown(word)} needs "=" and a value', f"write {key}=…")
    if word == ";":
        return token.span, Fault("a statement needs no semicolon", "remove it", "")
    pairs = list(syntax.pairs(current))
    if current.type == "LINK" and not pairs:
        return token.span, Fault(
            "the other end of a link is a key", "write link NAME to=NODE, quoting a name with a space"
        )
    if word != "=" and not word.startswith(tuple(QUOTES)) and (found := _split(source, token.span, current, pairs)):
        return found
    key = nearest(word, keys) or ""
    return token.span, Fault(
        f"{shown(word)} is out of place", f"did you mean {key}=…?" if key else "expected key=value"
    )


def keyword_as_key(key: str) -> Fault | None:
    return Fault(f"{key} starts a statement, and is no key", 'remove the "="') if key in KEYWORDS else None


def misplaced_brace(current: Statement | None) -> Fault:
    if current and current.type == "CLIENT":
        return Fault("a client cannot have children", "make it a node; a node may have requests of its own")
    hint = SERVER_OR_NODE if current and current.type == "SERVER" else "write node NAME { … }"
    return Fault('only a node is followed by "{"', hint)


def closes_further_left(source: Source, opening: Span, closing: Span) -> bool:
    """Whether the `}` starts a line that is indented less than the line of its `{`."""
    if not source.starts_line(closing.start):
        return False
    depth = closing.start - source.line_around(closing.start).start
    line = source.line_around(opening.start).start
    return source.text[line : line + depth + 1].isspace()


def one_of(words: list[str]) -> str:
    return " or ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def _missing_value(source: Source, key: Span) -> tuple[Span, Fault]:
    end = _end_of(EQUALS, source, key.end)
    fault = UNCLOSED if OPEN_QUOTE.match(source.text, end) else Fault(f"{shown(source[key])} has no value")
    return Span(key.start, end), fault


def _split(source: Source, span: Span, current: Statement, pairs: list[Pair]) -> tuple[Span, Fault] | None:
    """The fault of a name or a number with a space in it: `New York`, `1 500`, `10 ms`."""
    before = pairs[-1].value_span if pairs else current.name_span
    whole = Span(before.start, _end_of(MORE_WORDS, source, span.end))
    text = source[whole]
    if len(text) > LONGEST_NAME or text[0] in QUOTES or re.search("[\r\n#]", text):
        return None
    if pairs[-1].plain_key in ("parent", "to") if pairs else current.has_name:
        fix = quoted(text.strip("'‘’"))
        return whole, Fault("a name with a space needs double quotes", f"write {shown(fix)}", fix)
    if pairs and NUMBER.fullmatch(pairs[-1].value) and (whole.end == span.end or source[span].isdigit()):
        try:
            parse_number(text)
        except Fault as fault:
            return whole, fault
    return None


def _end_of(pattern: re.Pattern[str], source: Source, start: int) -> int:
    match = pattern.match(source.text, start)
    return match.end() if match else start
