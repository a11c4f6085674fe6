"""Who serves whom, as a table."""

from collections.abc import Iterator
from functools import cache
from itertools import chain

from replica_dsl.answers.checked import CheckedResult
from replica_dsl.common.text import csv_text
from replica_dsl.exchange.basics.names import cell
from replica_solvers.model import Result
from replica_solvers.model.decimals import decimal_text


def assignment_csv(result: Result) -> str:
    """A row for each client and a node that serves it. With no placement there is the header alone.

    A placement with servers or spares goes on with rows that have no client, so that the table is the whole plan: one
    for each replica that serves nobody, and one for each type of server at a site.
    """
    has_objects = any(row.object is not None for row in result.replicas)
    has_scenarios = any(row.scenario is not None for row in result.assignment[:1])
    columns = ["client", "node", "requests", *["object"] * has_objects, *["scenario"] * has_scenarios]
    columns += ["server", "count"] * bool(result.servers)
    name, padding = cache(cell), ("", "") * bool(result.servers)
    shares = (
        (name(row[0]), name(row[1]), decimal_text(row[2]), *map(name, filter(None, (row[3], row.scenario))), *padding)
        for row in result.assignment
    )
    goes_on = result.servers or (isinstance(result, CheckedResult) and result.instance.survive)
    rest = _rest_of_the_plan(result) if goes_on else ()
    return csv_text(chain([columns], shares, ([row.get(column, "") for column in columns] for row in rest)))


def _rest_of_the_plan(result: Result) -> Iterator[dict[str, str]]:
    serving = {(row.node, row.object) for row in result.assignment}
    for node, _, object_name in result.replicas:
        if (node, object_name) not in serving:
            yield {"node": cell(node), "object": cell(object_name or "")}
    for row in result.servers:
        yield {"node": cell(row.node), "server": cell(row.server), "count": str(row.count)}
