"""OR-Library's files of warehouses (`cap`) and of p-medians (`pmed`). They are numbers alone, known by their counts."""

import re
from decimal import Decimal

from replica_dsl.common.errors import InputError
from replica_dsl.common.text import counted
from replica_dsl.exchange.basics import limits
from replica_dsl.exchange.basics.notes import Notes
from replica_dsl.exchange.basics.options import ImportOptions
from replica_dsl.exchange.basics.records import Record
from replica_dsl.exchange.basics.topology import Link, Topology

COUNTS = re.compile(r"\s*([1-9]\d{0,6})[ \t]+([1-9]\d{0,6})(?:[ \t]+([1-9]\d{0,6}))?[ \t]*[\r\n]")
NUMBER = re.compile(r"\d{1,18}(?:\.\d{0,18})?|\.\d{1,18}")
OPEN_CAPACITY = "capacity"  # the largest files have this word, and are published with several capacities
FEWEST_EDGES_TO_TELL = 10  # that a file with the wrong count of edges is no plain list of links


def read(text: str, options: ImportOptions, notes: Notes) -> Topology | None:
    """None for any other text."""
    if not (counts := COUNTS.match(text)):
        return None
    limits.within(limits.MOST_VALUES, len(text) // 20, "numbers")
    words = text[counts.end() :].split()
    if not all(word == OPEN_CAPACITY or NUMBER.fullmatch(word) for word in words):
        return None
    if counts[3]:
        return _medians(int(counts[1]), int(counts[2]), int(counts[3]), words, notes)
    if all(len(line.split()) in (0, 2) for line in text.splitlines()):  # a list of links
        return None
    return _warehouses(int(counts[1]), int(counts[2]), words, options, notes)


def _medians(nodes: int, edges: int, medians: int, words: list[str], notes: Notes) -> Topology | None:
    """After the three counts, each edge is two nodes and a length."""
    ends = {*words[::3], *words[1::3]}
    if medians > nodes or len(ends) != nodes or ends != set(map(str, range(1, nodes + 1))) or OPEN_CAPACITY in words:
        return None
    if len(words) != 3 * edges:
        if edges > nodes and len(words) >= 3 * FEWEST_EDGES_TO_TELL:
            raise InputError(f"this pmed file announces {counted(edges, 'edge')}, and has {len(words) // 3:,}")
        return None
    graph = Topology(states_direction=False, settings=_settings(read="1"))
    graph.settings.append(Record("budget", values={"sites": str(medians)}))
    for node in range(1, nodes + 1):
        graph.add_vertex(str(node), {"capacity": "unlimited", "cost": 0, "requests": 1})
    triples = zip(words[::3], words[1::3], words[2::3], strict=True)
    lengths = {(min(one, other), max(one, other)): length for one, other, length in triples}
    for (one, other), length in lengths.items():
        graph.add_link(Link(one, other, {"latency": Decimal(length)}, is_directed=False))
    notes.warn(f"read as OR-Library's pmed format: the first row is {nodes:,} nodes, {edges:,} edges and p = {medians}")
    if repeated := edges - len(lengths):
        notes.tell(f"of {counted(repeated, 'repeated edge')}, the last length counts, as in the published optima")
    return graph


def _warehouses(sites: int, clients: int, words: list[str], options: ImportOptions, notes: Notes) -> Topology | None:
    """Each site is a capacity and a cost. Each client is a demand, and the cost of serving all of it from each site."""
    if (
        len(words) != 2 * sites + clients * (sites + 1)
        or OPEN_CAPACITY in words[1 : 2 * sites : 2] + words[2 * sites :]
    ):
        return None
    if OPEN_CAPACITY in words and options.sources.get("capacity") is None:
        raise InputError("this cap file leaves the capacity of its warehouses open; set --capacity")
    graph = Topology(states_direction=False, settings=[Record("policy", "multiple"), *_settings(storage="1", read="1")])
    for site in range(sites):
        capacity, cost = words[2 * site : 2 * site + 2]
        given = {} if capacity == OPEN_CAPACITY else {"capacity": Decimal(capacity)}
        graph.add_vertex(f"s{site + 1}", given | {"cost": Decimal(cost)})
    for client, start in enumerate(range(2 * sites, len(words), sites + 1), 1):
        demand, *costs = map(Decimal, words[start : start + sites + 1])
        graph.add_vertex(name := f"c{client}", {"requests": demand})
        graph.clients.add(name)
        if not demand and any(costs):
            notes.warn(f"{name} has no demand, so its costs are never paid")
        for site, whole in enumerate(costs, 1):
            graph.add_link(Link(name, f"s{site}", {"latency": whole / (demand or 1)}, is_directed=False))
    notes.tell("read as OR-Library's cap format: a latency is the cost of serving one request")
    return graph


def _settings(**weights: str) -> list[Record]:
    return [Record("reach", "anywhere"), Record("minimize", values=weights)]
