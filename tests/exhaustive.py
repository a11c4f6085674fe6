"""The optimum by trying everything, straight from the definitions. It shares only the model with the product."""

from collections import Counter
from itertools import chain, combinations, combinations_with_replacement, product

from replica_solvers.model import Node, Policy, Updates


def optimum(instance, policy):
    """The least cost, or None where there is no placement."""
    slots = [(node.for_object(kind.name), kind.name) for kind in instance.object_types for node in instance.nodes]
    pinned = [(node.name, kind) for node, kind in slots if node.pinned]
    free = [(node.name, kind) for node, kind in slots if not node.pinned]
    choices = [
        (fixed_cost(instance, replicas, price), replicas, capacities)
        for replicas in ({*pinned, *chosen} for chosen in subsets(free))
        for price, capacities in equipment(instance, replicas)
    ]
    best = None
    for fixed, replicas, capacities in sorted(choices, key=lambda choice: choice[0]):
        if best is not None and fixed >= best:
            break
        read = least_read(instance, Policy(policy), replicas, capacities)
        if read is not None and (best is None or fixed + instance.objective.read * read < best):
            best = fixed + instance.objective.read * read
    return best


def equipment(instance, replicas):
    """The storage cost and each site's capacity, for each way to hold these replicas within disks and budget."""
    space = {kind.name: kind.space for kind in instance.object_types}
    sites = sorted({name for name, _ in replicas})
    fixed = sum(instance.by_name[name].for_object(kind).cost for name, kind in replicas)
    fixed += sum(instance.by_name[name].setup for name in sites)
    ways = [mixes(instance, instance.by_name[site], sum(space[k] for n, k in replicas if n == site)) for site in sites]
    for chosen in product(*ways) if len(sites) <= instance.budget.sites else ():
        if (price := fixed + sum(price for price, _ in chosen)) <= instance.budget.storage:
            yield price, {site: capacity for site, (_, capacity) in zip(sites, chosen, strict=True)}


def mixes(instance, node, space):
    """The least price of each capacity that the node can have, with so much disk."""
    if node.slots is None:
        return [(0, node.capacity)] if space <= node.disk else []
    cheapest = {}
    for size in range(node.slots + 1):
        for servers in combinations_with_replacement(instance.servers, size):
            counts = Counter(servers).items()
            allowed = all(count <= (node.slots_by_type or {}).get(server.name, size) for server, count in counts)
            if allowed and space <= sum(server.disk for server in servers):
                price = sum(
                    max(0, n - (node.installed or {}).get(server.name, 0)) * server.cost for server, n in counts
                )
                capacity = sum(server.capacity for server in servers)
                cheapest[capacity] = min(price, cheapest.get(capacity, price))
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
    limits = {("node", node.name): (capacities or {}).get(node.name, node.capacity) for node in instance.nodes}
    limits |= {("link", vertex.name): vertex.bandwidth for vertex in instance.vertices}
    reached = {frozenset(): 0}
    for kind, listed in product(instance.object_types, instance.vertices):
        vertex = listed.for_object(kind.name)
        if not vertex.requests:
            continue
        routes = [(node, links) for node, links in way_up(instance, vertex) if (node.name, kind.name) in replicas]
        routes = [
            (node, links)
            for node, links in (routes[:1] if policy is Policy.CLOSEST else routes)
            if limits["node", node.name]
            and sum(link.latency for link in links) + node.for_object(kind.name).service <= vertex.qos
        ]
        amount = instance.step if policy is Policy.MULTIPLE else vertex.requests
        for _ in range(vertex.requests // amount):
            reached = send(reached, amount, kind, routes, limits)
    return min(reached.values(), default=None)


def send(reached, amount, kind, routes, limits):
    """Every use of the resources that sending `amount` more can lead to, with its least read cost."""
    following = {}
    for (before, read), (node, links) in product(reached.items(), routes):
        used = Counter(dict(before))
        used["node", node.name] += amount * kind.work
        used.update({("link", link.name): amount * kind.size for link in links})
        if all(used[resource] <= limits[resource] for resource in used):
            after, cost = frozenset(used.items()), read + amount * sum(link.latency for link in links)
            following[after] = min(cost, following.get(after, cost))
    return following
