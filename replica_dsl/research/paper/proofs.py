"""Both directions of a reduction, proved by Z3 for all values of the numbers.

The tree comes from the construction that `reduce` uses, and its constraints from the encoding that `verify` uses.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import z3

from replica_dsl.research.paper.reductions import Reduction
from replica_solvers.model import Instance, Number, Policy
from replica_solvers.smt.encoding import Encoding
from replica_solvers.smt.linear import Amount, Term
from replica_solvers.smt.prover import Prover


@dataclass(frozen=True)
class _UnknownInstance(Instance):
    """Its amounts are terms, whose decimals cannot be counted, so it is told its step."""

    step: Number = 1


class Proof:
    """For one m, policy and step. Each direction gives what is wrong with it, or None once it is proved."""

    def __init__(self, kind: type[Reduction], m: int, policy: Policy, step: Number, tick: Callable[[], None]) -> None:
        self.context, self.tick, self.step = z3.Context(), tick, step
        self.reduction = kind([z3.Int(f"a{i}", self.context) for i in range(m * kind.numbers_per_m)])
        self.nodes, self.clients = self.reduction.nodes(), self.reduction.clients()
        self.place = {node.name: z3.IntVal(place, self.context) for place, node in enumerate(self.nodes)}
        self.encoding = Encoding(_UnknownInstance((*self.nodes, *self.clients), step=step), policy, self.context, tick)
        within_budget = self.encoding.linear.at_most(self.encoding.cost(), self.reduction.budget)
        self.is_placement = [*self.encoding.constraints(), within_budget]
        self.definitions = z3.And(*self.encoding.definitions())

    def forward(self) -> str | None:
        """Every partition maps to a placement within the budget."""
        parts = [z3.Int(f"part{i}", self.context) for i in range(len(self.reduction.numbers))]
        servers = self.reduction.servers_for(parts)
        values = [*self._shares(servers), *self._replicas(servers)]
        hypotheses = [*self.reduction.is_partition(parts), z3.substitute(self.definitions, values)]
        return self._flaw(hypotheses, [z3.substitute(each, values) for each in self.is_placement])

    def backward(self) -> str | None:
        """Every placement within the budget maps to a partition, which maps back to the same assignment."""
        parts = self.reduction.parts_for([self._nearest_server(client.name) for client in self.clients])
        round_trip = [variable == value for variable, value in self._shares(self.reduction.servers_for(parts))]
        return self._flaw([self.definitions, *self.is_placement], [*round_trip, *self.reduction.is_partition(parts)])

    def _flaw(self, hypotheses: list[Term], conclusions: list[Term]) -> str | None:
        prover = Prover(self.context, self.tick)
        prover.add([*(premise.holds for premise in self.reduction.premises()), *hypotheses])
        if prover.example() is None:
            return "no numbers meet the hypotheses, so a proof would be vacuous"
        for conclusion in conclusions:
            if (model := prover.example(z3.Not(conclusion))) is not None:
                return "false for " + " ".join(str(model.eval(a, True)) for a in self.reduction.numbers)
            prover.add([conclusion])  # proved, so it may help with the next
        return None

    def _shares(self, servers: list[Amount]) -> Iterator[tuple[Term, Term]]:
        """Each `sent` variable with its value, when clients go whole to their servers."""
        for client, server in zip(self.clients, servers, strict=True):
            for name, share in self.encoding.normal[0].sent[client.name, None].items():
                yield share, z3.If(server == self.place[name], client.requests * self.step.denominator, 0)

    def _replicas(self, servers: list[Amount]) -> Iterator[tuple[Term, Term]]:
        """Each `replica` variable with its value, when only the servers hold one."""
        for (name, _), replica in self.encoding.replica.items():
            yield replica, z3.If(z3.Or([server == self.place[name] for server in servers]), 1, 0)

    def _nearest_server(self, client: str) -> Term:
        server = -1
        for name, share in reversed(self.encoding.normal[0].sent[client, None].items()):
            server = z3.If(share > 0, self.place[name], server)
        return server
