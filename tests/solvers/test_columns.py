"""An instance keeps its vertices as columns, and gives them back as if it had kept them."""

import json
import pickle
from copy import deepcopy
from dataclasses import fields, replace

import pytest

import replica_dsl as rpl
from replica_dsl.checker.placement import violations
from replica_dsl.language import analyse, loads
from replica_solvers.model import Assignment, Client, Feature, Instance, Node, Placement, Policy, Replica, features_of
from replica_solvers.model.columns import Columns
from replica_solvers.model.rows import Rows, column
from tests.cli import command_line

TEXT = """
client a parent=west requests=2
client b parent=east requests=2
node east parent=top capacity=5 bandwidth=9
node west parent=top capacity=5 bandwidth=9
node top capacity=5 bandwidth=9 { node "far north" capacity=5 { client c requests=2 } }
client d requests=3 parent=east
client e requests=3 parent=east
"""


def test_vertices_with_the_same_values_share_a_profile():
    instance = loads(TEXT)
    assert [profile.name for profile in instance.profiles] == ["a", "east", "far north", "d"]
    assert list(instance.columns.profiles.of("requests")) == [2, 2, 0, 0, 0, 0, 2, 3, 3]
    assert instance.vertices == analyse(TEXT).instance.vertices
    assert [node.name for node in instance.top_down] == ["top", "east", "west", "far north"]


def test_a_vertex_is_one_object_however_it_is_reached():
    instance = loads(TEXT)
    root, (_, second, _) = instance.root, instance.columns.where(lambda vertex: vertex.requests == 2)
    assert (root.name, root.parent, second.name, second.parent) == ("top", None, "b", "east")
    assert root is instance.by_name["top"] is instance.top_down[0]
    assert second is instance.clients[1] is instance.columns.vertex(1)


def test_it_is_still_a_frozen_dataclass_of_a_tuple():
    made = Instance(loads(TEXT).vertices)
    assert type(made.vertices) is tuple
    assert fields(Instance)[0].name == "vertices"
    for same in (loads(TEXT), pickle.loads(pickle.dumps(loads(TEXT))), deepcopy(loads(TEXT)), replace(loads(TEXT))):
        assert same == made
        assert hash(same) == hash(made)
    assert replace(made, policy=Policy.UPWARDS).vertices is made.vertices
    assert replace(made, vertices=made.vertices[1:]) != made
    with pytest.raises(AttributeError):
        made.vertices = ()
    with pytest.raises(TypeError, match="vertices"):
        Instance()


def test_changed_columns_leave_the_first_as_they_were():
    instance = loads(TEXT)
    assert instance.root.requests == 0
    grown = Instance(instance.columns.changed(lambda profile: replace(profile, requests=profile.requests + 1)))
    assert grown.vertices == tuple(replace(each, requests=each.requests + 1) for each in instance.vertices)


def test_a_link_counts_though_it_shares_its_profile_with_the_root():
    root = "node top capacity=5 bandwidth=9\n"
    assert features_of(loads(root)) == set()
    assert features_of(loads(root + "node low parent=top capacity=5 bandwidth=9")) == {Feature.BANDWIDTH}


@pytest.mark.parametrize(
    ("others", "message"),
    [
        ([Client(name="top", parent="top")], 'the same name, "top"'),
        ([Node(name="a")], '"a" has no parent'),
        ([Client(name="a")], '"a" has no parent'),
        ([Client(name="a", parent="top"), Client(name="b", parent="a")], 'the parent of "b" is "a"'),
        ([Node(name="b", parent="a"), Node(name="a", parent="b")], 'above "a" form a cycle'),
    ],
)
def test_what_is_no_tree_is_refused(others, message):
    with pytest.raises(ValueError, match=message):
        Instance((Node(name="top"), *others))


def test_rows_behave_as_their_tuple():
    rows = Rows(Assignment, client=["a", "b"], node=["n", "n"], requests=[1, 2], object=[None, "film"])
    made = (Assignment("a", "n", 1), Assignment("b", "n", 2, "film"))
    assert (rows, made, hash(rows), repr(rows)) == (made, rows, hash(made), repr(made))
    assert (rows[-1], rows[:1], rows + made, made + rows) == (made[-1], made[:1], made * 2, made * 2)
    assert pickle.loads(pickle.dumps(rows)) == made
    assert column(rows, "scenario") == column(made, "scenario") == [None, None]


def test_the_checker_looks_up_names_that_are_rows_of_another_instance():
    placement = rpl.solve(loads(TEXT), "multiple").placement
    assert violations(Instance(loads(TEXT).vertices[::-1]), Policy.MULTIPLE, placement) == []
    renamed = loads(TEXT.replace("client a", "client z"))
    assert ("name", "a") in [found[:2] for found in violations(renamed, Policy.MULTIPLE, placement)]


def test_a_result_gives_tuples_and_the_same_json_from_either():
    result = rpl.solve(loads(TEXT.replace("client a", r'client "a\u0007\"é"').replace("=3", "=2.5")), "multiple")
    assert type(result.assignment) is type(result.replicas) is tuple
    assert replace(result, placement=Placement(result.replicas, result.assignment)).to_json() == result.to_json()
    assert [tuple(row.values()) for row in json.loads(result.to_json())["assignment"]] == [
        row[:3] for row in result.assignment
    ]


@pytest.mark.parametrize("options", [["--json"], [], ["--policy", "upwards"]])
def test_solving_a_file_makes_no_object_for_each_vertex_or_row(options, tmp_path, monkeypatch):
    def refuse(made):
        raise AssertionError(f"{len(made)} objects were made")

    made = Rows.made.func
    monkeypatch.setattr(Columns, "vertices", property(refuse))
    monkeypatch.setattr(Rows, "made", property(lambda r: refuse(r) if r.kind in (Assignment, Replica) else made(r)))
    lines = [f"node n{n} parent=top capacity=5 bandwidth=9 {{ client c{n} requests=4 qos=2 }}" for n in range(200)]
    (path := tmp_path / "star.rpl").write_text("\n".join(["node top capacity=5", *lines]))
    run = command_line.rpl("solve", path, *options)
    assert (run.exit_code, "1000" in run.stdout) == (0, True)
