"""What a picture of a mesh has of its own: where its vertices go, the colours of its sites, and its links."""

import cmath
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from replica_dsl.answers.places import Place
from replica_dsl.answers.tables import ResultTables
from replica_dsl.picture import theme
from replica_dsl.picture.cards import DrawnLink
from replica_dsl.picture.traffic import drawn_link
from replica_solvers.model import Assignment, Instance

MOST_LINKS_A_VERTEX, FEW_LINKS = 3, 200  # beyond both, the idle links would hide the others
MOST_BY_LINKS = 250  # vertices; that layout takes more than quadratic time
SPIRAL, GOLDEN_ANGLE = 0.45, math.pi * (3 - math.sqrt(5))  # its radius, in squares; the turn that spreads points evenly
RADIUS = 0.3  # degrees; a ground this small has no land on it


def is_dense(instance: Instance) -> bool:
    return len(instance.links) > max(FEW_LINKS, MOST_LINKS_A_VERTEX * len(instance.columns))


def laid_out(tables: ResultTables) -> dict[str, Place]:
    """Made-up places, which keep linked vertices near one another, or else each vertex near its site."""
    instance = tables.instance
    if is_dense(instance) or len(instance.columns) > MOST_BY_LINKS:
        return _around_sites(tables)
    import networkx as nx

    graph = nx.empty_graph(vertex.name for vertex in instance.vertices)
    graph.add_edges_from(_neighbours(instance))
    return {name: Place(float(y), float(x)) for name, (x, y) in nx.kamada_kawai_layout(graph, scale=RADIUS).items()}


def _around_sites(tables: ResultTables) -> dict[str, Place]:
    """A square of a grid for each site, with those it serves on a spiral. A last square has all other vertices."""
    left, groups = {vertex.name: None for vertex in tables.instance.vertices if vertex.name not in tables.sites}, []
    for site in tables.sites:
        groups.append([site, *(name for name in tables.sites.served_by(site) if name in left)])
        for name in groups[-1]:
            left.pop(name, None)
    groups += [list(left)] * bool(left)
    across, places = math.ceil(math.sqrt(len(groups))), {}
    for number, group in enumerate(groups):
        down, right = divmod(number, across)
        for rank, name in enumerate(group):
            point = complex(right, -down) + cmath.rect(SPIRAL * math.sqrt(rank / len(group)), rank * GOLDEN_ANGLE)
            places[name] = Place(point.imag * RADIUS / across, point.real * RADIUS / across)
    return places


def site_colours(instance: Instance, sites: Iterable[str], sent: Mapping[str, Sequence[Assignment]]) -> dict[str, str]:
    """Each site takes the colour that is least used by the sites that serve next to it, and then by all."""
    site_of = {name: rows[0].node for name, rows in sent.items()} | {site: site for site in sites}
    beside = defaultdict(set)
    for one, other in _neighbours(instance):
        if one in site_of and other in site_of:
            beside[site_of[one]].add(site_of[other])
            beside[site_of[other]].add(site_of[one])
    colours, used = dict[str, str](), Counter[str]()
    for site in sites:
        near = Counter(map(colours.get, beside[site]))
        colours[site] = min(theme.SERVERS, key=lambda colour: (near[colour], used[colour]))
        used[colours[site]] += 1
    return colours


def drawn_links(tables: ResultTables, colours: Mapping[str, str]) -> Iterator[tuple[str, str, DrawnLink]]:
    """Each link with its ends, and the traffic of its busier direction in the busiest scenario."""
    flows = tables.at_busiest.sites.flows
    if not (paths := flows.paths):
        return
    going, placement = defaultdict(set), tables.at_busiest.result.placement
    for client, node in {row[:2] for row in placement.assignment} if placement else ():
        for hop in paths.hops(client, node):
            going[frozenset(hop)].add(node)
    steps = flows.traffic[0]
    busiest = flows.amount(max(steps, default=0))
    drawn = _ever_used(tables) if is_dense(tables.instance) else set(range(len(steps)))
    for name, to, _, bandwidth, _ in paths.links:
        sites, directions = going.get(frozenset([name, to]), ()), flows.directions(flows.number_of[name, to])
        if sites or not drawn.isdisjoint(directions):
            traffic = flows.amount(max(map(steps.__getitem__, directions)))
            link = drawn_link(traffic, bandwidth, [colours[site] for site in sites], busiest)
            yield name, to, link if placement else DrawnLink()


def _ever_used(tables: ResultTables) -> set[int]:
    """The numbers of the links that have traffic in some scenario or failure."""
    usual = {number for traffic in tables.sites.flows.traffic for number, steps in enumerate(traffic) if steps}
    return usual | tables.cases.greatest_traffic.keys()


def _neighbours(instance: Instance) -> Iterator[tuple[str, str]]:
    """In a dense mesh all are neighbours, and the tree alone tells which are near."""
    yield from ((vertex.name, vertex.parent) for vertex in instance.vertices if vertex.parent is not None)
    yield from (link[:2] for link in (() if is_dense(instance) else instance.links))
