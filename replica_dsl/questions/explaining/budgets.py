"""The least budget that gives a placement. It is the optimum of another objective, so one solve finds it."""

from dataclasses import replace

from replica_dsl.answers.checked import CheckedResult
from replica_dsl.common.variants import without_suffixed
from replica_dsl.questions.explaining.constraints import Constraint, changed
from replica_dsl.questions.explaining.oracle import Oracle
from replica_solvers.model import UNLIMITED, Instance, Node, Objective


def least_budget(oracle: Oracle, budget: Constraint) -> CheckedResult | None:
    """A result whose cost is the budget that its placement needs. None where no objective counts that.

    Sites are counted by giving each the same cost, which a budget for storage beside it does not allow.
    """
    if budget.key == "storage":
        variant = changed(oracle.instance, [budget.dropped()])
    elif budget.key == "sites" and oracle.instance.budget.storage == UNLIMITED:
        variant = _priced_by_site(oracle.with_largest_servers(changed(oracle.instance, [budget.dropped()])))
    else:
        return None
    return oracle.solved(replace(variant, objective=Objective()), oracle.policy, oracle.clock.left)


def _priced_by_site(instance: Instance) -> Instance:
    setup = int(len(instance.objects) > 1)  # with one object a replica is a site, and the plainer key will do
    vertices = (
        replace(without_suffixed(vertex, "cost"), cost=1 - setup, setup=setup) if isinstance(vertex, Node) else vertex
        for vertex in instance.vertices
    )
    return replace(instance, vertices=tuple(vertices), servers=tuple(s._replace(cost=0) for s in instance.servers))
