"""JSON from a stranger: decimals stay exact, nothing is ambiguous, and what is too large is refused before parsing."""

import json
from collections import Counter
from decimal import Decimal, InvalidOperation
from itertools import count
from typing import Any, NoReturn

from replica_dsl.common.errors import InputError
from replica_dsl.language.limits import MOST_BYTES

MOST_DIGITS = 100  # on each side of the point: a cost is a sum of products of three numbers of the file
MOST_DECIMAL_NUMBERS = 5_000_000
LONGEST_NUMBER = 4300  # characters; Python sets the same limit on a whole number
TOO_MANY_DIGITS = "a number is over the limit of digits"
MOST_MEMORY = 1_500_000_000
MEMORY_OF_MARK = {"{": 100, "[": 64, ",": 40, ":": 60, '"': 24}  # about the bytes that Python needs for what each marks


class Malformed(ValueError):
    """The document is not one that can be judged. The text says why."""


def parse(text: str, source: str) -> Any:
    """Whole numbers are `int`, however they are written, and the others `Decimal`."""
    if len(text) > MOST_BYTES or sum(text.count(mark) * size for mark, size in MEMORY_OF_MARK.items()) > MOST_MEMORY:
        raise Malformed("it holds too many values: it is over the size limit")
    if not text or text.isspace():
        raise Malformed("it is empty")
    decimals = count(1)

    def decimal(digits: str) -> int | Decimal:
        if next(decimals) > MOST_DECIMAL_NUMBERS:
            raise Malformed(f"it is over the limit of {MOST_DECIMAL_NUMBERS:,} decimal numbers")
        if len(digits) > LONGEST_NUMBER:
            raise Malformed(TOO_MANY_DIGITS)
        return int_if_whole(Decimal(digits))

    try:
        return json.loads(text, parse_float=decimal, parse_constant=_no_constant, object_pairs_hook=_no_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"{source}:{error.lineno}:{error.colno}: error: {_syntax_fault(text, error)}") from None
    except Malformed:
        raise
    except (ValueError, InvalidOperation):
        raise Malformed(TOO_MANY_DIGITS) from None
    except RecursionError:
        raise Malformed("it is nested over the limit of depth") from None
    except MemoryError:
        raise Malformed("it is over the limit of the memory at hand") from None


def int_if_whole(number: Decimal) -> int | Decimal:
    """JSON has one type of number, so a program that passes a document on may write 1 as 1.0 or 1e0."""
    is_whole = number.is_finite() and number.adjusted() < MOST_DIGITS and number == number.to_integral_value()
    return int(number) if is_whole else number


def _syntax_fault(text: str, error: json.JSONDecodeError) -> str:
    if not text.lstrip().startswith("{"):
        return 'this is not a certificate or a placement, which is JSON and starts with "{"'
    fault = error.msg.removesuffix(" at").removesuffix(" starting")
    hint = "" if text.endswith(("}", "}\n")) and error.pos < len(text) else "; the file looks truncated"
    return f"this is not valid JSON: {fault[0].lower()}{fault[1:]}{hint}"


def _no_constant(word: str) -> NoReturn:
    raise Malformed(f"{word} is not a number in JSON")


def _no_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Readers differ on which of two values they keep, so neither could be said to be what was checked."""
    members = dict(pairs)
    if len(members) < len(pairs):
        [(repeated, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise Malformed(f"the key {json.dumps(repeated[:60])} is given twice in one object")
    return members
