"""`link` and `reach`: reading, writing, errors, warnings and changes."""

from dataclasses import replace
from fractions import Fraction

import pytest

import replica_dsl as rpl
from replica_dsl.checker.paths import Paths
from replica_dsl.language import analyse, parser
from replica_dsl.language.formatter import formatted
from replica_dsl.language.plain import read_plain
from replica_dsl.language.source import Source
from replica_dsl.server.document import Document
from replica_dsl.server.hover import hover
from replica_dsl.server.navigation import mention_at, rename
from replica_solvers.model import UNLIMITED, Feature, Link, Reach, features_of
from tests.strategies import DESIGNS, LIMITS, random_instance

TREE = "default node capacity=9\nnode top {\n  node A\n  node b { client c requests=2 }\n}\n"


def messages(text):
    return [f"{each.message}: {each.hint}" for each in analyse(text).diagnostics]


def test_both_readers_read_what_is_written():
    for seed in range(40):
        instance = random_instance(seed, ["mesh", *LIMITS, *DESIGNS])
        text = rpl.dumps(instance)
        assert read_plain(Source("", text)).links == list(instance.links)
        assert rpl.loads(text) == analyse(text).instance == instance
        assert formatted(Source("", text)) == text


@pytest.mark.parametrize(
    "link", ['link A to="b" latency=2.5', "link A latency=2.5 to=b", "LINK A\n To = b, latency=2.5"]
)
def test_a_link_may_stand_anywhere(link):
    for text in f"{link}\n{TREE}", TREE + link, TREE.replace("node A", f"node A {link}"):
        assert rpl.loads(text).links == (Link("A", "b", Fraction(5, 2)),)
        assert rpl.loads(formatted(Source("", text))) == rpl.loads(text)


@pytest.mark.parametrize("gap", [" ", "\n"])
def test_the_keywords_are_still_names(gap):
    text = "node|link capacity=1\nnode|reach parent=|link capacity=1\nclient|to parent=|reach requests=1"
    instance = rpl.loads(text.replace("|", gap).replace("= ", "="))
    assert [(each.name, each.parent) for each in instance.vertices][1:] == [("reach", "link"), ("to", "reach")]
    assert (instance.links, instance.reach) == ((), Reach.ANCESTORS)


@pytest.mark.parametrize(
    ("statement", "says"),
    [
        ("link A", "has no other end"),
        ("link A to=b to=top", "twice"),
        ("link A to=b qos=1", "link has no key"),
        ("link A to=tpo", 'no node is named "tpo": did you mean "top"?'),
        ("link z to=A", 'no vertex is named "z"'),
        ("link A to=c", "write link c to=A"),
        ("link A to=A", "itself"),
        ("link top to=A", "that to the parent, on line 3"),
        ("link A to=b link b to=A", "have two links"),
        ("link A to=b latency=-1", "negative"),
        ("link A to=b { }", "only a node"),
        ("node d parent=top to=A", "node has no key"),
        ("reach everywhere", "the reach is ancestors or anywhere"),
        ("reach anywhere\nreach anywhere", "twice"),
        ("reach anywhere qos=1", "reach takes no keys"),
    ],
)
def test_one_mistake_is_one_error(statement, says):
    [message] = messages(TREE + statement)
    assert says in message
    with pytest.raises(rpl.InputError):
        rpl.loads(TREE + statement)


def test_links_have_a_limit_of_their_own(monkeypatch):
    monkeypatch.setattr(parser, "MOST_SETTINGS", 1)
    monkeypatch.setattr(parser, "MOST_LINKS", 2)
    assert messages(TREE + "link A to=b link c to=A") == []
    assert "over the limit of 2 links" in messages(TREE + "link A to=b link c to=A link c to=top")[0]


def test_links_count_under_reach_anywhere_alone():
    tree = rpl.loads(TREE + "link A to=b bandwidth=0.5 transit=1")
    mesh = rpl.override(tree, reach="anywhere")
    assert (features_of(tree), tree.step) == (set(), 1)
    assert (features_of(mesh), mesh.step) == ({Feature.MESH, Feature.BANDWIDTH, Feature.TRANSIT}, Fraction(1, 10))
    assert rpl.override(mesh, "reach ancestors") == tree
    with pytest.raises(rpl.InputError, match="reach is"):
        rpl.solve(tree, reach="far")


def test_unused_links_do_not_change_an_explanation():
    text = TREE.replace("requests=2", "requests=20") + "client d parent=A requests=1 "
    assert str(rpl.explain(rpl.loads(text + "link d to=b link A to=b"))) == str(rpl.explain(rpl.loads(text)))


@pytest.mark.parametrize(
    "more",
    [
        "node d parent=top capacity=0 latency=5 requests=1 qos=1 link d to=A",
        "client d parent=A requests=2 bandwidth=1 link d to=b",
        "survive site client d parent=top requests=1",
    ],
)
def test_what_is_true_of_a_tree_alone_is_not_said_of_a_mesh(more):
    assert len(messages(TREE + more)) == 1
    assert messages(f"{TREE}{more} reach anywhere") == []


@pytest.mark.parametrize(
    ("more", "needs"),
    [
        ("node d parent=top capacity=0 latency=5 requests=1 qos=1 link d to=A latency=1.5", "1.5"),
        ("node d parent=top capacity=0 latency=5 requests=1 qos=1 { node e capacity=1 latency=2 service=1 }", "3"),
        ("client d parent=top latency=5 requests=1 qos=1 link d to=b latency=2", "2"),
        ("node d parent=top capacity=0 latency=5 requests=1 qos=4 link c to=d", "5"),  # not 2, through the client
    ],
)
def test_a_qos_that_no_path_meets_is_a_warning(more, needs):
    [message] = messages(f"{TREE}{more} reach anywhere")
    assert message.startswith('no node can serve "d" within its qos')
    assert message.endswith(f"the nearest needs {needs}")


def test_the_warning_on_qos_agrees_with_the_checker_s_paths():
    counts = set()
    for seed in range(60):
        instance = random_instance(seed, ["mesh", *LIMITS])
        paths, sites = Paths(instance), [node for node in instance.nodes if node.capacity]
        late = {
            f'"{each.name}"'
            for each in instance.vertices
            if each.requests
            and each.qos < min((paths.distance(each.name, s.name) + s.service for s in sites), default=UNLIMITED)
        }
        assert {each.split()[4] for each in messages(rpl.dumps(instance)) if each.startswith("no node can")} == late
        counts.add(len(late))
    assert {0, 1} <= counts


def test_weights_see_the_links():
    assert messages(TREE + "reach anywhere minimize storage=1 transit=1 link A to=b transit=1") == []
    assert "on a tree alone" in messages(TREE + "reach anywhere minimize storage=1 write=1 default client writes=1")[0]


def test_a_setting_changes_the_link_between_two_vertices_or_adds_one():
    instance = rpl.loads(TREE + "link A to=b latency=3")
    changed = rpl.override(instance, "bandwidth=7", "link b to=A transit=2", "link c to=A", "link top to=b latency=5")
    assert changed.links == (Link("A", "b", 3, 7, 2), Link("c", "A"))
    assert changed.by_name["b"].latency == 5
    for wrong in "link A latency=2", "link A to=c", "link A to=A", "reach=anywhere", "node A parent=b":
        with pytest.raises(rpl.InputError, match="cannot set"):
            rpl.override(instance, wrong)


def test_links_in_code_are_held_to_a_file_s_rules():
    built = rpl.Builder().default("node", capacity=1).node(1).node(2, 1).node(3, 1).link(2, 3, latency=0.1)
    instance = built.reach("anywhere").build()
    assert rpl.override(replace(instance, links=[Link("2", "3", 0.1)], reach="anywhere")) == instance
    with pytest.raises(rpl.InputError, match="negative"):
        rpl.override(replace(instance, links=(Link("2", "3", -1),)))


def test_the_editor_follows_links():
    document = Document(text := TREE + "reach anywhere\nlink c to=A latency=0.5\nlink A to=b")
    assert "Can reach: `A` at 0.5, `b` at 1, `top` at 1.5" in hover(document, text.index("c requests"))[1]
    assert len(rename(document, mention_at(document, text.index("A")), "east")) == 3
