"""An expert's program on HiGHS, for one object under Closest or Multiple: a flow on each link, and counts of servers.

With QoS a link has one flow for each deadline that crosses it, of the requests that are at least so urgent. It has them
for each scenario; and under Multiple, again for the worst failure below it, so that no failure needs flows of its own.
"""

import math
import time
from collections import Counter

import highspy

from replica_solvers.model import Instance, Loss, Policy
from replica_solvers.problem.cases import dominators
from replica_solvers.problem.constructs import Construct
from replica_solvers.problem.lowering import lower


def _site(highs, problem, node, most):
    """Whether the node has a replica, its capacity, what its own failure leaves of that, and its price."""
    tree, step, site = problem.in_scenario[0].tree, float(problem.step), problem.sites.get(node)
    replica, capacity = highs.addIntegral(int(tree.pinned[node]), 1), highs.addVariable(0, most)
    highs.addConstr(capacity <= most * replica)
    left, price = 0, [(tree.price[node] + (site.setup if site else 0)) * replica]
    if site and site.slots is not None:
        counts = [(highs.addIntegral(0, s.free), highs.addIntegral(0, s.most - s.free), s) for s in site.servers]
        highs.addConstr(sum(kept + bought for kept, bought, _ in counts) <= site.slots * replica)
        supply = sum(min(most, s.capacity * step) * (kept + bought) for kept, bought, s in counts)
        highs.addConstr(capacity <= supply)
        price += [server.price * bought for _, bought, server in counts]
        if problem.survive and problem.survive.loss is Loss.SERVER:
            left = highs.addVariable(0, most)
            for kept, bought, server in counts:
                highs.addConstr(kept + bought <= server.most * (has := highs.addBinary()))
                highs.addConstr(left <= supply - min(most, server.capacity * step) * has)
    return replica, capacity, capacity if problem.survive and problem.protected[node] else left, price


def _flows(highs, problem, policy, sites):
    """Those of one scenario, in normal working and after the worst failure."""
    tree, step, unit = problem.tree, float(problem.step), float(problem.cost_unit)
    allows_late, late = Construct.LATE in problem.constructs, []
    own = [Counter({0: 0} if allows_late or problem.survive else {}) for _ in tree.nodes]  # by the last node in time
    for demand in tree.demands:
        own[demand.home][demand.highest] += demand.requests * step
    below, flows, worst = [Counter(each) for each in own], {}, {}
    for node in reversed(tree.nodes):
        for child in tree.children[node]:
            below[node].update({last: amount for last, amount in below[child].items() if last <= node})
        replica, capacity, left, _ = sites[node]
        flows[node], worst[node], passed = {}, {}, 0
        if allows_late and node and node in below[node]:
            late.append(passed := highs.addVariable(0, below[node][node], problem.late_cost * unit / step))
        for last in sorted(below[node]):
            keys = {c: next((other for other in flows[c] if other >= last), None) for c in tree.children[node]}
            arriving = sum(amount for other, amount in own[node].items() if other >= last)
            arriving += sum(flows[child][key] for child, key in keys.items() if key is not None)
            total = sum(amount for other, amount in below[node].items() if other >= last)
            limit = 0 if last == node else min(math.inf if allows_late else total, tree.bandwidth[node] * step)
            flow = highs.addVariable(0, limit, 0 if flows[node] else tree.read_cost[node] * unit / step)
            highs.addConstr(flow + capacity + (passed if last else 0) >= arriving)
            if policy is Policy.CLOSEST:
                highs.addConstr(flow <= limit * (1 - replica))
            flows[node][last] = flow
            if problem.survive and (problem.survive.qos or not last):
                failing = worst[node][last] = highs.addVariable(0, limit)
                highs.addConstr(failing + left >= arriving)
                for child, key in keys.items():
                    if key is not None:
                        highs.addConstr(failing + capacity >= arriving - flows[child][key] + worst[child][key])
    if late and (most_late := problem.scenarios[0].most_late) is not None:
        highs.addConstr(highs.qsum(late) <= most_late * step)


def supports(instance, policy):
    return not instance.objects and (policy is Policy.MULTIPLE or (policy is Policy.CLOSEST and not instance.survive))


def solve(instance: Instance, policy: Policy, time_limit: float) -> tuple[float, float, float]:
    """The cost, the bound, and the seconds spent solving. Building the program is not counted."""
    problem, highs = lower(instance), highspy.Highs()
    highs.silent()
    step, unit = float(problem.step), float(problem.cost_unit)
    views = [problem.in_scenario[each] for each in sorted(set(dominators(problem)))]
    below = [0] * len(problem.parent)
    for home, *steps in zip(problem.home, *(view.requests[0] for view in views), strict=True):
        below[home] += max(steps)
    for node in reversed(problem.nodes[1:]):
        below[problem.parent[node]] += below[node]
    most = [step * min(steps, max(view.tree.capacity[node] for view in views)) for node, steps in enumerate(below)]
    sites = [_site(highs, problem, node, most[node]) for node in problem.nodes]
    for view in views:
        _flows(highs, view, policy, sites)
    replicas, price = [site[0] for site in sites], [term for site in sites for term in site[3]]
    spent = highs.addVariable(0, problem.budget.storage, problem.storage_weight * unit)
    highs.addConstr(spent == highs.qsum(price))
    if problem.budget.sites < math.inf:
        highs.addConstr(highs.qsum(replicas) <= problem.budget.sites)

    for option, value in ("time_limit", float(time_limit)), ("mip_rel_gap", 0.0):
        highs.setOptionValue(option, value)
    started = time.monotonic()
    highs.run()
    seconds, info, status = time.monotonic() - started, highs.getInfo(), highs.getModelStatus()
    if status == highspy.HighsModelStatus.kInfeasible:
        return math.inf, math.inf, seconds

    def whole(cost: float) -> float:
        """The nearest whole number of cost units."""
        return (round(cost / unit) + problem.access_cost) * problem.cost_unit if math.isfinite(cost) else cost

    cost = whole(info.objective_function_value)
    return cost, cost if status == highspy.HighsModelStatus.kOptimal else whole(info.mip_dual_bound), seconds
