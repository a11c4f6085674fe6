"""Where a constraint stands in a file, and what it is called there."""

from replica_dsl.language.keys import IN_SCENARIO
from replica_dsl.language.names import quoted
from replica_dsl.language.network import Network
from replica_dsl.language.source import Span
from replica_dsl.language.syntax import Pair, Statement
from replica_dsl.language.values import field_of
from replica_dsl.questions.explaining.constraints import Constraint
from replica_solvers.model import Node


def statement_of(network: Network, constraint: Constraint) -> Statement | None:
    """None for one that only `--set` has, or for a budget that is only offered."""
    if constraint.to is not None:
        return network.link_between(str(constraint.vertex), constraint.to)
    if constraint.vertex is not None:
        return network.statements[constraint.vertex]
    name = constraint.server or constraint.scenario
    return network.settings.declarations.get(f"{constraint.statement} {name}" if name else constraint.statement)


def pair_of(network: Network, statement: Statement, constraint: Constraint) -> Pair | None:
    """The statement's own pair for the constraint."""
    if constraint.vertex is None or constraint.scenario is None:
        return network.syntax.pair(statement, constraint.key, suffix_of(constraint))
    return next((p for p in network.syntax.pairs(statement) if field_of(p) == (IN_SCENARIO, constraint.scenario)), None)


def span_of(network: Network, constraint: Constraint) -> Span | None:
    """The pair that gives the constraint its value, or else the name of what has it."""
    if constraint.vertex is not None and constraint.scenario is None and constraint.to is None:
        return network.span_of(constraint.vertex, constraint.key, suffix_of(constraint))
    if not (statement := statement_of(network, constraint)):
        return None
    default = network.settings.default_statements.get((statement.keyword, (IN_SCENARIO, str(constraint.scenario))))
    pair = pair_of(network, statement, constraint) or (default and pair_of(network, default, constraint))
    return pair.span if pair else statement.name_span


def line_of(network: Network, constraint: Constraint) -> int | None:
    """Counted from 1. None for a limit whose value is not the file's, but was set, supposed or summed."""
    span = span_of(network, constraint)
    is_written = constraint.key == "requests" or _written(network, constraint) == constraint.value
    return network.syntax.source.line_number(span.start) if span and is_written else None


def _written(network: Network, constraint: Constraint) -> object:
    vertex, key, kind, _, server = constraint
    if constraint.to is not None:
        return next((getattr(link, key) for link in network.links if link[:2] == (vertex, constraint.to)), None)
    if vertex is None:
        settings = network.settings
        holders: dict[str, object] = {
            "server": settings.servers.get(str(server)),
            "scenario": settings.scenarios.get(str(constraint.scenario)),
        }
        holders |= {"budget": settings.budget, "survive": settings.survive}
        return getattr(holders[constraint.statement], key, None)
    holder = network.vertices[vertex]
    if isinstance(holder, Node) and server is not None:
        return (holder.slots_by_type or {}).get(server)
    return holder.given(key, kind)


def suffix_of(constraint: Constraint) -> str | None:
    return constraint.object if constraint.vertex is None or constraint.server is None else constraint.server


def written_key(constraint: Constraint) -> str:
    """As in `qos`, `qos.film`, `slots.large` and `requests@noon`."""
    if constraint.vertex is not None and constraint.scenario is not None:
        return f"{IN_SCENARIO}{quoted(constraint.scenario)}"
    suffix = suffix_of(constraint)
    return constraint.key if suffix is None else f"{constraint.key}.{quoted(suffix)}"


def holder_of(constraint: Constraint) -> str:
    """As in `lyon`, `link lyon to=nice`, `server large`, `scenario noon` and `budget`."""
    if constraint.to is not None:
        return f"link {quoted(str(constraint.vertex))} to={quoted(constraint.to)}"
    if constraint.vertex is not None:
        return quoted(constraint.vertex)
    name = constraint.server or constraint.scenario
    return f"{constraint.statement} {quoted(name)}" if name else constraint.statement
