"""Reads a document into a `Claim`, or refuses it and says which value is wrong. Other keys are passed over."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction
from typing import Any, TypeVar

from replica_dsl.answers.documents import CERTIFICATE_FORMAT, RESULT_FORMAT
from replica_dsl.checker.cost import Terms
from replica_dsl.common.errors import InputError
from replica_dsl.common.files import StrPath, read_within, source_name
from replica_dsl.common.python_numbers import plain_number
from replica_dsl.language.decoding import Undecodable, decode
from replica_dsl.language.limits import LONGEST_NAME, MOST_BYTES
from replica_dsl.verifying.claim import Claim, ListedReplica
from replica_dsl.verifying.strict_json import MOST_DIGITS, Malformed, int_if_whole, parse
from replica_solvers.control.memory import collector_paused
from replica_solvers.model import Assignment, Failover, Number, Policy, ServerCount, Status, exact

T = TypeVar("T")
Word = TypeVar("Word", bound=StrEnum)

TOO_LARGE = 10**MOST_DIGITS


def read_claim(path: StrPath) -> Claim:
    """From a file, or from standard input for `-`."""
    return parse_claim(read_text(path), source_name(path))


def read_text(path: StrPath) -> str:
    source, data = source_name(path), read_within(path, MOST_BYTES)
    if data is None:
        raise InputError(f"{source}: error: the certificate is over the limit of {MOST_BYTES >> 20} MB")
    try:
        return decode(data).text
    except Undecodable as fault:
        raise InputError(f"{source}: error: {fault}") from None


def parse_claim(text: str, source: str = "<string>") -> Claim:
    with _refusing(source):
        return _claim(_object(parse(text, source), "the document"))


def claim_from(document: dict[str, Any]) -> Claim:
    """From JSON that the caller has parsed. A float stands for the shortest decimal that gives it."""
    with _refusing("<dict>"):
        return _claim(document | {"proof": _with_ints(document.get("proof"))})


def _with_ints(parsed: Any) -> Any:
    """A copy in which whole numbers are `int`, as `parse` gives them."""
    top = [parsed]
    unread: list[Any] = [top]
    while unread:
        holder = unread.pop()
        for key, value in holder.items() if isinstance(holder, dict) else enumerate(holder):
            if type(value) is int:
                continue
            if isinstance(value, list | dict):
                holder[key] = value.copy()
                unread.append(holder[key])
            elif (number := plain_number(value)) is not None:
                holder[key] = int_if_whole(number) if isinstance(number, Decimal) else exact(number)
    return top[0]


@contextmanager
def _refusing(source: str) -> Iterator[None]:
    try:
        with collector_paused():
            yield
    except Malformed as fault:
        raise InputError(f"{source}: error: cannot read the certificate: {fault}") from None


def _claim(document: dict[str, Any]) -> Claim:
    if (stated := document.get("format")) not in (None, CERTIFICATE_FORMAT, RESULT_FORMAT):
        raise Malformed(f'the format is {_shown(stated)}, not "{CERTIFICATE_FORMAT}" or "{RESULT_FORMAT}"')
    status = _optional(document, "status", _word(Status))
    if status in (Status.INFEASIBLE, Status.UNKNOWN):
        document = {"replicas": [], "assignment": []} | document
    return Claim(
        is_certificate=stated == CERTIFICATE_FORMAT,
        policy=_optional(document, "policy", _word(Policy)),
        status=status,
        cost=_optional(document, "cost", _number),
        terms=_optional(document, "terms", _terms),
        lower_bound=_optional(document, "lower_bound", _number),
        replicas=_rows(document, "replicas", _replica),
        assignment=_rows(document, "assignment", _share),
        servers=() if document.get("servers") is None else _rows(document, "servers", _servers),
        failovers=() if document.get("failovers") is None else _rows(document, "failovers", _failover),
        proof=_optional(document, "proof", _object),
    )


def _rows(document: dict[str, Any], key: str, read: Callable[[dict[str, Any]], T]) -> tuple[T, ...]:
    rows = []
    for number, row in enumerate(_required(document, key, _list), start=1):
        try:
            rows.append(read(_object(row, "it")))
        except Malformed as fault:
            raise Malformed(f'row {number} of "{key}": {fault}') from None
    return tuple(rows)


def _replica(row: dict[str, Any]) -> ListedReplica:
    return ListedReplica(
        _required(row, "node", _name), _optional(row, "load", _number), _optional(row, "object", _name)
    )


def _share(row: dict[str, Any]) -> Assignment:
    client, node = _required(row, "client", _name), _required(row, "node", _name)
    kind, scenario = _optional(row, "object", _name), _optional(row, "scenario", _name)
    return Assignment(client, node, _required(row, "requests", _number), kind, scenario)


def _failover(row: dict[str, Any]) -> Failover:
    node, scenario = _required(row, "node", _name), _optional(row, "scenario", _name)
    rows = _rows(row, "assignment", _share)
    if other := next((each.scenario for each in rows if each.scenario not in (None, scenario)), None):
        raise Malformed(f'one of its rows is for another "scenario", {_shown(other)}')
    return Failover(node, scenario, rows)


def _servers(row: dict[str, Any]) -> ServerCount:
    if not isinstance(count := _required(row, "count", _number), int):
        raise _wrong(row["count"], '"count"', "a whole number")
    return ServerCount(_required(row, "node", _name), _required(row, "server", _name), count)


def _terms(value: Any, what: str) -> Terms:
    terms = _object(value, what)
    storage, read, write = (_required(terms, term, _number) for term in Terms._fields)
    return Terms(storage, read, write, _optional(terms, "late", _number), _optional(terms, "transit", _number))


def _required(members: dict[str, Any], key: str, read: Callable[[Any, str], T]) -> T:
    if key not in members:
        raise Malformed(f'"{key}" is missing')
    return read(members[key], f'"{key}"')


def _optional(members: dict[str, Any], key: str, read: Callable[[Any, str], T]) -> T | None:
    return None if members.get(key) is None else read(members[key], f'"{key}"')


def _object(value: Any, what: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise _wrong(value, what, "an object, in braces")
    return value


def _list(value: Any, what: str) -> list[Any]:
    if not isinstance(value, list):
        raise _wrong(value, what, "a list")
    return value


def _name(value: Any, what: str) -> str:
    if not isinstance(value, str):
        raise _wrong(value, what, "a name, in quotes")
    if len(value) > LONGEST_NAME:
        raise Malformed(f"{what} is over the limit of {LONGEST_NAME:,} characters")
    return value


def _number(value: Any, what: str) -> Number:
    number = value if type(value) is int else plain_number(value)
    if isinstance(number, int | Fraction):
        fits = abs(number) < TOO_LARGE
    elif number is not None and number.is_finite():
        fits = number.adjusted() < MOST_DIGITS and -int(number.as_tuple().exponent) <= MOST_DIGITS
    else:
        raise _wrong(value, what, "a number")
    if not fits:
        raise Malformed(f"{what} is over the limit of {MOST_DIGITS} digits")
    return number if isinstance(number, int) else exact(Fraction(number))


def _word(words: type[Word]) -> Callable[[Any, str], Word]:
    def read(value: Any, what: str) -> Word:
        if not isinstance(value, str) or value.lower() not in list(words):
            raise _wrong(value, what, f"one of {', '.join(words)}")
        return words(value.lower())

    return read


def _wrong(value: Any, what: str, wanted: str) -> Malformed:
    return Malformed(f"{what} must be {wanted}, not {_shown(value)}")


def _shown(value: Any) -> str:
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "an object"
    shown = str(value) if isinstance(value, Decimal) else json.dumps(value, default=str)
    return shown if len(shown) <= 60 else f"{shown[:60]}…"
