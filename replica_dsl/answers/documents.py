"""Results and certificates as JSON. Numbers are written digit for digit, never through a float."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import chain, islice, repeat
from json.encoder import encode_basestring
from typing import Any

from replica_solvers.model import Assignment, Basis, Failover, Policy, Replica, ServerCount, Status
from replica_solvers.model.decimals import decimal_text
from replica_solvers.model.rows import Rows, column

RESULT_FORMAT = "rpl-result/1"
CERTIFICATE_FORMAT = "rpl-certificate/1"
ROWS_IN_A_PIECE = 10_000  # about a megabyte, so that a large answer is never in memory as a whole
# There may be millions of these rows, so they are written a column at a time. A key is left out where it is None.
KEYS_OF_ROWS = {Assignment: (*Assignment._fields, "scenario"), Replica: Replica._fields}


def unread_json(asked: Policy | None, method: str) -> str:
    """The result where time ran out before the network was read, so that the file's own policy is not known."""
    unknown = {"status": Status.UNKNOWN, "basis": Basis.EXACT, "cost": None, "lower_bound": None, "seconds": 0}
    head = {"format": RESULT_FORMAT, "policy": asked, "method": method}
    return json_text({**head, **unknown, "replicas": [], "assignment": []})


def json_text(document: Mapping[str, Any]) -> str:
    return "".join(json_pieces(document))


def json_pieces(document: Mapping[str, Any]) -> Iterator[str]:
    """One key a line, and one row of a list a line. A proof, which is for no person to read, takes a single line."""
    for place, (key, value) in enumerate(document.items()):
        yield f'{"," if place else "{"}\n  "{key}": '
        if key == "proof":
            yield json.dumps(value, separators=(",", ":"))
        elif isinstance(value, list | Rows) and value:
            yield "[\n    "
            yield from _pieces(value, ",\n    ")
            yield "\n  ]"
        else:
            yield _inline(value)
    yield "\n}\n"


def _pieces(rows: Sequence[Any], between: str) -> Iterator[str]:
    """The rows of a list, which are all of one type, so many at a time."""
    keys = KEYS_OF_ROWS.get(rows.kind if isinstance(rows, Rows) else type(rows[0]), ()) if rows else ()
    columns = {f'{", " if place else "{"}"{key}": ': iter(column(rows, key)) for place, key in enumerate(keys)}
    for start in range(0, len(rows), ROWS_IN_A_PIECE):
        if keys:
            members = (_members(lead, list(islice(values, ROWS_IN_A_PIECE))) for lead, values in columns.items())
            parts = zip(*chain.from_iterable(members), repeat("}" + between))
            text = "".join(chain.from_iterable(parts)).removesuffix(between)
        else:
            text = between.join(map(_inline, rows[start : start + ROWS_IN_A_PIECE]))
        yield between + text if start else text


def _members(lead: str, values: list[Any]) -> list[Iterable[str]]:
    """What each row has for one key, its value after `lead`, in parts."""
    if type(values[0]) is str and all(values) and _string(text := "".join(values)) == f'"{text}"':  # nothing to escape
        return [repeat(lead + '"'), values, repeat('"')]
    if set(map(type, values)) == {int}:
        return [repeat(lead), map(str, values)]
    texts = {value: "" if value is None else lead + _inline(value) for value in set(values)}
    return [map(texts.__getitem__, values)] if any(texts.values()) else []


def _inline(value: Any) -> str:
    if isinstance(value, Failover):
        return _inline({key: member for key, member in value._asdict().items() if member is not None})
    if isinstance(value, ServerCount):
        return _inline({"node": value.node, "server": value.server, "count": value.count})
    if isinstance(value, str):
        return _string(value)
    if isinstance(value, list | tuple | Rows):
        return "[" + "".join(_pieces(value, ", ")) + "]"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_string(key)}: {_inline(member)}" for key, member in value.items()) + "}"
    return decimal_text(value) if type(value) in (int, Fraction) else json.dumps(value)


def _string(text: str) -> str:
    return encode_basestring(text) if text.isprintable() else json.dumps(text)
