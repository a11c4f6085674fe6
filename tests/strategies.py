"""Random instances that are small enough for exhaustive search, and mostly tight but feasible."""

from dataclasses import replace
from fractions import Fraction

from hypothesis import strategies as st

from replica_solvers.model import (
    UNLIMITED,
    Budget,
    Client,
    Instance,
    Link,
    Loss,
    Node,
    Objective,
    ObjectType,
    Policy,
    Reach,
    Scenario,
    ServerType,
    Survive,
    Updates,
)
from tests.choices import Seeded, choices

LIMITS = ("qos", "bandwidth")
EXTENSIONS = ("object", "read", "write", "service", "pinned")
SITES = ("slots", "setup", "disk", "budget", "share")
DESIGNS = ("scenario", "survive", "late", "transit")
HALF = Fraction(1, 2)
CHOICES_PER_PART = 36  # at most; the parts are the vertices, the site of each node, and two for all the rest

policies = st.sampled_from(Policy)


def instances(features=LIMITS, most_nodes=5, most_clients=6):
    """Instances in which each of `features` may appear. With "mesh", all are meshes, and so none has writes."""
    enough = CHOICES_PER_PART * (2 * most_nodes + most_clients + 2)
    enough += CHOICES_PER_PART * (most_nodes + most_clients + 1) * any(feature in DESIGNS for feature in features)
    enough += CHOICES_PER_PART * (most_nodes + 1) * ("mesh" in features)
    return choices(enough).map(lambda rng: chosen_instance(rng, features, most_nodes, most_clients))


def random_instance(seed, features=LIMITS, most_nodes=5, most_clients=6):
    """For a test that counts over a fixed sample. A property test takes `instances`."""
    return chosen_instance(Seeded(seed), features, most_nodes, most_clients)


def chosen_instance(source, features, most_nodes, most_clients):
    rng = source.part(CHOICES_PER_PART)
    for_nodes, for_clients = (source.part(CHOICES_PER_PART * most) for most in (most_nodes, most_clients))
    used = {feature for feature in features if rng.random() < 0.55}
    used -= {"write"} if "mesh" in features else set()
    objects, own = (), rng.part(4)
    if "object" in used:
        objects = tuple(ObjectType(name, own.choice([1, 2, HALF]), own.choice([1, 1, 2])) for name in "ab")
        most_nodes, most_clients = min(most_nodes, 4), min(most_clients, 3)

    def maybe(rng, feature, values, otherwise):
        rng = rng.part(2)
        return rng.choice(values) if feature in used and rng.random() < 0.5 else otherwise

    def demand(rng, requests):
        return {
            "requests": rng.choice(requests),
            "qos": maybe(rng, "qos", [2, 2, 3, 3 + HALF, 4, 5], UNLIMITED),
            "writes": maybe(rng, "write", [1, 2], 0),
        }

    def node_keys(rng):
        return demand(rng, [0, 0, 0, 1, 2]) | {
            "cost": rng.choice([0, 1, 1, 2, 2 + HALF, 3, 5, 8]),
            "service": maybe(rng, "service", [HALF, 1, 2], 0),
            "pinned": maybe(rng, "pinned", [True, False], False),
        }

    def client_keys(rng):
        return demand(rng, [0, 1, 2, 3] if objects else [0, 1, 2, 3, 3, 4, 5])

    def vertex(rng, kind, name, parent, keys, bandwidths, **more):
        if parent is not None:
            more |= {
                "latency": rng.choice([1, 1, 1, 0, HALF, 2]),
                "bandwidth": maybe(rng, "bandwidth", bandwidths, UNLIMITED),
            }
        return kind(name=name, parent=parent, overrides={"b": keys(rng)} if objects else None, **keys(rng), **more)

    nodes = []
    for index in range(max(rng.randint(1, most_nodes), rng.randint(1, most_nodes))):
        own = for_nodes.part(CHOICES_PER_PART)
        parent = own.choice(nodes[-2:] if own.random() < 0.5 else nodes).name if nodes else None
        capacity = own.choice([0, 3, 4, 5, 5, 6, 6, 7, 8, 10, UNLIMITED]) * (2 if objects else 1)
        nodes.append(vertex(own, Node, f"n{index}", parent, node_keys, range(1, 10), capacity=capacity))
    clients = []
    for index in range(rng.randint(1, most_clients)):
        own = for_clients.part(CHOICES_PER_PART)
        parent = own.choice(nodes[len(nodes) // 3 :]).name
        clients.append(vertex(own, Client, f"c{index}", parent, client_keys, range(4, 30)))
    objective = Objective(
        storage=rng.choice([1, 1, 2]) if used & {"read", "write"} else 1,
        read=rng.choice([HALF, 1]) if "read" in used else 0,
        write=rng.choice([HALF, 1]) if "write" in used else 0,
        updates=rng.choice(list(Updates)) if "write" in used else Updates.MST,
    )
    instance = Instance((*nodes, *clients), objects=objects, objective=objective)
    instance = with_sites(instance, source, used) if used.intersection(SITES) else instance
    instance = with_design(instance, source, used) if used.intersection(DESIGNS) else instance
    return with_links(instance, source, used, most_nodes) if "mesh" in features else instance


def with_links(instance, source, used, most_links):
    """The instance as a mesh. Its latencies are few, so that paths often tie."""
    joined, links = [{vertex.name, vertex.parent} for vertex in instance.vertices], []
    for _ in range(source.part(1).randint(0, most_links + 1)):
        rng = source.part(CHOICES_PER_PART // 2)
        ends = rng.choice([*instance.nodes, *instance.vertices]).name, rng.choice(instance.nodes).name
        latency = rng.choice([1, 1, 2, 2, 0, HALF, 3])
        bandwidth = rng.choice([UNLIMITED, UNLIMITED, 1, 2, 3, 5]) if "bandwidth" in used else UNLIMITED
        transit = rng.choice([0, 0, 1, HALF]) if "transit" in used else 0
        if ends[0] != ends[1] and set(ends) not in joined:
            joined.append(set(ends))
            links.append(Link(*ends, latency, bandwidth, transit))
    return replace(instance, links=tuple(links), reach=Reach.ANYWHERE)


def with_design(instance, source, used):
    """The instance with scenarios, a failure to survive, late requests or transit. Demands stay whole."""
    rng = source.part(CHOICES_PER_PART)
    names = ["noon", "8:00", "final"][: rng.randint(1, 3) * ("scenario" in used)]
    growths = [1] if instance.objects else [1, 1, 2]  # exhaustive search is slow with more requests
    scenarios = tuple(Scenario(name, rng.choice(growths), rng.choice([1, 1, 0, HALF, 2])) for name in names)
    survive = Survive(rng.choice(list(Loss)), rng.random() < 0.6) if "survive" in used else None
    objective, budget = instance.objective, instance.budget
    if "late" in used:
        weight, part = rng.choice([(None, Fraction(1, 5)), (None, HALF), (None, 0), (1, None), (0, None), (HALF, HALF)])
        objective, budget = objective._replace(late=weight), budget._replace(late=part)
    if "transit" in used:
        objective = objective._replace(transit=rng.choice([None, None, 1, HALF, 0]))

    def changed(vertex):
        rng, keys = source.part(CHOICES_PER_PART), {}
        if vertex.requests or not isinstance(vertex, Node):
            keys["requests_in"] = {name: rng.randint(0, 3) for name in names if rng.random() < 0.6} or None
            if "late" in used and rng.random() < 0.6:
                keys["qos"] = rng.choice([1, 1, 2, 0])
        if "transit" in used and vertex.parent is not None and rng.random() < 0.4:
            keys["transit"] = rng.choice([1, HALF, 2])
        if survive and isinstance(vertex, Node):
            keys["protected"] = rng.random() >= (0.1 if vertex.parent is None else 0.75)
        if (survive or scenarios) and vertex.parent is None and vertex.slots is None:  # or few would have a design
            keys["capacity"] = vertex.capacity + rng.choice([10, 20, 0])
        return replace(vertex, **keys)

    vertices = tuple(map(changed, instance.vertices))
    return replace(
        instance, vertices=vertices, scenarios=scenarios, survive=survive, objective=objective, budget=budget
    )


def with_sites(instance, source, used):
    """The instance with servers, setup, disks, a budget or shares."""
    rng = source.part(CHOICES_PER_PART)
    servers = tuple(
        ServerType(
            name,
            capacity=rng.choice([0, 2, 3, 3, 4, 5, 7, 9, UNLIMITED]),
            cost=rng.choice([0, 1, 2, 2 + HALF, 3, 4, 7]),
            disk=rng.choice([HALF, 1, 1, 2, 3, UNLIMITED]) if "disk" in used else UNLIMITED,
        )
        for name in "xyz"[: rng.randint(1, 3) * ("slots" in used)]
    )

    def equipped(node):
        rng = source.part(CHOICES_PER_PART)
        keys = {"setup": rng.choice([0, 1, 1 + HALF, 4])} if "setup" in used else {}
        if servers and rng.random() < 0.7:
            keys |= {"capacity": 0, "slots": rng.choice([0, 1, 1, 2, 2, 3, 3])}
            if rng.random() < 0.3:
                keys["slots_by_type"] = {rng.choice(servers).name: rng.randint(0, 1)}
            if keys["slots"] and rng.random() < 0.3:
                keys["installed"] = {rng.choice(servers).name: rng.randint(1, keys["slots"])}
        elif "disk" in used:
            keys["disk"] = rng.choice([0, 1, 2, 3, UNLIMITED, UNLIMITED])
        return replace(node, **keys)

    objects, vertices = instance.objects, [*map(equipped, instance.nodes), *instance.clients]
    if "disk" in used:
        objects = tuple(kind._replace(space=rng.choice([0, HALF, 1, 1, 2])) for kind in objects)
    if "share" in used and objects:
        objects = (objects[0]._replace(share=rng.choice([0, 2])), *objects[1:])
    budget = Budget()
    if "budget" in used:
        budget = Budget(rng.choice([UNLIMITED, 4, 6, 8 + HALF, 12, 20]), rng.choice([UNLIMITED, UNLIMITED, 1, 2, 2, 3]))
    objective = instance.objective
    if "budget" in used and objective.read and rng.random() < 0.5:
        objective = objective._replace(storage=0)
    return Instance(tuple(vertices), objects=objects, objective=objective, servers=servers, budget=budget)
