"""The three passes of §4.1, step by step, for someone who is learning them."""

import math
from collections import defaultdict
from collections.abc import Iterator

from replica_dsl.answers.checked import CheckedResult, solve_checked
from replica_dsl.common.text import printable
from replica_solvers.control.clock import Clock
from replica_solvers.heuristics.equal_servers import ROOT, pass_1, pass_2
from replica_solvers.model import Instance, Policy
from replica_solvers.model.decimals import decimal_text
from replica_solvers.problem.lowering import lower

MOST_NODES_FOR_USEFUL_FLOWS = 100  # listing them at every step is quadratic


def three_pass_trace(instance: Instance) -> str:
    """What each pass does to the flows. Raises `Unsupported` for an instance that the method refuses."""
    solution = solve_checked(instance, Policy.MULTIPLE, "three-pass", Clock(math.inf).options())
    trace = _Trace(instance)
    passes = [list(trace.first_pass()), list(trace.second_pass())]
    if solution.placement:
        passes.append(list(trace.third_pass(solution)))
    return "\n\n".join("\n".join(lines) for lines in passes) + "\n"


class _Trace:
    def __init__(self, instance: Instance) -> None:
        problem = lower(instance)
        self.instance, self.tree = instance, problem.tree
        self.names = [printable(name) for name in problem.names]
        self.width = min(24, max(map(len, self.names)))
        self.flow, self.replicas = pass_1(self.tree)
        unlimited = isinstance(self.instance.root.capacity, float) or not self.instance.object_types[0].work
        self.capacity = "unlimited" if unlimited and self.tree.capacity[ROOT] else self.amount(self.tree.capacity[ROOT])

    def first_pass(self) -> Iterator[str]:
        yield f"Pass 1: from the leaves up, each node that the flow saturates gets a replica (W = {self.capacity})."
        for node in self.post_order():
            served = self.tree.capacity[node] if node in self.replicas else 0
            action = f"a replica takes {self.capacity}, " if served else ""
            arriving, leaving = self.amount(self.flow[node] + served), self.amount(self.flow[node])
            yield f"  {self.names[node]:{self.width}}  flow in {arriving}, {action}flow out {leaving}"

    def second_pass(self) -> Iterator[str]:
        yield "Pass 2: while flow leaves the root, a free node of greatest useful flow gets a replica."
        if not self.flow[ROOT]:
            yield "  No flow leaves the root: there is nothing to do."
            return
        yield "A node's useful flow is the least flow on its way to the root."
        yield from self.flows_left()
        for node, useful in pass_2(self.tree, self.flow, self.replicas):
            yield f"    {self.names[node]} gets a replica: each flow up to the root falls by {self.amount(useful)}"
            yield from self.flows_left()
        if self.flow[ROOT]:
            yield "  No free node can take any of it, so no placement exists."

    def third_pass(self, solution: CheckedResult) -> Iterator[str]:
        yield "Pass 3: from the leaves up, each replica serves all that it can."
        shares = defaultdict(list)
        for client, server, requests, _ in solution.assignment:
            shares[server].append(f"{decimal_text(requests)} from {printable(client)}")
        for node in self.post_order():
            if served := shares.get(self.instance.top_down[node].name):
                yield f"  {self.names[node]:{self.width}}  {', '.join(served)}"

    def flows_left(self) -> Iterator[str]:
        yield f"  The flow out of the root is {self.amount(self.flow[ROOT])}."
        if len(self.tree.nodes) <= MOST_NODES_FOR_USEFUL_FLOWS:
            free = (node for node in self.tree.nodes if node not in self.replicas)
            useful = {node: min(self.flow[above] for above in self.tree.path(node)) for node in free}
            if listed := [f"{self.names[node]} {self.amount(flow)}" for node, flow in useful.items() if flow]:
                yield f"    useful flows: {', '.join(listed)}"

    def post_order(self) -> list[int]:
        mirrored, stack = [], [ROOT]
        while stack:
            mirrored.append(node := stack.pop())
            stack += self.tree.children[node]
        return mirrored[::-1]

    def amount(self, steps: int) -> str:
        return decimal_text(steps * self.instance.step)
