"""A table of distances: a row for each client and a site that may serve it, as in facility location."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal

from replica_dsl.common.errors import InputError
from replica_dsl.exchange.basics import headings
from replica_dsl.exchange.basics.cells import stands_for_blank
from replica_dsl.exchange.basics.names import made_unique, name_in
from replica_dsl.exchange.basics.notes import Notes, shown, some
from replica_dsl.exchange.basics.options import ImportOptions
from replica_dsl.exchange.basics.records import Record
from replica_dsl.exchange.basics.topology import Attributes, Topology
from replica_dsl.exchange.basics.vocabulary import NODE_ONLY_KEYS
from replica_dsl.exchange.graphs import link_lists
from replica_dsl.exchange.tables.layouts import Roles
from replica_dsl.exchange.tables.sheets import Header, SheetTable, headings_in

CLIENTS = ("client", "customer", "demand point", "town")
SITES = ("site", "facility", "warehouse", "depot")
LENGTHS = ("latency", "distance", "unit cost", "cost", "travel time", "time")  # the likeliest first
SENDERS_KEYS = ("requests", "qos", "writes")


def layout(found: Sequence[str], options: ImportOptions) -> Roles:
    def one_of(words: Sequence[str]) -> str | None:
        return headings.first_of([f"{word}{more}" for word in words for more in ("", " name", " id")], found)

    asked = options.columns_of().get("latency") or options.sources.get("latency")
    lengths = (each for word in LENGTHS for each in found if f"{headings.words_of(each)} ".startswith(f"{word} "))
    length = (isinstance(asked, str) and headings.named(asked, found)) or next(lengths, None)
    return {"source": one_of(CLIENTS), "target": one_of(SITES), "length": length}


def offers_a_choice(header: Header) -> bool:
    """Whether a client has several rows. Otherwise the sites and the clients are the levels of a tree."""
    column = next(at for at, heading in headings_in(header.row).items() if heading == header.roles["source"])
    seen = set()
    for row in header.sheet.rows():
        if row.number > header.row.number and column in row.cells:
            if (name := str(row.cells[column])) in seen:
                return True
            seen.add(name)
    return False


def topology_of(table: SheetTable, vertices: SheetTable | None, options: ImportOptions, notes: Notes) -> Topology:
    """A place that is both a client and a site becomes two vertices."""
    length = table.roles.pop("length")
    notes.warn(
        f"read as a table of distances: each request of a {shown(table.roles['source'])} costs the {shown(length)} "
        f"to its {shown(table.roles['target'])}, and no other pair is allowed"
    )
    listed = link_lists.topology_of(table, vertices, notes)
    clients, sites = ({link[end]: None for link in listed.links} for end in (0, 1))
    if idle := [str(vertex) for vertex in listed.vertices if vertex not in clients and vertex not in sites]:
        raise InputError(f"the table of distances has no row for {some(idle)}")
    keys = {heading: _key_of(heading, options) for each in listed.vertices.values() for heading in each}
    keys |= {heading: _key_of(heading, options) for heading in table.columns if heading != length}
    of_senders = {heading for heading, key in keys.items() if key in SENDERS_KEYS}
    of_sites = {heading for heading, key in keys.items() if key in NODE_ONLY_KEYS}
    given = {vertex: dict(attributes) for vertex, attributes in listed.vertices.items()}
    taken = Counter(name_in(each.get("label") or vertex) for vertex, each in given.items())
    twins: dict[Hashable, Hashable] = {}
    for place in (site for site in sites if site in clients):
        twins[place] = label = made_unique(f"{name_in(given[place].get('label') or place)} site", taken)
        given[label] = _without(given[place], of_senders) | {"label": label}
        given[place] = _without(given[place], of_sites)
    if twins:
        notes.tell(f"a client and a site have one name, so the sites are {some(list(map(str, twins.values())))}")
    graph = replace(listed, vertices=dict(given), links=[], clients=set(clients), length=length)
    graph.settings = [Record("reach", "anywhere"), Record("minimize", values={"storage": "1", "read": "1"})]
    blank = []
    for link in listed.links:
        site = twins.get(link.target, link.target)
        for heading, value in link.attributes.items():
            owner = link.source if heading in of_senders else site if heading in of_sites else None
            if owner is not None and str(given[owner].setdefault(heading, value)) != str(value):
                raise InputError(f"{link.row}: {shown(owner)} has another {shown(heading)} elsewhere")
        if length not in link.attributes or stands_for_blank(link.attributes[length]):
            blank.append(str(link.row))
        else:
            graph.links.append(link._replace(target=site, attributes=_without(link.attributes, of_senders | of_sites)))
    if blank:
        notes.warn(f"left out the pairs with no {shown(length)}: {some(blank)}")
    return graph


def _key_of(heading: str, options: ImportOptions) -> str | None:
    asked = {**options.sources, **options.columns_of()}
    for key, source in asked.items():
        if isinstance(source, str) and headings.named(source, [heading]):
            return key.partition(".")[0]
    meaning = headings.meaning_of(heading)
    return meaning.key if meaning else headings.suspected_key(heading)


def _without(attributes: Attributes, left_out: set[str]) -> dict[str, object]:
    return {heading: value for heading, value in attributes.items() if heading not in left_out}


def parents_of(vertices: Mapping[str, Record], latencies: Mapping[tuple[str, str], Decimal]) -> dict[str, str | None]:
    """The parents: the first site is above the others, and each client is below its nearest site."""
    root = next(name for name, vertex in vertices.items() if vertex.kind == "node")
    parents: dict[str, str | None] = {name: root for name, vertex in vertices.items() if vertex.kind == "node"}
    for one, other in sorted(latencies, key=latencies.__getitem__):
        client, site = (one, other) if vertices[one].kind == "client" else (other, one)
        parents.setdefault(client, site)
    if alone := [name for name in vertices if name not in parents]:
        raise InputError(f"no site has a distance to {some(alone)}")
    in_order = sorted(vertices, key=lambda name: vertices[name].kind == "client")
    return {name: parents[name] for name in in_order} | {root: None}


def between_sites(vertices: Mapping[str, Record], latencies: Mapping[tuple[str, str], Decimal]) -> dict[str, str]:
    """The keys of the links that only make the sites one tree. They are too long to be on the way of a listed pair,
    and closed if any pair is not listed."""
    clients = sum(vertex.kind == "client" for vertex in vertices.values())
    is_complete = len(latencies) == clients * (len(vertices) - clients)
    return {"latency": str(int(max(latencies.values())) + 1)} | ({} if is_complete else {"bandwidth": "0"})
