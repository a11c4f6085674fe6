"""Finds what a misspelt word was meant to be."""

from collections.abc import Collection, Iterator
from difflib import get_close_matches
from string import ascii_lowercase

LONGEST_TRIED = 24
MOST_COMPARED = 200_000  # characters, so that a large file with many unknown names is still refused quickly


def nearest(word: str, choices: Collection[str], cutoff: float = 0.6) -> str | None:
    return Speller(choices, cutoff).nearest(word)


class Speller:
    """Matches words against one set of choices, with bounded effort in all."""

    def __init__(self, choices: Collection[str], cutoff: float = 0.6) -> None:
        self._choices = {_folded(choice): choice for choice in choices}
        self._size = sum(map(len, self._choices))
        self._cutoff = cutoff
        self._budget = MOST_COMPARED

    def nearest(self, word: str) -> str | None:
        word = _folded(word[:MOST_COMPARED])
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


def _folded(word: str) -> str:
    return " ".join(word.casefold().split())
