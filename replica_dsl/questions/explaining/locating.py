"""Where a constraint stands in a file, and what it is called there."""

from replica_dsl.language.names import quoted
from replica_dsl.language.network import Network
from replica_dsl.language.source import Span
from replica_dsl.language.syntax import Statement
from replica_dsl.questions.explaining.constraints import Constraint
from replica_solvers.model import Node


def statement_of(network: Network, constraint: Constraint) -> Statement | None:
    """None for a server or a budget that only `--set` has."""
    if constraint.vertex is not None:
        return network.statements[constraint.vertex]
    declared = "budget" if constraint.server is None else f"server {constraint.server}"
    return network.settings.declarations.get(declared)


def span_of(network: Network, constraint: Constraint) -> Span | None:
    """The pair that gives the constraint its value, or else the name of what has it."""
    if constraint.vertex is not None:
        return network.span_of(constraint.vertex, constraint.key, suffix_of(constraint))
    if not (statement := statement_of(network, constraint)):
        return None
    pair = network.syntax.pair(statement, constraint.key)
    return pair.span if pair else statement.name_span


def line_of(network: Network, constraint: Constraint) -> int | None:
    """Counted from 1. None for a limit whose value is not the file's, but was set, supposed or summed."""
    span = span_of(network, constraint)
    is_written = constraint.key == "requests" or _written(network, constraint) == constraint.value
    return network.syntax.source.line_number(span.start) if span and is_written else None


def _written(network: Network, constraint: Constraint) -> object:
    vertex, key, kind, _, server = constraint
    if vertex is None:
        return getattr(network.settings.budget if server is None else network.settings.servers.get(server), key, None)
    holder = network.vertices[vertex]
    if isinstance(holder, Node) and server is not None:
        return (holder.slots_by_type or {}).get(server)
    return holder.given(key, kind)


def suffix_of(constraint: Constraint) -> str | None:
    return constraint.object if constraint.vertex is None or constraint.server is None else constraint.server


def written_key(constraint: Constraint) -> str:
    """As in `qos`, `qos.film` and `slots.large`."""
    suffix = suffix_of(constraint)
    return constraint.key if suffix is None else f"{constraint.key}.{quoted(suffix)}"


def holder_of(constraint: Constraint) -> str:
    """As in `lyon`, `server large` and `budget`."""
    if constraint.vertex is not None:
        return quoted(constraint.vertex)
    return "budget" if constraint.server is None else f"server {quoted(constraint.server)}"
