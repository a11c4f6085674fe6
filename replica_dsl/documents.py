"""Results and certificates as JSON. Numbers are written digit for digit, never through a float."""

import json
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from replica_dsl.checker.decimals import decimal_text
from replica_solvers.model import Assignment, Basis, Policy, Replica, ServerCount, Status

RESULT_FORMAT = "rpl-result/1"
CERTIFICATE_FORMAT = "rpl-certificate/1"


def unread_json(asked: Policy | None, method: str) -> str:
    """The result where time ran out before the network was read, so that the file's own policy is not known."""
    unknown = {"status": Status.UNKNOWN, "basis": Basis.EXACT, "cost": None, "lower_bound": None, "seconds": 0}
    head = {"format": RESULT_FORMAT, "policy": asked, "method": method}
    return json_text({**head, **unknown, "replicas": [], "assignment": []})


def json_text(document: Mapping[str, Any]) -> str:
    """One key a line, and one row of a list a line. A proof, which is for no person to read, takes a single line."""
    members = (
        f'  "{key}": {json.dumps(value, separators=(",", ":")) if key == "proof" else _block(value)}'
        for key, value in document.items()
    )
    return "{\n" + ",\n".join(members) + "\n}\n"


def _block(value: Any) -> str:
    if isinstance(value, list) and value:
        return "[\n    " + ",\n    ".join(map(_inline, value)) + "\n  ]"
    return _inline(value)


def _inline(value: Any) -> str:
    if isinstance(value, Assignment):  # there may be millions of these two
        client, node, requests, kind = value
        return _row(f'"client": {_string(client)}, "node": {_string(node)}, "requests": {decimal_text(requests)}', kind)
    if isinstance(value, Replica):
        return _row(f'"node": {_string(value.node)}, "load": {decimal_text(value.load)}', value.object)
    if isinstance(value, ServerCount):
        return _inline({"node": value.node, "server": value.server, "count": value.count})
    if isinstance(value, str):
        return _string(value)
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_inline, value)) + "]"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_string(key)}: {_inline(member)}" for key, member in value.items()) + "}"
    return decimal_text(value) if type(value) in (int, Fraction) else json.dumps(value)


def _row(members: str, kind: str | None) -> str:
    return f"{{{members}}}" if kind is None else f'{{{members}, "object": {_string(kind)}}}'


def _string(text: str) -> str:
    return json.encoder.encode_basestring(text) if text.isprintable() else json.dumps(text)
