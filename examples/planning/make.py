"""Writes sites.csv, hours.csv and the two .rpl files: a real backbone, with made-up demand, sites and prices.

Run `python examples/planning/make.py`. It needs `topohub`, which the tests install.
"""

import csv
import io
import math
import random
import warnings
from dataclasses import replace
from pathlib import Path

import networkx as nx
import topohub

import replica_dsl as rpl

HERE = Path(__file__).parent
KEY, ROOT, SEED = "topozoo/Renater2010", "Paris", 1
COLUMNS = ["name", "parent", "latency", "bandwidth", "requests", "qos", "slots", "setup", "installed.small"]
UNITS = {"latency": "ms", "bandwidth": "Gbps", "requests": "Gbps", "qos": "ms", "setup": "kEUR"}
UNITS |= {"capacity": "Gbps", "cost": "kEUR"}
ORIGIN = {"capacity": 600, "cost": 0, "pinned": "true"}
INSTALLED = {"Lyon": 2, "Nantes": 1, "Bordeaux": 1}
QOS = 3
HOURS, PEAK_HOURS, QUIETEST = range(0, 24, 2), (11, 15, 21), 0.25  # a town's quietest hour has this part of its peak

HEADER = f"""RENATER, the French research network, in 2010: the shortest-path tree from {ROOT}, which is the origin.
Latency is in ms, from the great-circle distance between sites.
MADE UP: the servers, all prices, requests, slots, QoS and bandwidth. examples/planning/make.py draws them.

The topology is adapted from the Internet Topology Zoo (Knight, Nguyen, Falkner, Bowden and Roughan, IEEE JSAC 29(9),
2011; CC BY 4.0), as {KEY} of TopoHub (Jurkiewicz, SoftwareX 24, 2023; MIT)."""


def sites_text() -> str:
    graph, rng = nx.node_link_graph(topohub.get(KEY), edges="edges"), random.Random(SEED)
    with warnings.catch_warnings(action="ignore"):  # of the links that the tree leaves out
        tree = rpl.from_networkx(graph, root=ROOT, latency="geo")
    writer = csv.DictWriter(text := io.StringIO(), [*COLUMNS, *ORIGIN, "lat", "lon"], lineterminator="\n")
    writer.writerow({key: f"{key} ({UNITS[key]})" if key in UNITS else key for key in writer.fieldnames})
    for node in tree.top_down:
        row = {
            "name": node.name,
            "requests": rng.randint(10, 90),
            "qos": QOS,
            "lat": float(node.lat),
            "lon": float(node.lon),
        }
        if node.parent is None:
            row |= ORIGIN
        else:
            is_hub = bool(tree.children[node.name])
            row |= {"parent": node.parent, "latency": f"{float(node.latency):.2f}"}
            row |= {"bandwidth": 300 if is_hub else 100, "slots": 3 if is_hub else 1, "setup": rng.randint(10, 30)}
            row["installed.small"] = INSTALLED.get(node.name, "")
        writer.writerow(row)
    return text.getvalue()


def hours_text() -> str:
    """Each town reaches its `requests` at about one of the peak hours."""
    rng, writer = random.Random(SEED), csv.writer(text := io.StringIO(), lineterminator="\n")
    writer.writerow(["name", *(f"{hour:02}h (Gbps)" for hour in HOURS)])
    for town in rpl.from_table(HERE / "sites.csv", servers=HERE / "servers.csv").top_down:
        peak = rng.choice(PEAK_HOURS)
        waves = [math.cos(math.pi * (hour - peak) / 24) ** 4 for hour in HOURS]
        parts = (QUIETEST + (1 - QUIETEST) * wave / max(waves) for wave in waves)
        writer.writerow([town.name, *(round(town.requests * part) for part in parts)])
    return text.getvalue()


def network_text() -> str:
    instance = rpl.from_table(HERE / "sites.csv", servers=HERE / "servers.csv")
    return rpl.dumps(replace(instance, policy=rpl.Policy.MULTIPLE), header=HEADER)


def day_text() -> str:
    """The same network with its hours, which must survive the loss of any site but the origin."""
    instance = rpl.from_table(HERE / "sites.csv", servers=HERE / "servers.csv", scenarios=HERE / "hours.csv")
    instance = rpl.override(instance, f"node {ROOT} protected=true", survive="site")
    return rpl.dumps(replace(instance, policy=rpl.Policy.MULTIPLE), header=HEADER)


FILES = {"sites.csv": sites_text, "hours.csv": hours_text, "renater.rpl": network_text, "renater-day.rpl": day_text}

if __name__ == "__main__":
    for name, text in FILES.items():
        (HERE / name).write_text(text(), encoding="utf-8", newline="\n")
