"""OR-Library's files of warehouses (`cap`) and of p-medians (`pmed`). They are numbers alone, known by their counts."""

import re
from decimal import Decimal
from itertools import accumulate, chain

from replica_dsl.common.errors import InputError
from replica_dsl.common.text import counted
from replica_dsl.exchange.basics import limits
from replica_dsl.exchange.basics.notes import Notes
from replica_dsl.exchange.basics.options import ImportOptions
from replica_dsl.exchange.basics.records import Record
from replica_dsl.exchange.basics.topology import Link, Topology

COUNTS = re.compile(r"\s*([1-9]\d{0,6})[ \t]+([1-9]\d{0,6})(?:[ \t]+([1-9]\d{0,6}))?[ \t]*[\r\n]")
PMEDCAP = re.compile(r"\s*(?:\d+ *\r?\n *)?\d+ +\d+ *\r?\n *\d+ +\d+ +\d+ *\r?\n *1(?: +\d+){3} *\r?\n")
NUMBER = re.compile(r"(?:\d{1,18}(?:\.\d{0,18})?|\.\d{1,18})(?:e[+-]?0*1?\d)?")
OPEN_CAPACITY = "capacity"  # the largest files have this word, and are published with several capacities
FEWEST_WORDS_TO_TELL = 30  # that a damaged file is one of these, and no plain list of links


def read(text: str, options: ImportOptions, notes: Notes) -> Topology | None:
    """None for any other text."""
    if PMEDCAP.match(text):
        raise InputError("OR-Library's pmedcap format is not read; write a table of client, site and distance")
    if not (counts := COUNTS.match(text)):
        return None
    limits.within(limits.MOST_VALUES, len(text) // 20, "numbers")
    lines = list(filter(None, map(str.split, text[counts.end() :].lower().splitlines())))
    words, sites, clients = list(chain(*lines)), int(counts[1]), int(counts[2])
    open_capacities = 0 if counts[3] else words[: 2 * sites : 2].count(OPEN_CAPACITY)
    if sum(not NUMBER.fullmatch(word) for word in words) > open_capacities:
        return None
    if counts[3]:
        return _medians(int(counts[1]), int(counts[2]), int(counts[3]), words, notes)
    if all(len(line) == 2 for line in lines):  # a list of links
        return None
    if len(words) != (needed := 2 * sites + clients * (sites + 1)):
        if len(words) < FEWEST_WORDS_TO_TELL or any(len(line) != 2 for line in lines[:sites]):
            return None
        announced = f"{counted(sites, 'warehouse')} and {counted(clients, 'customer')}"
        raise InputError(f"in a cap file, {announced} take {needed:,} numbers, and this has {len(words):,}")
    if not set(accumulate(map(len, lines))).issuperset(range(2 * sites, len(words), sites + 1)):
        raise InputError(  # other collections have as many numbers, in another order
            "in OR-Library's cap format each customer starts a line, with its demand and then its costs; "
            "a file that lists all demands first is not read, but a table of client, site and cost is"
        )
    return _warehouses(sites, words, options, notes)


def _medians(nodes: int, edges: int, medians: int, words: list[str], notes: Notes) -> Topology | None:
    """After the three counts, each edge is two nodes and a length."""
    ends = {*words[::3], *words[1::3]}
    if medians > nodes or not ends <= set(map(str, range(1, nodes + 1))):
        return None
    if len(words) != 3 * edges or len(ends) != nodes:
        if edges > nodes and len(words) >= FEWEST_WORDS_TO_TELL:
            announced = f"{counted(edges, 'edge')}, and has {len(words) // 3:,}"
            raise InputError(f"this pmed file announces {announced}, among {len(ends):,} of its {nodes:,} nodes")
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


def _warehouses(sites: int, words: list[str], options: ImportOptions, notes: Notes) -> Topology:
    """Each site is a capacity and a cost. Each client is a demand, and the cost of serving all of it from each site."""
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
    notes.tell("a customer may be split between warehouses; for a single source, solve with --policy upwards")
    return graph


def _settings(**weights: str) -> list[Record]:
    return [Record("reach", "anywhere"), Record("minimize", values=weights)]
