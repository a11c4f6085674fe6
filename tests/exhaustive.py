"""The optimum by trying everything, straight from the definitions. It shares only the model with the product."""

from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import chain, combinations, combinations_with_replacement, pairwise, product
from math import ceil

from replica_solvers.model import UNLIMITED, Link, Loss, Node, Policy, Updates


def optimum(instance, policy):
    """The least cost, or None where there is no placement."""
    slots = [(node.for_object(kind.name), kind.name) for kind in instance.object_types for node in instance.nodes]
    pinned = [(node.name, kind) for node, kind in slots if node.pinned]
    free = [(node.name, kind) for node, kind in slots if not node.pinned]
    choices = [
        (fixed_cost(instance, replicas, price), replicas, sites)
        for replicas in (frozenset({*pinned, *chosen}) for chosen in subsets(free))
        for price, sites in designs(instance, replicas)
    ]
    best = None

    @cache
    def running_at(replicas, capacities):
        return running_cost(instance, Policy(policy), replicas, dict(capacities))

    roomiest = tuple((node.name, max(most for _, most in mixes(instance, node, 0))) for node in instance.nodes)
    for fixed, replicas, sites in sorted(choices, key=lambda choice: choice[0]):
        if best is not None and fixed >= best:
            break
        if (least := running_at(replicas, roomiest)) is None or (best is not None and fixed + least >= best):
            continue
        running = running_at(replicas, tuple((name, sites.get(name, [most])[0]) for name, most in roomiest))
        if running is not None and (best is None or fixed + running < best):
            best = fixed + running if survives(instance, Policy(policy), replicas, sites) else best
    return best


def running_cost(instance, policy, replicas, capacities):
    """The least read, late and transit cost over all scenarios, or None."""
    weights = instance.objective
    transit = weights.storage if weights.transit is None else weights.transit
    priced = [hop for hop, link in links_of(instance).items() if link.transit and transit]
    by_peaks = {(0,) * len(priced): 0}
    for scenario in instance.scenarios or [None]:
        requests = sum(amount for *_, amount in demands(instance, scenario))
        most_late = UNLIMITED if instance.budget.late is None else instance.budget.late * requests
        weight, by_traffic = scenario.weight if scenario else 1, {}
        qos = "hard" if weights.late is None and instance.budget.late is None else "soft"
        prices = weight * weights.read, weight * (weights.late or 0)
        for used, cost in uses(
            instance, policy, replicas, capacities, scenario, qos, prices, most_late, priced
        ).items():
            keep_least(by_traffic, tuple(dict(used).get(("link", hop), 0) for hop in priced), cost)
        earlier, by_peaks = by_peaks, {}
        for (peaks, before), (traffic, cost) in product(earlier.items(), by_traffic.items()):
            keep_least(by_peaks, tuple(map(max, peaks, traffic)), before + cost)
    bills = {peaks: bill(instance, dict(zip(priced, peaks, strict=True))) for peaks in by_peaks}
    return min((cost + transit * bills[peaks] for peaks, cost in by_peaks.items()), default=None)


def bill(instance, peaks):
    """A link is paid for the busier of its directions."""
    links = links_of(instance)
    return sum(
        link.transit * max(peak for hop, peak in peaks.items() if links[hop] == link)
        for link in {links[hop] for hop in peaks}
    )


def survives(instance, policy, replicas, sites):
    """`sites` has each site's capacity, and what the loss of a server leaves of it: None if it is lost with that."""
    if not instance.survive:
        return True
    is_hard = instance.survive.qos and instance.objective.late is None and instance.budget.late is None
    for name, scenario in product(sites, instance.scenarios or [None]):
        left = sites[name][1]
        held = {replica for replica in replicas if replica[0] != name or left is not None}
        capacities = {site: capacity for site, (capacity, _) in sites.items()} | {name: left or 0}
        if not instance.by_name[name].protected and not uses(
            instance, policy, held, capacities, scenario, "hard" if is_hard else "soft"
        ):
            return False
    return True


def keep_least(costs, key, cost):
    costs[key] = min(cost, costs.get(key, cost))


def equipment(instance, replicas):
    """The storage cost and each site's capacity, for each way to hold these replicas within disks and budget."""
    for price, sites in designs(instance, replicas):
        yield price, {name: capacity for name, (capacity, _) in sites.items()}


def designs(instance, replicas):
    space = {kind.name: kind.space for kind in instance.object_types}
    sites = sorted({name for name, _ in replicas})
    fixed = sum(instance.by_name[name].for_object(kind).cost for name, kind in replicas)
    fixed += sum(instance.by_name[name].setup for name in sites)
    ways = [racks(instance, instance.by_name[site], sum(space[k] for n, k in replicas if n == site)) for site in sites]
    for chosen in product(*ways) if len(sites) <= instance.budget.sites else ():
        if (price := fixed + sum(price for price, _ in chosen)) <= instance.budget.storage:
            yield price, {site: capacity for site, (_, capacity) in zip(sites, chosen, strict=True)}


def mixes(instance, node, space):
    """The least price of each capacity that the node can have, with so much disk."""
    return [(price, capacity) for price, (capacity, _) in racks(instance, node, space)]


def racks(instance, node, space):
    """The same, for each capacity and what is left of it after the worst loss of one server."""
    if node.slots is None:
        return [(0, (node.capacity, None))] if space <= node.disk else []
    cheapest, one_server = {}, instance.survive and instance.survive.loss is Loss.SERVER
    for size in range(node.slots + 1):
        for servers in combinations_with_replacement(instance.servers, size):
            counts = Counter(servers).items()
            allowed = all(count <= (node.slots_by_type or {}).get(server.name, size) for server, count in counts)
            if (
                allowed
                and sum(server.power for server in servers) <= node.power
                and space <= sum(server.disk for server in servers)
            ):
                price = sum(
                    max(0, n - (node.installed or {}).get(server.name, 0)) * server.cost for server, n in counts
                )
                capacity = sum(server.capacity for server in servers)
                rests = combinations(servers, size - 1) if one_server and size > 1 else ()
                left = min((sum(server.capacity for server in rest) for rest in rests), default=None)
                keep_least(cheapest, (capacity, left), price)
    return [(price, capacity) for capacity, price in cheapest.items()]


def subsets(items):
    return chain.from_iterable(combinations(items, size) for size in range(len(items) + 1))


def way_up(instance, vertex):
    """Each node that the vertex's requests may meet, with the links that they cross to get there."""
    links = ()
    if isinstance(vertex, Node):
        yield vertex, links
    while vertex.parent is not None:
        links, vertex = (*links, vertex), instance.by_name[vertex.parent]
        yield vertex, links


def links_of(instance):
    """By the two ends, in each direction that requests may take."""
    if "exhaustive links" not in vars(instance):
        links = [Link(v.name, v.parent, v.latency, v.bandwidth, v.transit) for v in instance.vertices if v.parent]
        links += instance.links if instance.reach == "anywhere" else ()
        two_way = [
            link for link in links if instance.reach == "anywhere" and isinstance(instance.by_name[link.name], Node)
        ]
        forwards = {(link.name, link.to): link for link in links}
        vars(instance)["exhaustive links"] = forwards | {(link.to, link.name): link for link in two_way}
    return vars(instance)["exhaustive links"]


def routes_of(instance, sender):
    """Each node in reach, nearest first, with its distance and the hops of the first of all the paths to it."""
    known = vars(instance).setdefault("exhaustive routes", {})
    if sender not in known:
        links, order = links_of(instance), list(instance.by_name)

        def paths(path):
            yield path
            for start, end in links:
                if start == path[-1] and end not in path:
                    yield from paths((*path, end))

        def rank(path):
            return sum(links[hop].latency for hop in pairwise(path)), len(path), list(map(order.index, path))

        known[sender] = {}
        for path in sorted(paths((sender,)), key=rank):
            if isinstance(instance.by_name[path[-1]], Node):
                known[sender].setdefault(path[-1], (rank(path)[0], list(pairwise(path))))
    return known[sender]


def fixed_cost(instance, replicas, price):
    total = instance.objective.storage * price
    for kind in instance.object_types if instance.objective.write else ():
        writes = sum(vertex.for_object(kind.name).writes for vertex in instance.vertices)
        holders = [instance.by_name[name] for name, held in replicas if held == kind.name]
        total += instance.objective.write * writes * update_length(instance, holders)
    return total


def update_length(instance, holders):
    paths = [{link.name for link in list(way_up(instance, node))[-1][1]} for node in holders]
    if not paths:
        return 0

    def length(links):
        return sum(instance.by_name[link].latency for link in links)

    if instance.objective.updates is Updates.STEINER:
        return length(set.union(*paths) - set.intersection(*paths))
    joined, total = [paths.pop()], 0
    while paths:
        shortest, index = min((length(path ^ other), i) for i, path in enumerate(paths) for other in joined)
        joined.append(paths.pop(index))
        total += shortest
    return total


def least_read(instance, policy, replicas, capacities=None):
    """The least requests × distance over all assignments to these replicas, or None."""
    return min(uses(instance, policy, replicas, capacities or {}, None, "hard", (1, 0)).values(), default=None)


def demands(instance, scenario):
    """Each object, each vertex with its values for that object, and its requests."""
    known = vars(instance).setdefault("exhaustive demands", {})  # each design asks again
    if scenario not in known:
        known[scenario] = list(_demands(instance, scenario))
    return known[scenario]


def _demands(instance, scenario):
    for kind, vertex in product(instance.object_types, instance.vertices):
        requests = vertex.for_object(kind.name).requests
        if scenario:
            own = (vertex.overrides or {}).get(kind.name, {})
            plain = (vertex.requests_in or {}).get(scenario.name, vertex.requests)
            requests = Fraction(ceil(own.get("requests", plain * kind.share) * scenario.growth * 10**9), 10**9)
        if requests:
            yield kind, vertex.for_object(kind.name), int(requests) if requests % 1 == 0 else requests


def uses(instance, policy, replicas, capacities, scenario, qos, prices=(0, 0), most_late=UNLIMITED, watched=()):
    """Every use of the limited resources and the watched links that an assignment can make, with its least cost.

    `prices` are those of a request for each unit of distance, and for being late.
    """
    limits = {("node", node.name): capacities.get(node.name, node.capacity) for node in instance.nodes}
    limits |= {("link", hop): link.bandwidth for hop, link in links_of(instance).items()} | {"late": most_late}
    counted = {each for each in limits if limits[each] != UNLIMITED} | {("link", hop) for hop in watched}
    reached = {frozenset(): 0}
    for kind, vertex, requests in demands(instance, scenario):
        amount = instance.step if policy is Policy.MULTIPLE else requests
        routes = [
            (name, *way) for name, way in routes_of(instance, vertex.name).items() if (name, kind.name) in replicas
        ]
        if policy is Policy.CLOSEST:
            routes = (
                [each for each in routes if each[1] == routes[0][1]] if instance.reach == "anywhere" else routes[:1]
            )
        choices = []
        for name, distance, hops in routes:
            node = instance.by_name[name]
            late = distance + node.given("service", kind.name) > vertex.qos
            if limits["node", node.name] and not (late and qos == "hard"):
                more = {("link", hop): amount * kind.size for hop in hops}
                more |= {("node", node.name): amount * kind.work, "late": amount * late}
                cost = amount * (prices[0] * distance + prices[1] * late)
                choices.append(({each: more[each] for each in more.keys() & counted if more[each]}, cost))
        for _ in range(requests // amount):
            reached = send(reached, choices, limits)
    return reached


def send(reached, choices, limits):
    """Every use of the resources that one more choice can lead to, with its least cost."""
    following = {}
    for (before, spent), (more, cost) in product(reached.items(), choices):
        used = Counter(dict(before))
        used.update(more)
        if all(used[resource] <= limits[resource] for resource in more):
            keep_least(following, frozenset(used.items()), spent + cost)
    return following
