"""The reader of DOT, held to Graphviz."""

import json
import random
import shutil
import subprocess

import pytest

from replica_dsl.exchange.basics.notes import Notes
from replica_dsl.exchange.basics.options import ImportOptions
from replica_dsl.exchange.formats import dot

LABELS = [
    r'"\N of \G"',
    r'"a\\nb"',
    r'"a\nb\l"',
    r'"R&amp;D &x"',
    r'"\q\"z"',
    r'"\\N"',
    r"<<b>a</b>b<br/>c\n>",
    '"x\\E"',
]


def read(text):
    graph = dot.read(text, ImportOptions(), Notes())
    vertices = {name: (str(each.get("cost", "")), each["label"] or name) for name, each in graph.vertices.items()}
    return (
        {name: (cost, " ".join(label.split())) for name, (cost, label) in vertices.items()},
        sorted((link.source, link.target, str(link.attributes.get("bw", ""))) for link in graph.links),
    )


def test_a_subgraph_goes_on_where_it_left_off():
    vertices, links = read(
        "digraph { subgraph s { node [cost=1]; edge [bw=2]; a } node [cost=3]; subgraph s { b -> c }"
        " subgraph t { subgraph s { d } } e -> subgraph s { } }"
    )
    assert {name: cost for name, (cost, _) in vertices.items()} == dict(zip("abcde", "11133", strict=True))
    assert links == [("b", "c", "2"), ("e", "a", ""), ("e", "b", ""), ("e", "c", "")]


def test_labels_are_read_as_they_are_drawn():
    drawn = ["v of G", r"a\nb", "a b", "R&D &x", 'q"z', r"\N", r"ab c\n", "x"]
    assert [read(f"graph G {{ v [label={label}] }}")[0]["v"][1] for label in LABELS] == drawn


def statements(rng, depth):
    def end():
        if depth < 3 and rng.random() < 0.35:
            return f"{rng.choice(['', 'subgraph s', 'subgraph t'])} {{ {statements(rng, depth + 1)} }}"
        return rng.choice("abcdefgh")

    forms = [
        lambda: f"node [cost={rng.randrange(9)}]",
        lambda: f"edge [bw={rng.randrange(9)}]",
        lambda: f"cost={rng.randrange(9)}",
        lambda: f"{end()} [cost={rng.randrange(9)}]",
        lambda: f"{rng.choice('abcdefgh')} [label={rng.choice(LABELS[:6])}]",
        lambda: f"{end()} -> {end()}",
        lambda: f"{end()} -> {end()} -> {end()} [bw={rng.randrange(9)}]",
    ]
    return "; ".join(rng.choice(forms)() for _ in range(rng.randrange(1, 7 - depth * 2 + (depth == 3) * 2)))


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("dot"), reason="needs Graphviz")
@pytest.mark.parametrize("seed", range(60))
def test_random_graphs_are_read_as_graphviz_reads_them(seed):
    text = f"{'strict' * (seed % 3 == 0)} digraph G {{ a; {statements(random.Random(seed), 0)} }}"
    run = subprocess.run(["dot", "-Kosage", "-Tjson"], input=text, capture_output=True, text=True, check=True)
    drawing = json.loads(run.stdout)
    nodes = {node["_gvid"]: node for node in drawing["objects"][drawing["_subgraph_cnt"] :]}
    vertices = {
        node["name"]: (node.get("cost", ""), " ".join(each["text"] for each in node["_ldraw_"] if each["op"] == "T"))
        for node in nodes.values()
    }
    links = [(nodes[e["tail"]]["name"], nodes[e["head"]]["name"], e.get("bw", "")) for e in drawing.get("edges", [])]
    assert read(text) == (vertices, sorted(links)), text
