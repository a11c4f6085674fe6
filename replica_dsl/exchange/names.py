"""Names on their way into and out of other formats. They stay text, and come back as they left."""

import json
import re
import unicodedata
from contextlib import suppress

FORMULA_SIGNS = ("=", "+", "-", "@")
CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
STRAIGHT_QUOTES = str.maketrans("‘’“”„", "''\"\"\"")


def tidy(text: str) -> str:
    """Text as its writer saw it: composed accents, single plain spaces, nothing invisible at the ends."""
    return " ".join(unicodedata.normalize("NFC", text).strip("\0\u200b\ufeff").split())


def folded(text: str) -> str:
    """What spellings have in common that differ only in case, width, spacing or the shape of their quotes."""
    return unicodedata.normalize("NFKC", tidy(text)).translate(STRAIGHT_QUOTES).casefold()


def escaped(name: str) -> str:
    """The name itself where that is safe in XML, a table and a terminal; else as a JSON string, quotes included."""
    return json.dumps(name) if CONTROL.search(name) or unescaped(name) != name or not name else name


def cell(name: str) -> str:
    """The name for a spreadsheet, where a leading apostrophe keeps it from being a formula."""
    text = escaped(name)
    return f"'{text}" if text.startswith(FORMULA_SIGNS) else text


def unescaped(text: str) -> str:
    """The name that `escaped`, `cell` or a person wrote as this text."""
    text = tidy(text)
    if text.startswith('"'):
        with suppress(ValueError):
            return str(json.loads(text))
    return text[1:] if text.startswith("'") and text.startswith(FORMULA_SIGNS, 1) else text
