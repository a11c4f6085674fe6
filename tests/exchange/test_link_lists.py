import json

import pytest

from tests.exchange.hostile import workbook

PARENTS = {"hub": None, "a": "hub", "b": "hub", "c": "b"}
LATENCIES = {"hub": 1, "a": 2, "b": 3, "c": 4}
ROWS = "hub,a,2\nhub,b,3\nb,c,4\n"

# Each with the column that holds the latencies.
LISTS = {
    "Gephi": ("Source,Target,Weight\n" + ROWS, "Weight"),
    "from and to": ("Our links\nFrom;To;ms\n" + ROWS.replace(",", ";"), "ms"),
    "NetBox": ("Device A,Device B,Length\n" + ROWS, "length"),
    "numbered ends": ("node1\tnode2\tkm\n" + ROWS.replace(",", "\t"), "km"),
    "OSMnx": ("u,v,length\n" + ROWS, "length"),
    "parent and child": ("parent,child,latency\n" + ROWS, "latency"),
    "no header": (ROWS, "weight"),
    "no header, spaces": ("# made from x to y\n" + ROWS.replace(",", "  ").replace("\n", " \n"), "weight"),
    "a header, spaces": ("src dst delay\n" + ROWS.replace(",", " "), "delay"),
    "a header in a comment": ("# source target delay\n" + ROWS.replace(",", " "), "delay"),
    "networkx": ("hub a {'w': 2, 'x': 'p q'}\nhub b {'w': np.float64(3.0)}\nb c {'w': 4, 'x': inf}", "w"),
    "Cytoscape": ("interaction,name,w\npp,hub (pp) a,2\npp,hub (pp) b,3\npd,b (pd) c,4", "w"),
    "JSON": ('[["hub", "a", {"w": 2}], ["hub", "b", {"w": 3}], ["b", "c", {"w": 4.0}]]', "w"),
    "ditto marks": ('source,target,w\nhub,a,2\n",b,3\nb,c,4\nTotal,,9', "w"),
    "a sheet with no header": (workbook([["hub", "a", 2], ["hub", "b", 3], ["b", "c", 4]]), "weight"),
}


@pytest.mark.parametrize("form", LISTS)
def test_lists_of_links(imported, form):
    content, latency = LISTS[form]
    network = imported("links", content, "--latency", latency)
    assert (network.column("parent"), network.column("latency")) == (PARENTS, LATENCIES)
    assert not network.instance.clients


def test_a_first_link_that_looks_like_a_header_is_a_link(imported):
    network = imported("links.txt", "a b\nb c\nb d")
    assert network.column("parent") == {"a": None, "b": "a", "c": "b", "d": "b"}
    assert "there is no header" in network.warnings


def test_an_unknown_header_is_not_a_link(imported, refusal):
    text = "here,there\nx,y\ny,z"
    assert '--source and --target); row 1 has "here" and "there"' in refusal("l.csv", text)
    assert imported("l.csv", text, "--source", "there", "--target", "here").instance.root.name == "z"
    assert 'found no column "yonder" (--target)' in refusal("l.csv", text, "--source", "here", "--target", "yonder")


@pytest.mark.parametrize(
    ("heading", "advice"),
    [
        ("weight", 'may be latency; if so, give --latency "weight"'),
        ("capacity", 'may be bandwidth; if so, give --bandwidth "capacity"'),
        ("requests", "may be requests, which is read only from the network's vertices"),
    ],
)
def test_numbers_on_links_that_are_not_used_get_a_warning(imported, heading, advice):
    assert advice in imported("l.csv", f"source,target,{heading}\n{ROWS}").warnings


def test_ends_that_are_spelt_alike_are_one_vertex(imported):
    network = imported("l.csv", "source,target\n1,Ayr\n1.0,2\nAYR,3")
    assert network.column("parent") == {"1": None, "2": "1", "Ayr": "1", "3": "Ayr"}
    assert '"1.0" and "AYR"' in network.warnings


def test_undirected_links_in_gephi_s_table_add_their_bandwidths(imported):
    text = "Source,Target,Type,bandwidth\nx,y,{0},5\ny,x,{0},7"
    assert imported("l.csv", text.format("Undirected"), "--root", "x").column("bandwidth")["y"] == 12
    assert imported("l.csv", text.format("Directed"), "--root", "x").column("bandwidth")["y"] == 5


NODES = [["Id", "Label", "capacity"], [1, "Ayr", 9], [2, "Bude", 4]]
LINKS = [["From", "To"], [1, 2]]


@pytest.mark.parametrize("options", [[], ["--sheet", "Sheet2"], ["--sheet", "Sheet3"]])
def test_a_sheet_of_links_beside_a_sheet_of_vertices(imported, options):
    network = imported("b.xlsx", workbook([["Name", "Role"], ["Jo", "author"]], NODES, LINKS), *options)
    assert network.column("capacity") == {"Ayr": 9, "Bude": 4}
    assert 'and not "Sheet1"' in network.warnings


def test_vertices_under_another_heading(imported):
    book = workbook([["Town", "capacity"], ["Ayr", 9], ["Bude", 4]], [["A end", "B end"], ["Ayr", "bude"]])
    assert 'and not "Sheet1"; see --sheet, --name' in imported("b.xlsx", book).warnings
    assert imported("b.xlsx", book, "--name", "town").column("capacity") == {"Ayr": 9, "Bude": 4}


def test_vertices_in_a_file_of_their_own(imported, save):
    nodes = save("nodes.csv", ",capacity\nhub,9\na,4\nb,2")
    network = imported("l.csv", ROWS, "--nodes", nodes)
    assert network.column("capacity") == {"hub": 9, "a": 4, "b": 2, "c": 0}
    assert 'has no row for "c"' in network.warnings


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("source,target\nx,y\nz,", 'row 3: the column "target" is empty'),
        ("1 2 3 4\n2 5\n3 6 7", "an adjacency list is not read"),
        ("x y {'w': }", "is not a dict"),
        ("source target latency\nx y 1\ny z", "row 3 has 2 cells and the header 3"),
        (workbook([*NODES, [1, "Cowes", 5]], LINKS), 'row 4 of "Sheet1": "1" has a row already'),
        (workbook([*NODES, [3, "Cowes", 5]], LINKS), 'unreachable ("Cowes")'),
    ],
    ids=lambda value: "" if len(value) > 50 else None,
)
def test_what_is_wrong_is_named(refusal, content, cause):
    assert cause in refusal("links", content)


def cable(one, other):
    ends = {"a_terminations": one, "b_terminations": other}
    return {key: [{"object": {"name": "eth0", "device": {"name": device}}}] for key, device in ends.items()}


@pytest.mark.parametrize(
    "text",
    [
        "0,1\nx,y\nx,z",
        ",0,1\n0,x,y\n1,x,z",
        "x -> y\nx -> z",
        "x,y,10 Gbps\nx,z,1 Gbps",
        "tail,head\nx,y\nx,z",
        json.dumps({"next": None, "results": [cable("x", "y"), cable("x", "z")]}),
        json.dumps({"vertices": ["x", "y", "z"], "edges": [["x", "y"], ["x", "z"]]}),
    ],
)
def test_further_forms_of_a_list(imported, text):
    assert imported("links.txt", text).column("parent") == {"x": None, "y": "x", "z": "x"}
