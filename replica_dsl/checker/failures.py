"""Who serves whom during each failure: as a failover says or, where a tree determines it, as is derived here."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

from replica_dsl.checker.demand import in_steps
from replica_dsl.checker.outage import Design, Outage
from replica_dsl.checker.placement import not_nearest
from replica_dsl.checker.urgency import MostUrgentFirst, Urgency
from replica_dsl.checker.usage import Demand, Usage, usages
from replica_solvers.model import Assignment, Failover, Instance, Number, Placement, Policy
from replica_solvers.model.decimals import decimal_text as text


def outages(instance: Instance, policy: Policy, placement: Placement) -> Iterator[Outage]:
    """Each failure that the design must survive, in each scenario. Normal working must be valid."""
    by_scenario = usages(instance, placement.assignment)
    design = Design(instance, next(iter(by_scenario.values())).timing, placement)
    return outages_of(design, policy, by_scenario, placement.failovers)


def outages_of(
    design: Design, policy: Policy, by_scenario: Mapping[str | None, Usage], given: Sequence[Failover]
) -> Iterator[Outage]:
    instance, failovers = design.instance, {(row.node, row.scenario): row.assignment for row in given}
    is_tree = not instance.is_mesh
    urgency = Urgency(design) if is_tree and policy is Policy.MULTIPLE and len(instance.object_types) == 1 else None
    for scenario, normal in by_scenario.items():
        rerouting = _Rerouting(design, policy, normal)
        greedy = None
        for failure in design.failures:
            outage = Outage(design, failure, scenario, normal)
            if (rows := failovers.get((failure.node, scenario))) is not None:
                rerouting.follow(outage, rows)
            elif is_tree and policy is Policy.CLOSEST:
                rerouting.pass_upwards(outage)
            elif urgency:
                greedy = greedy or MostUrgentFirst(urgency, normal)
                greedy.serve(outage)
            elif rerouting.must_move(outage):
                outage.fault("failover", failure.node, "no failover says who serves its requests")
                yield outage
                continue
            outage.check_limits()
            yield outage


class _Rerouting:
    """Changes to the assignment of one scenario."""

    def __init__(self, design: Design, policy: Policy, normal: Usage) -> None:
        self.design, self.policy, self.normal, self.timing = design, policy, normal, design.timing
        self.kinds = {kind.name: kind for kind in design.instance.object_types}
        self.keeps_qos = design.instance.keeps_qos_in_failures

    @cached_property
    def _rows_of(self) -> dict[Demand, list[int]]:
        """Where each demand has its rows in normal working."""
        rows: dict[Demand, list[int]] = defaultdict(list)
        for number, row in enumerate(self.normal.rows):
            rows[row.client, row.object].append(number)
        return rows

    @cached_property
    def _rows_at(self) -> dict[int, list[int]]:
        rows: dict[int, list[int]] = defaultdict(list)
        for number, server in enumerate(self.normal.servers):
            rows[server].append(number)
        return rows

    def must_move(self, outage: Outage) -> bool:
        _, place, left = outage.failure
        return place in self._rows_at if left is None else self.normal.load_steps[place] > left

    def pass_upwards(self, outage: Outage) -> None:
        """Under Closest, the requests of a lost replica all go on to the next one."""
        _, place, left = outage.failure
        moved: dict[str | None, list[int]] = defaultdict(list)
        for number in self._rows_at.get(place, ()) if left is None else ():
            moved[self.normal.rows[number].object].append(number)
        for kind, numbers in moved.items():
            clients = [self.normal.rows[number].client for number in numbers]
            steps, (_, size, work, *_) = sum(self.normal.steps[number] for number in numbers), self.kinds[kind]
            outage.more_load[place] -= steps * work
            if (server := self.design.first_replica(place, kind, outage.failure)) is None:
                outage.fault("demand", clients[0], f"no replica{_of(kind)} is left on the way up from {clients[0]}")
                continue
            most_urgent = min(clients, key=lambda name: self.timing.slack(name, kind)) if self.keeps_qos else clients[0]
            self._check_server(outage, most_urgent, kind, server)
            outage.move(steps, work, size, place, server)

    def follow(self, outage: Outage, rows: Sequence[Assignment]) -> None:
        """The rows replace all those of their demands."""
        moved: dict[Demand, list[Assignment]] = defaultdict(list)
        for row in rows:
            moved[row.client, row.object].append(row)
        for demand, new in moved.items():
            if demand in self._rows_of:
                self._replace(outage, demand, new)
            else:
                outage.fault("demand", demand[0], f"{demand[0]} is served{_of(demand[1])}, but makes no such requests")
        for number in self._rows_at.get(outage.failure.place, ()) if outage.failure.left is None else ():
            client, node, _, kind = self.normal.rows[number]
            if (client, kind) not in moved:
                outage.fault("replica", client, f"{client} is still served{_of(kind)} by {node}")

    def _replace(self, outage: Outage, demand: Demand, rows: list[Assignment]) -> None:
        (client, kind), normal, step = demand, self.normal, self.design.instance.step
        _, size, work, *_ = self.kinds[kind]
        made: Number = 0
        for number in self._rows_of[demand]:
            made += normal.steps[number]
            outage.send(-normal.steps[number], work, size, client, normal.servers[number])
        served: Number = 0
        for row in rows:
            served += (steps := in_steps(row.requests, step.denominator))
            if steps <= 0 or steps.denominator > 1:
                sent = f"{client} sends {text(row.requests)} to {row.node}"
                outage.fault("share", client, f"{sent}, which is not a positive multiple of {text(step)}")
            if (server := self._server_of(outage, row)) is not None:
                self._check_server(outage, client, kind, server)
                outage.send(steps, work, size, client, server)
        if served != made:
            message = f"{client} makes {text(made * step)} requests{_of(kind)}, and {text(served * step)} are served"
            outage.fault("demand", client, message)
        if self.policy is not Policy.MULTIPLE and len({row.node for row in rows}) > 1:
            outage.fault("split", client, f"{client} is split{_of(kind)}, which {self.policy} does not allow")

    def _server_of(self, outage: Outage, row: Assignment) -> int | None:
        """The place of the row's node, if that is a replica in the reach of its requests."""
        (client, node, _, kind), layout = row, self.timing.layout
        home, server = self.timing.home[client], layout.place.get(node)
        if (paths := self.timing.paths) and server is None:
            outage.fault("name", node, f'no node is named "{node}"')
            return None
        if server is None or not (paths or server <= home < server + layout.size[server]):
            outage.fault("ancestor", client, f"{node} is not on the way from {client} to the root")
            return None
        if not self.design.holds(server, kind, outage.failure):
            outage.fault("replica", node, f"{node} serves requests but holds no replica{_of(kind)}")
            return None
        if self.policy is not Policy.CLOSEST:
            return server
        if paths:
            if nearer := paths.nearer(client, node, self.design.holders(kind, outage.failure)):
                outage.fault("closest", client, not_nearest(client, node, nearer, kind))
        elif (first := self.design.first_replica(home, kind, outage.failure)) is not None and first != server:
            passed = f"the replica on {layout.nodes[first].name}{_of(kind)}"
            outage.fault("closest", client, f"{client} passes {passed} to reach {node}")
        return server

    def _check_server(self, outage: Outage, client: str, kind: str | None, server: int) -> None:
        node = self.design.nodes[server]
        if server not in self.design.can_serve:
            outage.fault("capacity", node.name, f"{node.name} must serve {client}, and has no capacity")
        if self.keeps_qos and self.timing.misses_qos(client, node.name, kind):
            sender = self.design.instance.by_name[client]
            answers = f"{node.name} answers {client}{_of(kind)} in {text(self.timing.delay(client, node.name, kind))}"
            outage.fault("qos", client, f"{answers}, over its qos of {text(sender.given('qos', kind))}")


def _of(kind: str | None) -> str:
    return "" if kind is None else f" for {kind}"
