"""Other questions about a problem: with a part of its design decided, or with the most demand served as its goal."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import compress
from typing import Any, NamedTuple

from replica_solvers.model import ServerCount
from replica_solvers.model.columns import Names
from replica_solvers.problem.constructs import Construct
from replica_solvers.problem.lowered import NO_BUDGET, NOWHERE, ByObject, Problem, Scenario, Shared, Site
from replica_solvers.problem.racks import Rack


class Restrictions(NamedTuple):
    """What is decided already, in the user's names."""

    held: Mapping[str, Collection[str | None]] = {}  # these nodes hold just these objects, whatever is pinned
    required: Collection[tuple[str, str | None]] = ()  # replicas that must be there, besides
    servers: Sequence[ServerCount] | None = None  # these servers, and no others anywhere


def restricted(problem: Problem, restrictions: Restrictions) -> Problem:
    node_of = {name: node for node, name in enumerate(problem.names)}
    index_of = {name: index for index, name in enumerate(problem.objects)}
    held = {node_of[name]: {index_of[each] for each in objects} for name, objects in restrictions.held.items()}
    problem = requiring(
        holding(problem, held), [(index_of[each], node_of[name]) for name, each in restrictions.required]
    )
    if restrictions.servers is None:
        return problem
    servers: dict[int, tuple[int, ...]] = defaultdict(tuple)
    for row in restrictions.servers:
        servers[node_of[row.node]] += (problem.server_names.index(row.server),) * row.count
    return with_servers(
        problem, {node: servers[node] for node, site in problem.sites.items() if site.slots is not None}
    )


def holding(problem: Problem, held: Mapping[int, Collection[int]]) -> Problem:
    """These nodes hold just these objects."""
    is_full = {node: len(objects) == len(problem.objects) for node, objects in held.items()}
    pinned = problem.pinned.overwritten(is_full)
    forbidden = problem.forbidden.overwritten({node: not full for node, full in is_full.items()})
    for node, objects in held.items():
        for index in () if is_full[node] else objects:
            pinned.special.setdefault(index, {})[node] = True
            forbidden.special.setdefault(index, {})[node] = False
    return _with_replicas(problem, pinned, forbidden)


def requiring(
    problem: Problem, required: Iterable[tuple[int, int]], forbidden: Iterable[tuple[int, int]] = ()
) -> Problem:
    """Each replica is an object and a node."""
    tables = problem.pinned.overwritten({}), problem.forbidden.overwritten({})
    for table, replicas in zip(tables, (required, forbidden), strict=True):
        for index, node in replicas:
            if len(problem.objects) == 1 and not table.special:
                table.plain[node] = True
            else:
                table.special.setdefault(index, {})[node] = True
    return _with_replicas(problem, *tables)


def _with_replicas(problem: Problem, pinned: ByObject, forbidden: ByObject) -> Problem:
    uses = {Construct.PINS: True in pinned.values(), Construct.CLOSED_SITES: any(forbidden.plain)}
    uses[Construct.FORBIDDEN_REPLICAS] = bool(forbidden.special) and len(problem.objects) > 1
    constructs = problem.constructs.union(compress(uses, uses.values()))
    return replace(problem, pinned=pinned, forbidden=forbidden, constructs=constructs)


def with_servers(problem: Problem, servers: Mapping[int, tuple[int, ...]]) -> Problem:
    """These nodes have just these servers, given by type, even if they do not fit in the slots."""
    sites, capacities, disks = dict(problem.sites), list(problem.capacity.limits), list(problem.disk.limits)
    for node, types in servers.items():
        site = sites[node]
        capacity, disk = (sum(getattr(problem.server_types[t], key) for t in types) for key in ("capacity", "disk"))
        capacities[node], disks[node] = (None if each == math.inf else each for each in (capacity, disk))
        sites[node] = Site(site.setup, [Rack(*site.rack_of(types)[:3], types)], left=site.capacity_left(types))
    shared = problem.capacity._replace(limits=capacities), problem.disk._replace(limits=disks)
    return replace(problem, sites=sites, capacity=shared[0], disk=shared[1])


def has_fixed_replicas(problem: Problem) -> bool:
    if not problem.constructs & {Construct.CLOSED_SITES, Construct.FORBIDDEN_REPLICAS}:
        return problem.pinned.values() == {True}
    objects = range(len(problem.objects))
    return all(all(map(bool.__or__, problem.pinned.of(index), problem.forbidden.of(index))) for index in objects)


def at_peaks(problem: Problem) -> Problem:
    """With one scenario, in which every demand is at its greatest."""
    by_object = zip(*(scenario.requests for scenario in problem.scenarios), strict=True)
    peaks = [list(map(max, zip(*rows, strict=True))) for rows in by_object]
    return replace(problem, scenarios=[Scenario(None, peaks, [0] * len(peaks))])


def without_costs(problem: Problem) -> Problem:
    """Every placement costs nothing, so the first one ends a search."""
    nothing = [0] * len(problem.objects)
    return replace(
        problem,
        constructs=problem.constructs - {Construct.READ_COST, Construct.WRITE_COST, Construct.TRANSIT},
        scenarios=[scenario._replace(access_cost=nothing) for scenario in problem.scenarios],
        storage_weight=0,
        read_cost=[0] * len(problem.parent),
        late_cost=0,
        transit_cost={},
        write_rates=list(nothing),
    )


def serving_most(problem: Problem) -> Problem:
    """Requests are left unserved step by step, so a client may be served in part. The policy holds for the rest."""
    free = without_costs(problem)
    return replace(free, constructs=free.constructs | {Construct.UNSERVED}, cost_unit=problem.step)


def region_of(problem: Problem, nodes: range) -> Problem:
    """The subtree of a child of the root, alone. The root holds everything for nothing, and there is no budget."""
    kept, senders = [0, *nodes], [sender for sender, home in enumerate(problem.home) if home in nodes]
    number = {node: place for place, node in enumerate(kept)} | {NOWHERE: NOWHERE}

    def only(values: Sequence[Any], places: list[int] = kept) -> list[Any]:
        return [values[place] for place in places]

    def unlimited_at_root(resource: Shared) -> Shared:
        return resource._replace(limits=[None, *only(resource.limits)[1:]])

    return replace(
        problem,
        names=Names(problem.names.every_name, only(problem.names.rows)),
        senders=Names(problem.senders.every_name, only(problem.senders.rows, senders)),
        parent=[number[parent] for parent in only(problem.parent)],
        distance=only(problem.distance),
        service=ByObject([min(problem.service.values())] * len(kept), {}),
        bandwidth=unlimited_at_root(problem.bandwidth),
        scenarios=[Scenario(None, [only(row, senders) for row in problem.requests], [0] * len(problem.objects))],
        home=[number[home] for home in only(problem.home, senders)],
        slack=problem.usable_slack.only(senders),
        own_bandwidth={},
        can_serve=only(problem.can_serve),
        pinned=problem.pinned.only(kept).overwritten({0: True}),
        forbidden=problem.forbidden.only(kept).overwritten({0: False}),
        price=problem.price.only(kept).overwritten({0: 0}),
        capacity=unlimited_at_root(problem.capacity),
        disk=unlimited_at_root(problem.disk),
        sites={number[node]: problem.sites[node] for node in nodes if node in problem.sites},
        budget=NO_BUDGET,
        read_cost=only(problem.read_cost),
    )
