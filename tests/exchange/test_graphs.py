import json
import random
from fractions import Fraction

import networkx as nx
import pytest
import topohub

import replica_dsl
from replica_dsl.exchange.graphs import spanning
from replica_solvers.model import UNLIMITED
from tests.cli.command_line import rpl
from tests.exchange.hostile import GRAPHML

# As in the Topology Zoo: a repeated label, parallel links with no `multigraph`, a self-loop, missing coordinates.
ZOO = """Creator "a graph [ in a string"
graph [
  node [ id 0 label "Paris" Longitude 2.35 Latitude 48.85 Servers 30 ]
  node [ id 1 label "Lyon" Longitude 4.85 Latitude 45.75 Servers 20 ]
  node [ id 2 label "None" ]
  node [ id 3 label "None" ]
  node [ id 4 label "Orl&#233;ans" Longitude 1.9 Latitude 47.9 ]
  edge [ source 0 target 1 LinkSpeedRaw 1e3 ]
  edge [ source 1 target 0 LinkSpeedRaw 500.0 ]
  edge [ source 1 target 1 ]
  edge [ source 1 target 2 ]
  edge [ source 0 target 3 ]
  edge [ source 0 target 4 ]
  edge [ source 1 target 4 Spare 7 ]
]"""


def node_link(graph):
    return json.dumps(nx.node_link_data(graph, edges="links"))


def graph_of(*links, kind=nx.MultiGraph):
    return node_link(kind(links))


def test_a_bare_import_solves_and_names_every_default(imported):
    network = imported("zoo.gml", ZOO)
    assert replica_dsl.solve(network.instance).cost == 1
    for key in "capacity", "cost", "requests", "qos", "latency", "bandwidth":
        assert f"{key}: none given" in network.said


def test_quirks_are_mended_and_reported(imported):
    network = imported("zoo.gml", ZOO, "--root", "paris", "--latency", "geo", "--bandwidth", "LinkSpeedRaw")
    parents = {"Paris": None, "Lyon": "Paris", "None #2": "Lyon", "None #3": "Paris", "Orléans": "Paris"}
    assert network.column("parent") == parents
    assert network.column("latency")["Lyon"] == network.column("latency")["None #2"] == Fraction("1.964")  # 393 km
    assert (network.column("bandwidth")["Lyon"], network.column("bandwidth")["Orléans"]) == (1500, UNLIMITED)
    for report in "1 repeated label", "1 self-loop", "1 parallel link", "missing for 2 of 5", "left 1 link out":
        assert report in network.said


def test_the_written_file_is_formatted_and_tells_its_origin(save, tmp_path):
    assert rpl("import", save("zoo.gml", ZOO), "--output", tmp_path / "zoo.rpl").stdout == ""
    assert rpl("fmt", "--check", tmp_path / "zoo.rpl").exit_code == 0
    assert (tmp_path / "zoo.rpl").read_text("utf-8").startswith("# Imported 5 nodes from zoo.gml.\n")


def test_an_attribute_that_some_vertices_lack(imported):
    network = imported("zoo.gml", ZOO, "--capacity", "servers", "--bandwidth", "spare", "--root", "0")
    assert network.column("capacity") == {"Paris": 30, "Lyon": 20, "None #2": 0, "None #3": 0, "Orléans": 0}
    assert "0 for the 3 without it" in network.said
    assert 'bandwidth: from the link attribute "Spare"; unlimited for the' in network.warnings


def test_numbers_hold_everywhere(imported):
    network = imported("zoo.gml", ZOO, "--bandwidth", "1_000", "--requests", "1.250", "--root", "Paris")
    assert network.column("bandwidth")["Lyon"] == 1000
    assert set(network.column("requests").values()) == {Fraction(5, 4)}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--root", "Lyom"], 'did you mean "Lyon"?'),
        (["--root", "None"], '"None #2" or "None #3"'),
        (["--capacity", "server"], '"Servers"'),
        (["--capacity", "label"], '"Paris" is not a number'),
        (["--capacity", "1,000"], "no commas"),
        (["--capacity", "-5"], "negative"),
        (["--latency", "-1"], "cannot be -1"),
        (["--cost", "1e99"], "limit"),
    ],
)
def test_bad_options(refusal, options, cause):
    assert cause in refusal("zoo.gml", ZOO, "--root", "Paris", *options)


def test_format_and_order_do_not_change_the_tree(imported):
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(4, 4))
    shuffled = nx.Graph(random.Random(1).sample(list(grid.edges), 24))
    expected = imported("grid.json", node_link(grid)).instance
    assert imported("grid.gml", "\n".join(nx.generate_gml(shuffled))).instance == expected
    assert imported("grid.graphml", "\n".join(nx.generate_graphml(shuffled))).instance == expected


def test_the_quickest_of_parallel_links_is_kept_with_its_own_bandwidth(imported):
    links = graph_of(("a", "b", {"latency": 9, "bandwidth": 100}), ("a", "b", {"latency": 2, "bandwidth": 5}))
    link = imported("g.json", links).instance.by_name["b"]
    assert (link.latency, link.bandwidth) == (2, 5)


def test_the_two_directions_of_a_link_are_not_added(imported):
    links = graph_of(("a", "b", {"bandwidth": 7}), ("b", "a", {"bandwidth": 5}), kind=nx.DiGraph)
    assert imported("g.json", links).column("bandwidth")["b"] == 5


def test_a_directed_tree_keeps_its_root(imported):
    assert imported("g.json", node_link(nx.path_graph(5, nx.DiGraph))).instance.root.name == "0"


def test_a_disconnected_graph(imported, refusal):
    parts = graph_of("ab", "xy", "yz")
    assert "2 components, and 2 of 5 vertices" in refusal("g.json", parts)
    assert set(imported("g.json", parts, "--drop-unreachable").column("name")) == {"x", "y", "z"}
    assert set(imported("g.json", parts, "--drop-unreachable", "--root", "b").column("name")) == {"a", "b"}


def test_graphml_defaults_and_a_declared_encoding(imported):
    key = '<key id="c" for="node" attr.name="Capacity" attr.type="int"><default>8</default></key><graph '
    xml = GRAPHML.format('<node id="Łódź"/><node id="b"><data key="c">3</data></node><edge source="Łódź" target="b"/>')
    xml = '<?xml version="1.0" encoding="iso-8859-2"?>' + xml.replace("<graph ", key)
    for encoding in "iso-8859-2", "utf-16":
        assert imported("g.xml", xml.encode(encoding)).column("capacity") == {"Łódź": 8, "b": 3}


def test_a_made_up_name_takes_no_other_vertex_s(imported):
    path = nx.path_graph(3)
    nx.set_node_attributes(path, {0: "x", 1: "x", 2: "x #1"}, "label")
    assert imported("g.json", node_link(path)).column("parent") == {"x #1.2": None, "x #0": "x #1.2", "x #1": "x #1.2"}


def test_pixels_are_not_taken_for_degrees(imported):
    network = imported("g.json", json.dumps(topohub.get("sndlib/di-yuan")), "--latency", "geo")
    assert set(network.column("latency").values()) == {1}
    assert "not degrees" in network.said


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("g.gml", "graph [ node [ id 0 ", "not valid GML"),
        ("g.gml", "graph [ node 5 ]", "not valid GML"),
        ("g.gml", "graph [ ]", "no vertices"),
        ("g.graphml", "<graphml><graph>", "not valid GraphML"),
        ("g.graphml", GRAPHML.format('<node id="a"/><node id="a"/>'), '2 vertices have the id "a"'),
        ("g.graphml", GRAPHML.format('<node id="a"/></graph><graph><node id="b"/>'), "holds 2 graphs"),
        ("g.graphml", GRAPHML.format('<node id="a"/><hyperedge/>'), "hyperedges"),
        ("g.json", '{"nodes": [{"id": 1}], "edges": [{"source": 1, "target": 2}]}', 'a link ends at "2"'),
        ("g.json", "[1, 2]", "JSON in another layout"),
        ("g.json", " ", "empty"),
        ("g.rpl", "node a capacity=1", "a network already"),
    ],
)
def test_broken_files(refusal, name, content, cause):
    assert cause in refusal(name, content)


def test_standard_input():
    assert "node Paris" in rpl("import", "-", stdin=ZOO).stdout


@pytest.mark.parametrize("seed", range(40))
def test_centre_and_tree_agree_with_all_pairs_distances(seed):
    rng = random.Random(seed)
    shape = nx.connected_watts_strogatz_graph(rng.randint(4, 14), rng.choice([2, 4]), 0.3, seed=seed)
    graph = spanning.weighted([*map(str, shape)], {(str(a), str(b)): rng.randint(0, 3) for a, b in shape.edges})
    distances = dict(nx.all_pairs_dijkstra_path_length(graph))
    root = min(graph, key=lambda name: (max(distances[name].values()), name))
    assert spanning.centre(graph) == (root, True)
    for name, parent in list(spanning.shortest_path_tree(graph, root).items())[1:]:
        assert distances[root][name] == distances[root][parent] + graph[parent][name]["weight"]


def test_a_tree_s_centre_needs_no_budget_and_a_ring_says_when_it_ran_out(monkeypatch):
    monkeypatch.setattr(spanning, "SEARCH_BUDGET", 0)
    for seed in range(30):
        tree = nx.relabel_nodes(nx.random_labeled_tree(60, seed=seed), str)
        assert spanning.centre(tree) == (min(nx.center(tree)), True)
    ring = nx.relabel_nodes(nx.cycle_graph(60), str)
    assert not spanning.centre(ring)[1]


def test_from_networkx_warns_of_what_it_drops():
    ring = nx.cycle_graph(3)
    with pytest.warns(UserWarning, match="left 1 link out"):
        instance = replica_dsl.from_networkx(ring, root=2, capacity=Fraction(5, 2), requests=0.1)
    assert (instance.root.name, instance.root.capacity, instance.root.requests) == ("2", 2.5, Fraction(1, 10))
    assert nx.utils.graphs_equal(ring, nx.cycle_graph(3))
