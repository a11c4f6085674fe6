import gzip
import json
from fractions import Fraction

import networkx as nx
import pytest

import replica_dsl
from tests.exchange.hostile import GEXF, GRAPHML
from tests.exchange.samples import NETWORK, SAMPLES
from tests.exchange.test_graphs import graph_of, node_link


@pytest.mark.parametrize("name", SAMPLES)
def test_every_format_gives_the_same_network(imported, name):
    assert imported(name, SAMPLES[name]).instance == NETWORK
    assert imported("no-extension", SAMPLES[name]).instance == NETWORK


def test_a_group_s_box_is_left_out_and_a_default_for_all_is_no_stray_limit(imported):
    warnings = imported("g.graphml", SAMPLES["yed.graphml"]).warnings
    assert 'left out 1 group that no link touches, but not the members: "North"' in warnings
    assert "is not used" not in warnings


def test_a_vertex_that_holds_a_graph_and_has_links_stays(imported):
    nested = '<node id="a"/><node id="b"><graph><node id="c"/></graph></node>'
    xml = GRAPHML.format(nested + '<edge source="a" target="b"/><edge source="c" target="b"/>')
    assert imported("g.graphml", xml, "--root", "a").column("parent") == {"a": None, "b": "a", "c": "b"}


def test_groups_are_the_tree_of_a_graph_with_no_links(imported):
    gexf = GEXF.format('<node id="a"><nodes><node id="b"/></nodes></node><node id="c" pid="a"/>')
    assert imported("g.gexf", gexf).column("parent") == {"a": None, "b": "a", "c": "a"}


def test_cytoscape_s_compound_nodes_are_groups(imported):
    nodes = [{"id": "box"}, {"id": "a", "parent": "box"}, {"id": "b"}, {"source": "a", "target": "b"}]
    assert imported("g.json", json.dumps([{"data": each} for each in nodes])).column("parent") == {"a": None, "b": "a"}


def test_mixed_directions(imported):
    nodes = "".join(f'<node id="{name}"/>' for name in "abcd")
    links = '<edge source="d" target="c" directed="true"/><edge source="b" target="c"/><edge source="a" target="b"/>'
    assert imported("g.graphml", GRAPHML.format(nodes + links)).instance.root.name == "d"


def test_an_undirected_link_adds_its_bandwidth_to_both_directions(imported):
    dot = "digraph { a -> b [bandwidth=7]; b -> a [bandwidth=5]; a -> b [bandwidth=10 dir=both] }"
    assert imported("g.dot", dot, "--root", "a").column("bandwidth")["b"] == 15


def test_a_tree_whose_links_all_point_to_its_root(imported):
    network = imported("g.json", graph_of("ba", "cb", "dc", "ec", "fd", kind=nx.DiGraph))
    assert network.instance.root.name == "a"
    assert "where all links lead" in network.warnings


def test_a_chain_ends_with_its_requests(imported):
    network = imported("g.dot", "digraph { user [requests=3]; user -> edge1 -> origin }")
    assert network.instance.root.name == "origin"
    assert 'could as well begin at "user"' in network.warnings


def test_the_root_of_a_directed_tree_is_found_after_dropping_the_rest(imported):
    dot = "digraph { a -> b -> c -> {d e}; lonely }"
    assert imported("g.dot", dot, "--drop-unreachable").instance.root.name == "a"


@pytest.mark.parametrize(
    ("nodes", "ends", "is_doubtful"),
    [
        ([{"name": "x"}, {"name": "y"}, {"name": "z"}], [(0, 1), (1, 2)], False),
        ([{"name": "x"}, {"name": "y"}, {"name": "z"}], [("x", "y"), ("y", "z")], False),
        ([{"id": "x"}, {"id": "y"}, {"id": "z"}], [({"id": "x"}, {"id": "y"}), ({"id": "y"}, {"id": "z"})], False),
        ([{"id": n + 1, "name": name} for n, name in enumerate("xyz")], [(0, 1), (1, 2)], True),
    ],
)
def test_links_by_position_by_name_or_by_the_vertex_itself(imported, nodes, ends, is_doubtful):
    document = {"nodes": nodes, "links": [{"source": source, "target": target} for source, target in ends]}
    network = imported("g.json", json.dumps(document), "--root", "x")
    assert network.column("parent") == {"x": None, "y": "x", "z": "y"}
    assert ("positions" in network.warnings) == is_doubtful


def streets(crs):
    graph = nx.MultiDiGraph([(1, 2), (2, 1)], crs=crs)
    graph.add_nodes_from([(1, {"x": "2.35", "y": "48.85"}), (2, {"x": "4.85", "y": "45.75"})])
    return "\n".join(nx.generate_graphml(graph))


@pytest.mark.parametrize("crs", ["EPSG:4326", "+proj=longlat +datum=WGS84", "{'init': 'epsg:4326'}", "OGC:CRS84"])
def test_degrees_in_x_and_y(imported, crs):
    assert imported("g.graphml", streets(crs), "--latency", "geo").column("latency")["2"] == Fraction("1.964")


@pytest.mark.parametrize("crs", ["EPSG:32631", 'PROJCRS["UTM",BASEGEOGCRS["WGS 84",ID["EPSG",4326]]]', ""])
def test_x_and_y_in_another_system_are_not_degrees(imported, crs):
    network = imported("g.graphml", streets(crs), "--latency", "geo")
    assert network.column("latency")["2"] == 1
    assert "x and y are not used" in network.warnings


def test_another_attribute_names_the_vertices(imported, refusal):
    dot = 'graph { a [label="Site 1" city=Ayr]; b [label="Site 2" city=Bude]; a -- b }'
    assert set(imported("g.dot", dot, "--name", "City").column("name")) == {"Ayr", "Bude"}
    assert set(imported("g.dot", dot, "--name", "id").column("name")) == {"a", "b"}
    assert 'no attribute is named "town"' in refusal("g.dot", dot, "--name", "town")


@pytest.mark.parametrize("option", ["--parent", "--source"])
def test_options_for_tables_are_refused_for_a_graph(refusal, option):
    assert "for tables" in refusal("g.dot", "graph { a -- b }", option, "x")


def test_a_limit_of_the_graph_as_a_whole_is_not_dropped_in_silence(imported):
    assert 'left out "qos" of the graph as a whole' in imported("g.dot", "graph { qos=5; a -- b }").warnings


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_defaults_that_networkx_keeps_aside_are_applied():
    graph = nx.path_graph(2, nx.DiGraph)
    graph.graph |= {"node_default": {"capacity": 8}, "edge_default": {"bandwidth": 3}}
    leaf = replica_dsl.from_networkx(graph).by_name["1"]
    assert (leaf.capacity, leaf.bandwidth) == (8, 3)


def test_nested_children_may_repeat_a_name(imported):
    tree = {"name": "top", "children": [{"name": side, "children": [{"name": "sum", "value": 2}]} for side in "ew"]}
    assert imported("t.json", json.dumps(tree), "--requests", "value").column("requests") == {
        "top": 0, "e": 0, "e/sum": 2, "w": 0, "w/sum": 2,
    }  # fmt: skip


def test_leaving_links_out_is_said_to_bear_on_the_optimum(imported):
    warnings = imported("g.json", node_link(nx.cycle_graph(4))).warnings
    assert 'the optimum is that of this tree, and with "reach anywhere" it is that of the mesh' in warnings


@pytest.mark.parametrize(
    ("name", "content", "format", "way"),
    [
        ("n.xml", '<!-- x --><network xmlns="http://sndlib.zib.de/network"/>', "SNDlib's XML", "topohub"),
        ("n.txt", "?SNDlib native format; type: network\nNODES (\n a ( 1 2 )\n)", "SNDlib's native", "topohub"),
        ("n.net", "\n".join(nx.generate_pajek(nx.path_graph("ab"))), "Pajek", "read_pajek"),
        ("n.graphml", '<graph xmlns="http://www.cs.rpi.edu/XGMML"/>', "XGMML", "Cytoscape"),
        ("n.xml", "<inventory><site/></inventory>", 'root element "inventory"', "GraphML"),
        ("n.graphml", "<!DOCTYPE html><html><body>Sign in", "a web page", "raw file"),
        ("n.json", '{"type": "FeatureCollection", "features": [{"type": "Feature"}]}', "GeoJSON", "source"),
        ("n.json", '[{"numberVerification": []}, {"nodes": []}]', "CX", "Cytoscape JSON"),
        ("n.sif", "a pp b\nb pp c", "SIF", "Cytoscape"),
        ("n.yaml", "nodes:\n  - a", "YAML", "JSON"),
        ("n.csv", ",a,b\na,0,1\nb,1,0", "adjacency matrix", "source"),
        ("n.txt", "0 1 1\n1 0 0\n1 0 0", "adjacency matrix", "source"),
        ("n.graphmlz", gzip.compress(b"<graphml/>", mtime=0), "gzip", "unpack"),
        ("n.ods", b"PK\3\4mimetypeapplication/vnd.oasis.opendocument.spreadsheet", "OpenDocument", "xlsx"),
    ],
    ids=lambda value: "" if len(value) > 20 else None,
)
def test_a_format_that_is_not_read_is_named(refusal, name, content, format, way):
    said, _, advice = refusal(name, content).partition(", which is not read; ")
    assert format in said
    assert way in advice


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("g.dot", "graph {\n a -- ]", 'not valid DOT: line 2: "]" is out of place'),
        ("g.dot", "graph { a -- b", "the file ends too soon"),
        ("g.gexf", GEXF.format("<node/>"), "not valid GEXF"),
        ("g.json", '{"next": "page 2", "results": [{"name": "a", "parent": null}]}', "one page of a longer list"),
        ("g.json", '{"nodes": [{"id": 1}], "links": [{"p": 1, "q": 1}]}', "--source and --target"),
    ],
)
def test_broken_files(refusal, name, content, cause):
    assert cause in refusal(name, content)


@pytest.mark.parametrize(
    "document",
    [
        {"name": "a", "children": [{"name": "b", "limits": {"qos": 2}}]},
        {"nodes": [{"id": "a"}, {"id": "b", "limits": {"qos": 2}}], "links": [["a", "b"]]},
    ],
)
def test_a_limit_within_an_object_is_not_lost(imported, document):
    assert 'give --qos "limits qos"' in imported("g.json", json.dumps(document)).warnings
    assert imported("g.json", json.dumps(document), "--qos", "limits qos").column("qos")["b"] == 2


def test_attributes_that_differ_only_in_case(imported):
    assert "may be capacity" in imported("g.dot", "graph { a [capacity=5 Capacity=7] }").warnings


def test_ends_that_fit_both_ids_and_positions_get_a_warning(imported):
    document = {"nodes": [{"id": 2}, {"id": 0}, {"id": 1}], "links": [[0, 1], [0, 2]]}
    assert "could be positions" in imported("g.json", json.dumps(document)).warnings
    assert "as in networkx 1" in imported("g.json", json.dumps(document | {"directed": False})).warnings
    recent = {"directed": False, "nodes": document["nodes"], "edges": document["links"]}
    in_order = document | {"directed": False, "nodes": [{"id": 0}, {"id": 1}, {"id": 2}]}
    for other in recent, in_order:
        assert "positions" not in imported("g.json", json.dumps(other)).warnings


def test_the_unlinked_members_of_a_linked_group_hang_below_it(imported):
    nested = '<node id="a"/><node id="b"><graph><node id="c"/></graph></node><edge source="a" target="b"/>'
    network = imported("g.graphml", GRAPHML.format(nested), "--root", "a")
    assert network.column("parent") == {"a": None, "b": "a", "c": "b"}
    assert "to the group that holds" in network.warnings
