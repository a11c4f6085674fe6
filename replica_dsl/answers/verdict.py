"""The first line of every report."""

from replica_dsl.answers.assumptions import Inputs
from replica_dsl.answers.checked import CheckedResult
from replica_dsl.answers.figures import Figures
from replica_dsl.common.text import counted
from replica_solvers.model import Status
from replica_solvers.model.rows import column


def headline(result: CheckedResult, inputs: Inputs, in_terminal: bool = False) -> str:
    if result.status is Status.INFEASIBLE:
        return f"No placement exists under {result.policy}."
    if result.cost is None:
        return f"Undecided: no placement was found under {result.policy}."
    verdict = "The plan works" if inputs.plan else result.status.capitalize()
    figures = Figures(result.instance)
    cost = figures.terminal_cost(result.cost) if in_terminal else figures.cost(result.cost)
    return f"{verdict} under {result.policy}: cost {cost}, with {replicas_text(result)}."


def replicas_text(result: CheckedResult) -> str:
    nodes = column(result.placement.replicas if result.placement else (), "node")
    replicas, sites = len(nodes), len(set(result.instance.columns.rows_of(nodes)))
    return counted(replicas, "replica") + (f" on {counted(sites, 'site')}" if sites < replicas else "")
