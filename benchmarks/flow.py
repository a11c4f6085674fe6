"""An expert's program on HiGHS, for one object under Closest or Multiple: a flow on each link, and counts of servers.

With QoS a link has one flow for each deadline that crosses it, of the requests that are at least so urgent.
"""

import math
import time
from collections import Counter

import highspy

from replica_solvers.model import Instance, Policy
from replica_solvers.problem.lowering import lower


def solve(instance: Instance, policy: Policy, time_limit: float) -> tuple[float, float, float]:
    """The cost, the bound, and the seconds spent solving. Building the program is not counted."""
    problem, highs = lower(instance), highspy.Highs()
    highs.silent()
    tree, step, unit = problem.tree, float(instance.step), float(problem.cost_unit)
    own = [Counter() for _ in tree.nodes]  # requests, by the last node that may serve them
    for demand in tree.demands:
        own[demand.home][demand.highest] += demand.requests * step
    below, flows, price, replicas = [Counter(each) for each in own], {}, [], []
    for node in reversed(tree.nodes):
        for child in tree.children[node]:
            below[node].update({last: amount for last, amount in below[child].items() if last <= node})
        most = min(tree.capacity[node] * step, below[node].total())
        replica, served = highs.addIntegral(int(tree.pinned[node]), 1), highs.addVariable(0, most)
        highs.addConstr(served <= most * replica)
        replicas.append(replica)
        price.append(tree.price[node] * replica)
        if site := problem.sites.get(node):
            price.append(site.setup * replica)
        if site and site.slots is not None:
            counts = [(highs.addIntegral(0, s.free), highs.addIntegral(0, s.most - s.free), s) for s in site.servers]
            highs.addConstr(sum(kept + bought for kept, bought, _ in counts) <= site.slots * replica)
            highs.addConstr(served <= sum(min(most, s.capacity * step) * (kept + bought) for kept, bought, s in counts))
            price += [server.price * bought for _, bought, server in counts]
        flows[node] = {}
        for last in sorted(below[node]):
            total = sum(amount for other, amount in below[node].items() if other >= last)
            arriving = sum(amount for other, amount in own[node].items() if other >= last)
            for child in tree.children[node]:
                arriving += next((flow for other, flow in flows[child].items() if other >= last), 0)
            limit = 0 if last == node else min(total, tree.bandwidth[node] * step)
            flow = highs.addVariable(0, limit, 0 if flows[node] else tree.read_cost[node] * unit / step)
            highs.addConstr(flow + served >= arriving)
            if policy is Policy.CLOSEST:
                highs.addConstr(flow <= limit * (1 - replica))
            flows[node][last] = flow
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
        return (round(cost / unit) + tree.access_cost) * problem.cost_unit if math.isfinite(cost) else cost

    cost = whole(info.objective_function_value)
    return cost, cost if status == highspy.HighsModelStatus.kOptimal else whole(info.mip_dual_bound), seconds
