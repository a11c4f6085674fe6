"""An explanation as JSON and as tables."""

from typing import Any

from replica_dsl.answers.documents import json_text
from replica_dsl.answers.tables import AMOUNT, COUNT, FLAG, TEXT, CellKind, ResultTable
from replica_dsl.language.network import Network
from replica_dsl.questions.explaining.constraints import Constraint
from replica_dsl.questions.explaining.explanation import Explanation
from replica_dsl.questions.explaining.locating import line_of
from replica_dsl.questions.explaining.repairs import Repair

EXPLANATION_FORMAT = "rpl-explanation/1"
PLAIN_KEYS = ["policy", "status", "basis", "minimal", "other_conflicts", "looser_policy", "unsettled_policies"]
PLAIN_KEYS += ["policy_is_cause", "cost", "lower_bound"]
ROWS = ("conflict", "repairs", "unsettled", "binding", "lifted", "full")


def explanation_json(why: Explanation, network: Network | None = None) -> str:
    """With the file as it was written, each row that names a value has its line."""
    document = {"format": EXPLANATION_FORMAT, **{key: getattr(why, key) for key in PLAIN_KEYS}}
    document |= {"unserved": why.unserved and why.unserved._asdict()}
    document |= {"shortfalls": [row._asdict() for row in why.shortfalls]} if why.shortfalls else {}
    document |= {name: _rows(why, name, network) for name in ROWS}
    other = why.alternative
    document["alternative"] = other and other._asdict() | {"changes": [row.fields() for row in other.changes]}
    return json_text(document)


def explanation_table(why: Explanation, name: str) -> ResultTable:
    rows = _rows(why, name, None)
    columns: dict[str, CellKind] = dict.fromkeys(["vertex", "key"], TEXT) | {"value": AMOUNT}
    if name == "lifted":
        columns = {"statement": TEXT, "key": TEXT, "values": COUNT, "untried": COUNT}
    else:
        columns |= {
            key: TEXT for key in ("to", "object", "server", "scenario", "statement") if any(key in row for row in rows)
        }
    columns |= {"was": AMOUNT, "least": FLAG} if name == "repairs" else {}
    columns |= {"saving": AMOUNT, "exact": FLAG} if name in ("binding", "lifted") else {}
    return ResultTable(columns, [[row.get(column) for column in columns] for row in rows])


def _rows(why: Explanation, name: str, network: Network | None) -> list[dict[str, Any]]:
    def row(entry: Constraint | Repair, constraint: Constraint) -> dict[str, Any]:
        given = {key: value for key, value in entry._asdict().items() if value is not None}
        given |= {"statement": constraint.statement} if constraint.vertex is None else {}
        return given | ({"line": line_of(network, constraint)} if network else {})

    if name == "repairs":
        return [row(repair, repair.constraint) for repair in why.repairs]
    if name == "binding":
        return [row(limit, limit) | {"saving": amount, "exact": exact} for limit, (amount, exact) in why.binding]
    if name == "lifted":
        return [
            {"statement": statement, "key": key, "values": values, "saving": amount, "exact": exact, "untried": untried}
            for statement, key, values, (amount, exact), _, untried in why.lifted
        ]
    return [row(constraint, constraint) for constraint in getattr(why, name)]
