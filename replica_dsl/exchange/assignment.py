"""Who serves whom, as a table."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence

from replica_dsl.checker.decimals import decimal_text
from replica_dsl.exchange.names import cell
from replica_solvers.model import Result


def assignment_csv(result: Result) -> str:
    """A row for each client and a node that serves it. With no placement there is the header alone."""
    columns = ["client", "node", "requests"]
    if any(row.object is not None for row in result.assignment):
        columns.append("object")
    rows = (
        {"client": cell(client), "node": cell(node), "requests": decimal_text(requests), "object": cell(kind or "")}
        for client, node, requests, kind in result.assignment
    )
    return csv_text(columns, rows)


def csv_text(columns: Sequence[str], rows: Iterable[Mapping[str, str]]) -> str:
    text = io.StringIO()
    writer = csv.DictWriter(text, columns, extrasaction="ignore", lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()
