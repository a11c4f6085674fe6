"""Names, numbers and lists in sentences."""

import json
import math
import unicodedata
from collections.abc import Sequence
from fractions import Fraction

from replica_dsl.language.names import JOINERS


def printable(name: str) -> str:
    r"""The name with JSON's escapes for whatever could steer a terminal or reorder its text.

    >>> print(printable("Orléans\x1b[2J"))
    Orléans\u001b[2J
    """
    if name.isprintable():
        return name
    return "".join(char if _is_harmless(char) else json.dumps(char)[1:-1] for char in name)


def _is_harmless(char: str) -> bool:
    return char.isprintable() or char in JOINERS or unicodedata.category(char) == "Zs"


def counted(count: int, noun: str) -> str:
    """As in "1 replica" and "1,200 replicas"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(words: Sequence[str], most: int = 4) -> str:
    """As in "a, b and c", or "a, b, c and 12 more"."""
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1:,} more"]
    return f"{', '.join(words[:-1])} and {words[-1]}" if len(words) > 1 else "".join(words)


def percent(share: Fraction) -> str:
    """Rounded up, so that a gap never reads as smaller than it is."""
    return f"{math.ceil(share * 10_000) / 100:g}%"
