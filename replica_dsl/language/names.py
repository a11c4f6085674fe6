"""Names, bare and quoted."""

import json
import re
import unicodedata
from collections.abc import Sequence
from typing import TypeVar

from replica_dsl.common.text import JOINERS
from replica_dsl.language.diagnostics import Fault, shown
from replica_dsl.language.keys import KEYWORDS
from replica_dsl.language.limits import LONGEST_NAME

QUOTES = '"“„'
# Quotes are never needed for a keyword. These are common names, and files that have them bare stay formatted.
QUOTED_KEYWORDS = KEYWORDS.keys() - {"server", "budget", "units", "scenario", "survive", "link", "reach"}
ASCII_WORDS = re.compile(r"[A-Za-z0-9_.-]*+")
ASCII_NAME = re.compile(rf"[A-Za-z0-9_.-]{{1,{LONGEST_NAME}}}")

Name = TypeVar("Name", str, str | None)


def read_name(written: str) -> str:
    """The name that a word or a string stands for. Accents are composed, so both ways to type "é" are one name."""
    if ASCII_NAME.fullmatch(written):
        return written
    if len(written) > 12 * LONGEST_NAME + 2:  # the longest escape is a surrogate pair
        raise _too_long(written)
    name = unicodedata.normalize("NFC", written)
    if written[0] in QUOTES:
        name = _unescaped(name[1:-1])
    if len(name) > LONGEST_NAME:
        raise _too_long(written)
    if not name:
        raise Fault("a name cannot be empty")
    if re.search("[\ud800-\udfff]", name):
        raise Fault(f"{shown(written)} has half of a surrogate pair", "write the character itself")
    if written[0] not in QUOTES and (odd := next((char for char in name if not _is_bare(char)), None)):
        fix = json.dumps(name.strip("'‘’") or name, ensure_ascii=False)
        raise Fault(f"a bare name cannot hold {odd!r}", f"put it in double quotes: {shown(fix)}", fix)
    return name


def read_names(written: Sequence[Name]) -> Sequence[Name]:
    """The same for many, where None stays None. Most files have only ASCII names, which one look at them all tells."""
    given = list(filter(None, written))
    if ASCII_WORDS.fullmatch("".join(given)) and max(map(len, given), default=0) <= LONGEST_NAME:
        return written
    return [each if each is None else read_name(each) for each in written]


def quoted(name: str) -> str:
    """A name as the language writes it: bare where it can be, and always safe to print.

    >>> print(quoted("lyon"), quoted("La Défense"))
    lyon "La Défense"
    """
    composed = unicodedata.is_normalized("NFC", name)
    if (
        ASCII_NAME.fullmatch(name) or (name and composed and all(map(_is_bare, name)))
    ) and name.lower() not in QUOTED_KEYWORDS:
        return name
    text = json.dumps(name, ensure_ascii=False)
    text = "".join(char if char.isprintable() or char in JOINERS else json.dumps(char)[1:-1] for char in text)
    return text if composed and unicodedata.is_normalized("NFC", text) else json.dumps(name)


def mentioned(name: str) -> str:
    """A name as a message has it: in double quotes."""
    return shown(quoted(name))


def _is_bare(char: str) -> bool:
    return unicodedata.category(char)[0] in "LMN" or char in "_-." or char in JOINERS


def _unescaped(body: str) -> str:
    try:
        return str(json.loads(f'"{body}"', strict=False))
    except json.JSONDecodeError:
        raise Fault("this name has an escape that JSON does not know", r"write a backslash as \\") from None


def _too_long(written: str) -> Fault:
    return Fault(f"the name {shown(written)} is over the limit of {LONGEST_NAME:,} characters")
