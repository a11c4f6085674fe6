"""Whatever a network's file holds that could change the answer is read, or gets a warning."""

import json

import pytest

from tests.exchange.hostile import GEXF

OPTIONS = "--root", "a", "--capacity", "9", "--requests", "1"


def links(heading, first, second):
    return f"source,target,{heading}\na,b,{first}\na,c,{second}\n"


@pytest.mark.parametrize(
    ("name", "content", "warning"),
    [
        ("l.csv", links("Status", "connected", "Planned"), 'says "Planned" of row 3'),
        ("l.csv", links("oper_state", "lit", "dark"), '"oper_state" is not used'),
        ("l.csv", links("enabled", "no", "no"), 'says "no" of row 2 and row 3'),
        ("l.csv", links("active", 1, 0), '"active"'),
        ("l.csv", links("disabled", "", "x"), '"disabled" is not used'),
        ("l.csv", links("bandwidth", 5, ""), 'unlimited for the 1 without it: "a – c"'),
        ("l.txt", "VERTICES\na 4\n\nfrom to km bw\na b 1 2\n", '"a 4"'),
        ("g.dot", 'graph { a -- b; edge [style="bold, invis"]; a -- c }', "invis"),
        ("g.dot", "graph { a -- b; subgraph s { qos=1; b } }", '"qos" of a subgraph'),
        ("g.dot", "graph { a -- b; { a b } [setup=1] }", '"setup" of a subgraph'),
        ("g.dot", 'graph { a -- b; b [storage="2 x 4 TB"] }', '"storage" is not used, but may be disk'),
        ("g.json", {"nodes": ["a", "b"], "edges": [["a", "b"]], "flows": [{"at": "b"}]}, 'the list "flows"'),
        ("g.json", {"nodes": ["a", "b"], "edges": [{"source": "a", "target": "b", "up": False}]}, '"up"'),
        ("g.json", {"nodes": ["a"], "edges": [], "graph": {"demands": {"a": {"a": 1}}}}, '"demands"'),
        ("t.json", {"name": "a", "children": [{"name": "b", "users": [{"name": "c"}]}]}, '"users" is not used'),
        ("t.json", {"name": "a", "children": [{"name": "b", "children": {"c": {"qos": 1}}}]}, '"children" is not'),
        ("t.csv", "name,parent,qos\na,,\nb,a,3\nc,a,", 'write "unlimited"'),
        ("t.csv", "name,parent,disk\na,,\nb,a,3\nc,b,", 'unlimited for the 1 without it: "a"'),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_it_gets_a_warning(imported, name, content, warning):
    assert warning in imported(name, content if isinstance(content, str) else json.dumps(content), *OPTIONS).warnings


@pytest.mark.parametrize(
    "text",
    [
        links("colour", "red", "blue"),
        links("id", 7, 8),
        links("SpeedUnits", "G", "M"),
        links("comment", "down", "yes"),
        links("State", "Ohio", "Utah"),
        links("in_service", True, True),
        links("bandwidth", 5, "unlimited"),
        "Our links\n" + links("owner", "us", "them"),
        "name,parent,qos\na,,\nb,a,3",
    ],
)
def test_what_cannot_change_the_answer_gets_none(imported, text):
    assert imported("l.csv", text, *OPTIONS).warnings == ""


def test_a_flag_of_a_whole_graph_is_no_key(imported):
    assert imported("g.dot", "graph { Transit=1; a -- b }", *OPTIONS).warnings == ""


def test_clients_are_children_too(imported):
    tree = {"name": "a", "children": [{"name": "b"}], "clients": [{"name": "c"}]}
    assert imported("t.json", json.dumps(tree)).column("parent") == {"a": None, "b": "a", "c": "a"}


def test_of_several_parents_in_gexf_the_first_counts(imported):
    node = '<node id="c"><parents><parent for="b"/><parent for="a"/></parents></node>'
    network = imported("g.gexf", GEXF.format(f'<node id="a"/><node id="b" pid="a"/>{node}'), *OPTIONS)
    assert network.column("parent") == {"a": None, "b": "a", "c": "b"}
    assert 'first of the parents of "c"' in network.warnings


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("Reno,NV Waco,TX 3\nWaco,TX Yuma 4\n", {"Reno,NV", "Waco,TX", "Yuma"}),
        ("Reno,NV Waco,TX 3\nReno,NV Yuma,AZ 4\n", {"Reno,NV", "Waco,TX", "Yuma,AZ"}),
        ('"Reno, NV" "Waco, TX"\n"Waco, TX" "Yuma, AZ"\n', {"Reno, NV", "Waco, TX", "Yuma, AZ"}),
        ("from to\nReno,NV Waco,TX\nReno,NV Yuma,AZ\n", {"Reno,NV", "Waco,TX", "Yuma,AZ"}),
        ("0,0 0,1\n0,1 1,1\n", {"0,0", "0,1", "1,1"}),
        ("Reno Waco,TX {'weight': 1, 'qos': 2}\nWaco,TX Yuma {}\n", {"Reno", "Waco,TX", "Yuma"}),
        ("rack 1,rack 2\nrack 2,rack 3\n", {"rack 1", "rack 2", "rack 3"}),
    ],
)
def test_names_between_spaces_may_hold_commas(imported, text, names):
    assert set(imported("links.txt", text).column("name")) == names
