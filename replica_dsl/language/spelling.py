"""Finds what a misspelt word was meant to be."""

import unicodedata
from collections.abc import Collection, Iterator
from difflib import get_close_matches
from string import ascii_lowercase

LONGEST_TRIED = 24
MOST_COMPARED = 200_000  # characters, so that a large file with many unknown names is still refused quickly
STRAIGHT_QUOTES = str.maketrans("‘’“”„", '\'\'"""')


def nearest(word: str, choices: Collection[str], cutoff: float = 0.6) -> str | None:
    return Speller(choices, cutoff).nearest(word)


class Speller:
    """Matches words against one set of choices, with bounded effort in all."""

    def __init__(self, choices: Collection[str], cutoff: float = 0.6) -> None:
        self._choices = {folded(choice): choice for choice in choices}
        self._size = sum(map(len, self._choices))
        self._cutoff = cutoff
        self._budget = MOST_COMPARED

    def nearest(self, word: str) -> str | None:
        word = folded(word[:MOST_COMPARED])
        if word in self._choices:
            return self._choices[word]
        self._budget -= self._size + len(word)
        if self._budget < 0:
            return next((self._choices[slip] for slip in _slips(word[:LONGEST_TRIED]) if slip in self._choices), None)
        close = get_close_matches(word, self._choices, n=1, cutoff=self._cutoff)
        return self._choices[close[0]] if close else None


def _slips(word: str) -> Iterator[str]:
    """The words that are one slip of the fingers away. Their number does not grow with the choices."""
    for place in range(len(word) + 1):
        before, after = word[:place], word[place:]
        yield before + after[1:2] + after[:1] + after[2:]
        yield before + after[1:]
        yield from (before + char + rest for char in ascii_lowercase for rest in (after[1:], after))


def tidy(text: str) -> str:
    """Text as its writer saw it: composed accents, single plain spaces, nothing invisible at the ends."""
    return " ".join(unicodedata.normalize("NFC", text).strip("\0\u200b\ufeff").split())


def folded(text: str) -> str:
    """What spellings have in common that differ only in case, width, spacing or the shape of their quotes."""
    return unicodedata.normalize("NFKC", tidy(text)).translate(STRAIGHT_QUOTES).casefold()


def hidden_difference(written: str, meant: str) -> str | None:
    """Names the first characters that differ, if the eye could miss them.

    >>> hidden_difference("l’Est", "l'Est")
    'it has U+0027 apostrophe where this has U+2019 right single quotation mark'
    """
    start = shared_length(written, meant)
    end = shared_length(written[start:][::-1], meant[start:][::-1])
    ours, theirs = (word[start : len(word) - end][:1] for word in (written, meant))
    if all(char.isascii() and not char.isspace() for char in ours + theirs):
        return None
    return f"it has {_described(theirs)} where this has {_described(ours)}"


def shared_length(one: str, other: str) -> int:
    shortest = min(len(one), len(other))
    return next((place for place in range(shortest) if one[place] != other[place]), shortest)


def _described(char: str) -> str:
    return f"U+{ord(char):04X} {unicodedata.name(char, '').lower()}".strip() if char else "nothing"
