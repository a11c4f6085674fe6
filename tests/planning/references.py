"""What a plan leaves unserved, by brute force and by a maximum flow. They share only the model with the product."""

from collections import Counter
from dataclasses import replace
from itertools import product

import networkx as nx

from replica_dsl.common.variants import without_suffixed
from replica_solvers.model import UNLIMITED, Policy
from tests import exhaustive
from tests.exhaustive import equipment, links_of, subsets


def routes_of(instance, policy, replicas, capacities, vertex, kind):
    ways = exhaustive.routes_of(instance, vertex.name).items()
    routes = [(instance.by_name[name], *way) for name, way in ways if (name, kind.name) in replicas]
    if policy is Policy.CLOSEST:
        routes = [each for each in routes if each[1] == routes[0][1]] if instance.is_mesh else routes[:1]
    return [
        (node, hops)
        for node, distance, hops in routes
        if capacities[node.name] and distance + node.for_object(kind.name).service <= vertex.qos
    ]


def fewest_unserved(instance, policy, replicas, capacities):
    """Tries every way to send each step of each demand, or to turn it away."""
    limits = {("node", name): capacity for name, capacity in capacities.items()}
    limits |= {("link", hop): link.bandwidth for hop, link in links_of(instance).items()}
    step, reached = instance.step, {frozenset(): 0}  # the least unserved, for each use of the resources

    def one_more_step(before, kind, routes):
        after = {used: unserved + step for used, unserved in before.items()}
        for (used, unserved), (node, hops) in product(before.items(), routes):
            more = Counter(dict(used))
            more["node", node.name] += step * kind.work
            more.update({("link", hop): step * kind.size for hop in hops})
            if all(more[each] <= limits[each] for each in more):
                key = frozenset(pair for pair in more.items() if limits[pair[0]] != UNLIMITED)
                after[key] = min(unserved, after.get(key, unserved))
        return after

    for kind, listed in product(instance.object_types, instance.vertices):
        vertex = listed.for_object(kind.name)
        routes, outcomes = routes_of(instance, policy, replicas, capacities, vertex, kind), {}
        for chosen in [[route] for route in routes] if policy is not Policy.MULTIPLE and routes else [routes]:
            states = reached
            for _ in range(vertex.requests // step):
                states = one_more_step(states, kind, chosen)
            outcomes |= {used: min(unserved, outcomes.get(used, unserved)) for used, unserved in states.items()}
        reached = outcomes
    return min(reached.values())


def alone(instance, scenario, fails):
    """One scenario, with the QoS that is a hard limit in normal working, or else during a failure."""
    view = instance.in_scenario(scenario)
    is_soft = instance.allows_late or (fails and instance.survive and not instance.survive.qos)
    vertices = [replace(without_suffixed(v, "qos"), qos=UNLIMITED) if is_soft else v for v in view.vertices]
    return replace(view, vertices=tuple(vertices), survive=None)


def fewest_unserved_by_any_plan(instance, policy):
    """None if the pins alone break a disk or the budget."""
    places = [(node.name, kind.name) for kind in instance.object_types for node in instance.nodes]
    pinned = {(name, kind) for name, kind in places if instance.by_name[name].for_object(kind).pinned}
    plans = ({*pinned, *chosen} for chosen in subsets([place for place in places if place not in pinned]))
    return min(
        (fewest_unserved(instance, policy, plan, each) for plan in plans for _, each in equipment(instance, plan)),
        default=None,
    )


def unserved_by_max_flow(instance, replicas, capacities):
    """Under Multiple, in whole numbers: with bandwidth for one object and no qos, or else without bandwidth."""
    graph, demand = nx.DiGraph(), 0
    graph.add_nodes_from(["source", "sink"])
    along_links = any(vertex.bandwidth != UNLIMITED for vertex in instance.vertices)
    for name, capacity in capacities.items():
        graph.add_edge(("at", name), "sink", capacity=capacity)
    for kind, listed in product(instance.object_types, instance.vertices):
        vertex = listed.for_object(kind.name)
        demand += vertex.requests
        if along_links:
            graph.add_edge("source", ("at", vertex.name), capacity=vertex.requests)
            if vertex.parent:
                graph.add_edge(("at", vertex.name), ("at", vertex.parent), capacity=vertex.bandwidth)
        else:
            graph.add_edge("source", (vertex.name, kind), capacity=vertex.requests)
            for node, _ in routes_of(instance, Policy.MULTIPLE, replicas, capacities, vertex, kind):
                graph.add_edge((vertex.name, kind), ("at", node.name))
    return demand - nx.maximum_flow_value(graph, "source", "sink")
