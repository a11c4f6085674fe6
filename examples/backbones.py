"""Writes geant.rpl and tata.rpl: real backbones, with made-up demand, servers and bandwidth.

Run `python examples/backbones.py`. It needs `topohub`, which the tests install.
"""

import random
import warnings
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import networkx as nx
import topohub

import replica_dsl as rpl


class Backbone(NamedTuple):
    title: str
    key: str
    qos: int
    seed: int


BACKBONES = {
    "geant.rpl": Backbone("GÉANT, the European research network, in 2012", "topozoo/Geant2012", qos=8, seed=6),
    "tata.rpl": Backbone("Tata's national long-distance network in India", "topozoo/TataNld", qos=4, seed=5),
}
SERVERS = [(100, 60), (250, 90), (600, 160)]  # capacity and cost
BANDWIDTHS = [100, 200, 400]

HEADER = """{title}: the shortest-path tree from its centre, and the other links.
Latency is in ms, from the great-circle distance between sites.
MADE UP: requests, capacity, cost, QoS and bandwidth. examples/backbones.py draws them, with the seed {seed}.

The topology is adapted from the Internet Topology Zoo (Knight, Nguyen, Falkner, Bowden and Roughan, IEEE JSAC 29(9),
2011; CC BY 4.0), as {key} of TopoHub (Jurkiewicz, SoftwareX 24, 2023; MIT)."""


def network_text(backbone: Backbone) -> str:
    graph = nx.node_link_graph(topohub.get(backbone.key), edges="edges")
    rng = random.Random(backbone.seed)
    for site in graph.nodes.values():
        site["capacity"], site["cost"] = rng.choice(SERVERS)
        site["requests"] = rng.randint(5, 90)
    for link in graph.edges.values():
        link["bandwidth"] = rng.choice(BANDWIDTHS)
    with warnings.catch_warnings(action="ignore"):  # of the links that the tree leaves out
        instance = rpl.from_networkx(graph, latency="geo", qos=backbone.qos)
    return rpl.dumps(replace(instance, policy=rpl.Policy.UPWARDS), header=HEADER.format(**backbone._asdict()))


if __name__ == "__main__":
    for name, backbone in BACKBONES.items():
        Path(__file__).with_name(name).write_text(network_text(backbone), encoding="utf-8", newline="\n")
