"""Results and certificates as JSON. Numbers are written digit for digit, never through a float."""

import json
from collections.abc import Iterator, Mapping
from fractions import Fraction
from json.encoder import encode_basestring
from typing import Any

from replica_solvers.model import Assignment, Basis, Failover, Number, Policy, Replica, ServerCount, Status
from replica_solvers.model.decimals import decimal_text

RESULT_FORMAT = "rpl-result/1"
CERTIFICATE_FORMAT = "rpl-certificate/1"
ROWS_IN_A_PIECE = 10_000  # about a megabyte, so that a large answer is never in memory as a whole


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
        elif isinstance(value, list) and value:
            yield from _rows(value)
        else:
            yield _inline(value)
    yield "\n}\n"


def _rows(rows: list[Any]) -> Iterator[str]:
    for start in range(0, len(rows), ROWS_IN_A_PIECE):
        yield ",\n    " if start else "[\n    "
        yield ",\n    ".join(map(_inline, rows[start : start + ROWS_IN_A_PIECE]))
    yield "\n  ]"


def _inline(value: Any) -> str:
    if isinstance(value, Assignment):  # there may be millions of these two
        client, node, requests, kind = value
        row = f'{{"client": {_string(client)}, "node": {_string(node)}, "requests": {_number(requests)}{_end(kind)}'
        return row if value.scenario is None else f'{row[:-1]}, "scenario": {_string(value.scenario)}}}'
    if isinstance(value, Replica):
        return f'{{"node": {_string(value.node)}, "load": {_number(value.load)}{_end(value.object)}'
    if isinstance(value, Failover):
        return _inline({key: member for key, member in value._asdict().items() if member is not None})
    if isinstance(value, ServerCount):
        return _inline({"node": value.node, "server": value.server, "count": value.count})
    if isinstance(value, str):
        return _string(value)
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_inline, value)) + "]"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_string(key)}: {_inline(member)}" for key, member in value.items()) + "}"
    return decimal_text(value) if type(value) in (int, Fraction) else json.dumps(value)


def _number(number: Number) -> str:
    return str(number) if type(number) is int else decimal_text(number)


def _end(kind: str | None) -> str:
    """The rest of a row, which names its object if that has a name."""
    return "}" if kind is None else f', "object": {_string(kind)}}}'


def _string(text: str) -> str:
    return encode_basestring(text) if text.isprintable() else json.dumps(text)
