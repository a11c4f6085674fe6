"""What a heading means. Here a heading is the title of a column or the name of an attribute."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

from replica_dsl.common.errors import InputError
from replica_dsl.exchange.basics.notes import shown, some
from replica_dsl.exchange.basics.units import COUNT, StatedUnit, plain_unit, stated_unit, without_remarks
from replica_dsl.exchange.basics.vocabulary import VERTEX_KEYS, WORDINGS
from replica_dsl.language.keys import split_key
from replica_dsl.language.spelling import folded, tidy
from replica_solvers.model import Unit

LONGEST_HEADING = 200  # anything longer is prose, and is not searched
BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
WORD_BREAK = re.compile(r"[\W_]+|(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Za-z])(?=\d)")
CAMEL_CASE = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")
LIMIT_WORDS = re.compile(r"\b(max|maximum|limit)\b")
INCIDENTAL = re.compile(  # ids, comments and colours
    r"\b(ids?|osmid|suid|uid|pk|index|unnamed|^no$|code|sku|name|label|notes?|comments?|remarks?|description|colou?r)\b"
)
DESCRIPTIVE = re.compile(
    rf"{INCIDENTAL.pattern}|\b(zip|postcode|asn|phone|year|date|created|group|type|tags|level|depth|lat|latitude|lon"
    r"|lng|long|longitude|[fv]?[xyz]|[rgb]|pos|width|height|penwidth|fontsize|selected|internal|hyperedge|degree"
    r"|centrality|^rank(ing)?$|^position$|^season$|^episode$)\b"
)
KEY_NAMES = [
    (re.compile(r"[\W_]*".join(name.split()), re.IGNORECASE), name, key)
    for name, key in sorted(
        ((name, key) for key, wording in WORDINGS.items() for name in (key, *wording.headings)),
        key=lambda pair: -len(pair[0]),
    )
]


class Spellings:
    """Gives the headings of one file that differ only in case or spacing one spelling: the first."""

    def __init__(self) -> None:
        self._first: dict[str, str] = {}
        self._seen: dict[str, str] = {}

    def of(self, heading: object) -> str:
        if (text := str(heading)) not in self._seen:
            key, dot, suffix = split_key(text.strip())  # the object in `requests.Video` keeps its case
            neat = text.strip() if suffix.startswith('"') else tidy(text)
            self._seen[text] = self._first.setdefault(folded(key) + dot + suffix, neat)
        return self._seen[text]


@lru_cache(maxsize=4096)
def words_of(heading: str) -> str:
    """The heading in lower-case words, without what is in brackets: `parent id` for `ParentID (int)`."""
    return " ".join(WORD_BREAK.sub(" ", BRACKETS.sub(" ", heading[:LONGEST_HEADING])).split()).casefold()


def first_of(names: Iterable[str], headings: Collection[str]) -> str | None:
    """The heading that spells the earliest of these names."""
    spelt = {words_of(heading).replace(" ", ""): heading for heading in reversed(list(headings))}
    return next((spelt[squashed] for name in names if (squashed := name.replace(" ", "")) in spelt), None)


def exactly(asked: str, headings: Collection[str]) -> str | None:
    """The heading that was asked for, in any letter case."""
    return asked if asked in headings else next((each for each in headings if folded(each) == folded(asked)), None)


def named(asked: str, headings: Collection[str]) -> str | None:
    """The heading that an option names: exactly, or else without its unit or its punctuation."""
    if found := exactly(asked, headings):
        return found
    alike = [each for each in headings if words_of(each) == words_of(asked) != "" and not BRACKETS.search(asked)]
    if len(alike) > 1:
        raise InputError(f"{shown(asked)} could be any of {some(alike)}; write the one you mean")
    return alike[0] if alike else None


class Meaning(NamedTuple):
    key: str
    is_own_name: bool  # the key's name, with a unit or brackets at most
    unit: StatedUnit | None


@lru_cache(maxsize=4096)
def meaning_of(heading: str) -> Meaning | None:
    """The key whose name, or other heading, is followed by nothing but a unit, a remark or brackets.

    >>> [meaning_of(heading).key for heading in ("qos_ms", "Max. latency", "Requests.per.s", "Cost (2030)")]
    ['qos', 'qos', 'requests', 'cost']
    """
    text = re.sub(r"\.\.(.*)\.$", r" (\1)", heading[:LONGEST_HEADING])  # R writes dots for brackets
    text = re.sub(r"^(cf_)?[\W_]*", "", text)  # NetBox puts cf_ before a custom field
    for pattern, name, key in KEY_NAMES:
        if not (found := pattern.match(text)):
            continue
        quantity, rest = VERTEX_KEYS[key].unit, text[found.end() :]
        outside = BRACKETS.sub(" ", rest).strip()
        is_plural = rest == "s"
        unit = None if is_plural else plain_unit(outside, quantity) or plain_unit(f"{name} {outside}", quantity)
        if unit or not without_remarks(outside).strip("0123456789"):
            return Meaning(
                key, name.replace(" ", "") == key and bool(unit or not outside), unit_in(text, quantity) or unit
            )
    return None


@lru_cache(maxsize=4096)
def unit_in(heading: str, quantity: Unit) -> StatedUnit | None:
    """The unit in a heading's brackets, or else the known unit that it ends with."""
    heading = heading[:LONGEST_HEADING]
    remarks = BRACKETS.findall(heading)
    words = without_remarks(CAMEL_CASE.sub(" ", BRACKETS.sub(" ", heading))).split()
    endings = [" ".join(words[start:]) for start in range(len(words))]
    units = [plain_unit(text, quantity) for text in remarks]
    units += [unit for text in endings if (unit := plain_unit(text, quantity)) and not _may_be_a_label(unit)]
    return next(filter(None, units), None) or stated_unit(" ".join(remarks), quantity)


def _may_be_a_label(unit: StatedUnit) -> bool:
    """As the last letter of "Plan M" or "Scenario B"."""
    return len(unit.text) == 1 and (unit.text.isupper() or (unit.dimension == COUNT and unit.text != "k"))


def suspected_key(heading: str) -> str | None:
    """The key that a heading may stand for, though not clearly enough to read it."""
    if meaning := meaning_of(heading):
        return meaning.key
    words = words_of(BRACKETS.sub(r" \1 ", heading[:LONGEST_HEADING])).replace("qo s", "qos")
    return next((key for key, each in WORDINGS.items() if each.clues and re.search(each.clues, words)), None)


def describes(heading: str) -> bool:
    """Whether its numbers identify, locate or draw something, and so cannot be a key's."""
    return bool(DESCRIPTIVE.search(words_of(heading)))


def with_members(item: Mapping[Any, object]) -> Iterator[tuple[Any, object]]:
    """The item's pairs, and those of a mapping within it that may be keys: `limits qos` for the `qos` in `limits`."""
    for key, value in item.items():
        yield key, value
        if isinstance(value, dict):
            yield from ((f"{key} {member}", each) for member, each in value.items() if suspected_key(str(member)))


def may_be_a_limit(heading: str) -> bool:
    """Whether it speaks of a maximum, or states a unit of distance or of traffic."""
    texts = [*BRACKETS.findall(heading[:LONGEST_HEADING]), *words_of(heading).split()[-1:]]
    units = (plain_unit(text, quantity) for text in texts for quantity in (Unit.REQUESTS, Unit.TIME))
    return bool(LIMIT_WORDS.search(words_of(heading))) or any(unit and len(unit.text) > 1 for unit in units)
