"""What the sites of a plan hold, where it lists hardware alone and not every object fits."""

from contextlib import suppress

from replica_dsl.answers.checked import solve_checked
from replica_dsl.answers.fixed_plan import FixedPlan
from replica_dsl.common.variants import without_costs
from replica_solvers.control.clock import Clock, Stopped
from replica_solvers.methods.serving.stages import filled_disks
from replica_solvers.model import Basis, Feature, Instance, Placement, Policy, Status, Unsupported, features_of
from replica_solvers.problem.lowering import lower
from replica_solvers.problem.restrictions import Restrictions, restricted


def hardware_of(instance: Instance, plan: FixedPlan) -> Restrictions:
    return Restrictions({node.name: () for node in instance.nodes if node.name not in plan.held}, servers=plan.servers)


def with_contents(
    instance: Instance, plan: FixedPlan, policy: Policy, clock: Clock
) -> tuple[FixedPlan, Placement | None, bool]:
    """The plan with the best contents that were found, their placement, and whether no others can do better.

    Where a replica costs nothing, what is left of each disk is filled too, by requests for space. That serves growth
    and failures, but under Closest it would draw requests that the site has no room for.
    """
    hardware, weights = hardware_of(instance, plan), instance.objective
    sites = [instance.by_name[name] for name in plan.held]
    are_free = not weights.write and not any(site.given("cost", k.name) for site in sites for k in instance.objects)
    has_running_cost = weights.read or weights.late or Feature.TRANSIT in features_of(instance)
    asked = without_costs(instance) if are_free and not has_running_cost else instance
    best = solve_checked(asked, policy, "auto", clock.options(), hardware)
    replicas = [(row.node, row.object) for row in best.replicas]
    if not best.placement or (are_free and policy is not Policy.CLOSEST):
        with suppress(Stopped, Unsupported):
            tick = clock.with_grace().tick
            replicas = filled_disks(restricted(lower(instance, tick), hardware._replace(required=replicas)), tick)
    is_proved = best.status in (Status.OPTIMAL, Status.INFEASIBLE) and best.basis is Basis.EXACT
    return FixedPlan.of(replicas, plan.servers)._replace(contents_given=False), best.placement, is_proved
