"""Results and certificates as JSON. Numbers are written digit for digit, never through a float."""

import json
from collections.abc import Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from replica_dsl.checker.decimals import decimal_text
from replica_solvers.model import Assignment, Basis, Objective, Policy, Replica, Status

if TYPE_CHECKING:
    from replica_dsl.solving import Solution

RESULT_FORMAT = "rpl-result/1"
CERTIFICATE_FORMAT = "rpl-certificate/1"


def result_json(solution: "Solution") -> str:
    return json_text({"format": RESULT_FORMAT, **_fields(solution)})


def certificate_json(solution: "Solution") -> str:
    return json_text({"format": CERTIFICATE_FORMAT, **_fields(solution), "proof": solution.proof})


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


def _fields(solution: "Solution") -> dict[str, Any]:
    weighted = solution.instance.objective != Objective()
    return {
        "policy": solution.policy,
        "method": solution.method,
        "status": solution.status,
        "basis": solution.basis,
        "cost": solution.cost,
        **({"terms": solution.terms._asdict()} if weighted and solution.terms else {}),
        "lower_bound": solution.lower_bound,
        "seconds": round(solution.seconds, 3),
        "replicas": list(solution.replicas),
        "assignment": list(solution.assignment),
    }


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
    if isinstance(value, str):
        return _string(value)
    if isinstance(value, dict):
        return "{" + ", ".join(f'"{key}": {_inline(member)}' for key, member in value.items()) + "}"
    return decimal_text(value) if type(value) in (int, Fraction) else json.dumps(value)


def _row(members: str, kind: str | None) -> str:
    return f"{{{members}}}" if kind is None else f'{{{members}, "object": {_string(kind)}}}'


def _string(text: str) -> str:
    return json.encoder.encode_basestring(text) if text.isprintable() else json.dumps(text)
