"""Whether a design and its flows hold, and what they cost. What users see is judged again by the checker."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import compress
from operator import mul

from replica_solvers.model import Policy
from replica_solvers.problem.cases import failing_sites, failure_of, with_moved
from replica_solvers.problem.constructs import Construct
from replica_solvers.problem.design import Candidate, Design, Flows, use_of_sites
from replica_solvers.problem.lowered import Case, Problem, Shared, Spending
from replica_solvers.problem.mesh_flows import MeshFlows
from replica_solvers.problem.plan import Plan, loads, read_cost, spanning_cost, steiner_cost, traffic
from replica_solvers.problem.tree import NOWHERE, Tree


def evaluate(problem: Problem, policy: Policy, candidate: Candidate) -> int | float:
    """The cost, which is infinite unless every constraint is met. Each share must lie on its demand's way up."""
    design, flows = candidate
    if not _design_holds(problem, design):
        return math.inf
    for scenario in range(len(problem.scenarios)):
        if (usual := flows.get(Case(scenario))) is None or not holds_in(problem, policy, design, Case(scenario), usual):
            return math.inf
        for node in failing_sites(problem, design):
            moved = flows.get(Case(scenario, node))
            if not holds_in(
                problem, policy, design, Case(scenario, node), with_moved(usual, moved) if moved else usual
            ):
                return math.inf
    return cost_of(problem, candidate)


def holds_in(problem: Problem, policy: Policy, design: Design, case: Case, flows: Flows) -> bool:
    view, plans = problem.in_scenario[case.scenario], list(map(Plan, design.replicas, flows))
    if case.lost == NOWHERE:
        most_late = view.scenarios[0].most_late
        within_budget = most_late is None or _late(view, plans) <= most_late
        return within_budget and _flows_hold(view.with_hard_limits, policy, design, plans)
    left = failure_of(problem, case.scenario, case.lost, design).left
    if left is None:
        plans = [plan._replace(replicas=plan.replicas - {case.lost}) for plan in plans]
    elif use_of_sites(view, enumerate(plans))[case.lost].load > left:
        return False
    return _flows_hold(view.in_failure, policy, design, plans)


def cost_of(problem: Problem, candidate: Candidate) -> int:
    """The cost of a candidate that is known to hold."""
    total = int(spending(problem, candidate.design).storage) * problem.storage_weight + problem.access_cost
    for index, nodes in enumerate(candidate.design.replicas):
        if problem.write_rates[index]:
            total += write_cost(problem, problem.in_scenario[0].trees[index], Plan(nodes, []))
    peaks = dict.fromkeys(problem.transit_cost, 0)
    for scenario, view in enumerate(problem.in_scenario):
        plans = candidate.plans(Case(scenario))
        if problem.counts_unserved:
            total += sum(map(sum, view.requests)) - sum(share.requests for plan in plans for share in plan.shares)
        total += view.late_cost and view.late_cost * _late(view, plans)
        if problem.mesh:
            total += (flows := MeshFlows(view, plans)).reads()
            carried: Mapping[int, int] = flows.traffic() if peaks else {}
        else:
            total += sum(map(read_cost, view.trees, plans)) if any(view.read_cost) else 0
            by_object = list(map(traffic, view.trees, plans)) if peaks else []
            carried = {
                link: sum(map(mul, problem.bandwidth.weights, (each[link] for each in by_object))) for link in peaks
            }
        peaks = {link: max(peak, *(carried[hop] for hop in problem.hops_of(link))) for link, peak in peaks.items()}
    return total + sum(problem.transit_cost[link] * peak for link, peak in peaks.items())


def _late(problem: Problem, plans: Sequence[Plan]) -> int:
    if Construct.LATE not in problem.constructs:
        return 0
    if problem.mesh:
        return MeshFlows(problem, plans).late()
    pairs = zip(problem.trees, plans, strict=True)
    return sum(
        s.requests for tree, plan in pairs for s in plan.shares if not tree.may_serve(s.node, tree.demands[s.demand])
    )


def spending(problem: Problem, design: Design) -> Spending:
    """The price of the replicas, the servers and the setup; and the number of sites."""
    price = sum(sum(map(problem.price.of(index).__getitem__, nodes)) for index, nodes in enumerate(design.replicas))
    held = frozenset().union(*design.replicas)
    for node in held & problem.sites.keys():
        price += problem.sites[node].setup + problem.sites[node].rack_of(design.servers.get(node, ())).price
    return Spending(price, len(held))


def write_cost(problem: Problem, tree: Tree, plan: Plan) -> int:
    if not (plan.replicas and any(tree.write_cost)):
        return 0
    return (steiner_cost if problem.steiner else spanning_cost)(tree, plan.replicas)


def _design_holds(problem: Problem, design: Design) -> bool:
    for index, nodes in enumerate(design.replicas):
        pinned, forbidden = (compress(problem.nodes, each.of(index)) for each in (problem.pinned, problem.forbidden))
        if not (nodes.issuperset(pinned) and nodes.isdisjoint(forbidden)):
            return False
    for node, servers in design.servers.items():
        if (site := problem.sites[node]).slots is not None:
            taken = map(sum, zip(*(site.servers[each].takes for each in servers), strict=True))
            too_many = any(count > site.servers[each].most for each, count in Counter(servers).items())
            if too_many or len(servers) > site.slots or any(map(int.__gt__, taken, site.room)):
                return False
    spent = spending(problem, design)
    return spent.storage <= problem.budget.storage and spent.sites <= problem.budget.sites


def _flows_hold(problem: Problem, policy: Policy, design: Design, plans: Sequence[Plan]) -> bool:
    for node, (load, space) in use_of_sites(problem, enumerate(plans)).items():
        rack = problem.sites[node].rack_of(design.servers.get(node, ()))
        if problem.sites[node].taken + load > rack.capacity or space > rack.disk:
            return False
    pairs = list(zip(problem.trees, plans, strict=True))
    if problem.mesh:
        return _within(problem.capacity, [loads(*pair) for pair in pairs]) and MeshFlows(problem, plans).hold(policy)
    return (
        all(_keeps_policy(tree, policy, plan, problem.counts_unserved) for tree, plan in pairs)
        and _within(problem.capacity, [loads(tree, plan) for tree, plan in pairs])
        and _within(problem.bandwidth, [traffic(tree, plan) for tree, plan in pairs])
        and _within_own_links(problem, plans)
    )


def _keeps_policy(tree: Tree, policy: Policy, plan: Plan, in_part: bool) -> bool:
    unserved = [demand.requests for demand in tree.demands]
    for demand, node, requests in plan.shares:
        if requests <= 0 or node not in plan.replicas or not tree.may_serve(node, tree.demands[demand]):
            return False
        unserved[demand] -= requests
    if min(unserved, default=0) < 0 or (any(unserved) and not in_part):
        return False
    if policy is Policy.CLOSEST and any(map(traffic(tree, plan).__getitem__, plan.replicas)):
        return False
    return policy is Policy.MULTIPLE or len(plan.shares) == len({share.demand for share in plan.shares})


def _within(resource: Shared, amounts: list[list[int]]) -> bool:
    return all(
        limit is None or sum(map(mul, resource.weights, used)) <= limit
        for limit, used in zip(resource.limits, zip(*amounts, strict=True), strict=True)
    )


def _within_own_links(problem: Problem, plans: Sequence[Plan]) -> bool:
    carried: Counter[int] = Counter()
    for index, plan in enumerate(plans) if problem.own_bandwidth else ():
        senders = list(compress(range(len(problem.senders)), problem.requests[index]))
        for demand, _, requests in plan.shares:
            carried[senders[demand]] += requests * problem.bandwidth.weights[index]
    return all(carried[sender] <= limit for sender, limit in problem.own_bandwidth.items())
