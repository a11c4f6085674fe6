"""Loads `rpl.lark`, the first time that a file needs it, and compiles its terminals."""

import re
from collections.abc import Iterator
from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from lark import Lark

SETTINGS = ("DEFAULT", "OBJECT", "SERVER", "POLICY", "MINIMIZE", "BUDGET", "UNITS", "SCENARIO", "SURVIVE", "REACH")
PARSED = ("NODE", "CLIENT", "PAIRS", "OPEN", "CLOSE", "LINK", *SETTINGS)
PIECES = ("PAIR", "KEY", "STRING", "COMMAS", "NAMED")


class Grammar(NamedTuple):
    lark: "Lark"
    token: re.Pattern[str]  # the parser's next token, or a STRAY one that fits nowhere, or the END
    pair: re.Pattern[str]  # the next key and value of a statement; both are empty for a stray token
    piece: re.Pattern[str]  # the smallest units: a COMMENT, a TEXT or a MARK
    named: re.Pattern[str]  # the name after a keyword


class _Builder:
    """Lark calls the method named for a rule as soon as it has read the rule, so no parse tree is built."""

    def statements(self, parts: list[Any]) -> list[Any]:
        if not parts:
            return []
        earlier: list[Any] = parts[0]
        earlier.append(parts[1])
        if isinstance(parts[-1], list):
            parts[1].enclose(*parts[-1])
        return earlier

    def block(self, parts: list[Any]) -> list[Any]:
        return parts


class _KeepPieces:
    """Lark drops a terminal that no rule names, unless a post-lexer asks for it."""

    always_accept = PIECES

    def process(self, stream: Iterator[Any]) -> Iterator[Any]:
        return stream


@cache
def grammar() -> Grammar:
    from importlib.resources import files

    from lark import Lark
    from lark.lexer import Lexer

    class Unused(Lexer):
        """Tokens are fed to the parser from `Grammar.token`, which is several times faster than Lark's own lexer."""

        def __init__(self, _: object) -> None: ...

        def lex(self, *_: Any) -> Iterator[Any]:
            return iter(())

    text = files("replica_grammar").joinpath("rpl.lark").read_text(encoding="utf-8")
    lark = Lark(text, parser="lalr", lexer=Unused, postlex=_KeepPieces(), transformer=_Builder())
    regex = {terminal.name: terminal.pattern.to_regexp() for terminal in lark.terminals}
    skip = regex["COMMAS"]
    stray = rf"{regex['STRING']}|[\"“„]?(?>\\\"|[^\s=,{{}}#\"])++|."
    tokens = "|".join(f"(?P<{name}>{regex[name]})" for name in PARSED)
    return Grammar(
        lark,
        token=re.compile(rf"{skip}(?:{tokens}|(?P<STRAY>{stray})|(?P<END>\Z))"),
        pair=re.compile(rf"{skip}(?:{regex['PAIR']}|{stray})"),
        piece=re.compile(
            rf"(?P<COMMENT>{regex['COMMENT']})|(?P<TEXT>{regex['KEY']}|{regex['STRING']})|(?P<MARK>[^\s\ufeff\u200b])"
        ),
        named=re.compile(regex["NAMED"]),
    )
