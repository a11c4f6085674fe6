"""Tells whether a column of words, which no key is read from, could still change the answer."""

import re
from collections.abc import Sequence

from replica_dsl.common.text import listed
from replica_dsl.exchange.basics import headings
from replica_dsl.exchange.basics.notes import shown, some
from replica_dsl.exchange.basics.records import Record
from replica_dsl.exchange.basics.units import PERIODS
from replica_dsl.language.spelling import folded

LONGEST_WORD = 40  # a longer cell is prose
NOT_THERE = re.compile(  # a value that says that its row does not count
    r"(.*, ?)?invis(,.*)?|invisible|down|offline|inactive|disabled|failed|faulty|planned|proposed|reserved|retired"
    r"|deleted|removed|withdrawn|cancell?ed|closed|decommission\w*|deprecated|discontinued|obsolete|unavailable"
    r"|end.of.(life|sale)|(out.of|not.in).(service|use|stock|order)"
)
NO = {"false", "no", "n", "off"}
YES = {"true", "yes", "y", "on", "x"}
WORKING = re.compile(r"\b(active|enabled|up|online|live|available|operational|in (service|use|stock)|included?)\b")
STATE = re.compile(rf"{WORKING.pattern}|\b(status|^(admin|oper|link) state$|disabled|down|deleted|excluded?)\b")
MEASURE = re.compile(r"\b(billing|billed|period|term|per|basis|currency|^units?$|uom)\b")
PERIOD = re.compile(rf"(per |/)?({'|'.join(PERIODS)})(ly)?|daily|annual(ly)?|once|one.(time|off)")


def qualifies_rows(heading: str, holders: Sequence[Record], rows: int) -> str | None:
    """What the column may say of some rows: that they do not count, are in another unit, or have rows within them.

    `holders` are the records with a value in it, of `rows` in all.
    """
    words = headings.words_of(heading)
    first: dict[str, Record] = {}  # with each value
    for record in holders:
        value = record.given[heading]
        if _holds_rows(value) and not headings.describes(heading):
            return f"holds further entries, as at {record.place}"
        if isinstance(value, str | int):
            first.setdefault(str(value)[: LONGEST_WORD + 1], record)
    values = {folded(value): value for value in first}
    varies = len(values) > 1 or (bool(values) and len(holders) < rows)
    periods = [values[each] for each in values if PERIOD.fullmatch(each)]
    if headings.INCIDENTAL.search(words) and not STATE.search(words) and not periods[1:]:
        return None
    is_flag = values.keys() <= YES | NO and not headings.describes(heading)
    off = [values[each] for each in values if NOT_THERE.fullmatch(each) or (each in NO and WORKING.search(words))]
    if off:
        places = listed([record.place for record in holders if str(record.given[heading]) in off])
        return f"says {some(off)} of {places}; what does not count must be deleted from the file"
    if varies and (is_flag or STATE.search(words)):
        return f"tells rows apart by {some(list(first))}; what does not count must be deleted from the file"
    if varies and (periods or MEASURE.search(words)):
        return f"says {shown((periods or list(first))[0])} of some rows only; the numbers of all must be in one unit"
    return None


def _holds_rows(value: object) -> bool:
    members = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    return any(isinstance(member, dict) for member in members)
