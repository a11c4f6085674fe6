"""Writes video-catalogue.rpl: a real backbone, with a made-up catalogue, demand and servers.

Run `python examples/video_catalogue.py`. It needs `topohub`, which the tests install.
"""

import random
import warnings
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import networkx as nx
import topohub

import replica_dsl as rpl
from replica_solvers.model import Objective, ObjectType

CATALOGUE = (
    ObjectType("premiere", size=4, work=2),
    ObjectType("series", size=2),
    ObjectType("archive"),
    ObjectType("live", size=2),
)
SERVERS = [(300, 40), (600, 60), (1200, 90)]  # capacity, and the cost of a replica

HEADER = """A video catalogue on RENATER, the French research network, in 2010: the shortest-path tree from Paris.
Latency is in ms, from the great-circle distance between sites.
Paris is the origin, and holds every title. The premiere is heavy, the archive is large and so dear to copy, and the
live channel must answer within 3 ms and is pushed from Paris to each of its replicas.
MADE UP: the catalogue, requests, writes, capacity, cost, service, QoS and bandwidth. examples/video_catalogue.py
draws them.

The topology is adapted from the Internet Topology Zoo (Knight, Nguyen, Falkner, Bowden and Roughan, IEEE JSAC 29(9),
2011; CC BY 4.0), as topozoo/Renater2010 of TopoHub (Jurkiewicz, SoftwareX 24, 2023; MIT)."""


def network_text() -> str:
    graph = nx.node_link_graph(topohub.get("topozoo/Renater2010"), edges="edges")
    with warnings.catch_warnings(action="ignore"):  # of the links that the tree leaves out
        backbone = rpl.from_networkx(graph, root="Paris", latency="geo", capacity=1, requests=0)
    rng = random.Random(1)
    sites = []
    for site in backbone.nodes:
        capacity, cost = rng.choice(SERVERS)
        audience = rng.randint(2, 12)
        titles = {
            "premiere": {"requests": 3 * audience},
            "series": {"requests": 5 * audience},
            "archive": {"requests": audience, "cost": 3 * cost},
            "live": {"requests": 2 * audience, "qos": 3},
        }
        site = replace(site, capacity=capacity, cost=cost, service=rng.choice([0, 0, Fraction(1, 2)]), overrides=titles)
        if site.parent is None:
            titles["live"]["writes"] = 10
            sites.append(replace(site, capacity=1800, pinned=True))
        else:
            sites.append(replace(site, bandwidth=rng.choice([400, 1000])))
    objective = Objective(storage=1, read=Fraction(1, 2), write=1)
    return rpl.dumps(rpl.Instance(tuple(sites), rpl.Policy.UPWARDS, CATALOGUE, objective), header=HEADER)


if __name__ == "__main__":
    Path(__file__).with_name("video-catalogue.rpl").write_text(network_text(), encoding="utf-8", newline="\n")
