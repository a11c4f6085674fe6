"""Servers, slots, disks, shares and budgets."""

from fractions import Fraction

import pytest
from click.testing import CliRunner
from hypothesis import given

from replica_dsl.cli import main
from replica_dsl.language import Severity, analyse, dumps, loads
from replica_dsl.language.demand import DemandTotal, requests_for
from replica_dsl.language.formatter import formatted
from replica_dsl.language.source import Source
from replica_solvers.model import UNLIMITED, Budget, Vertex
from tests.language.texts import EVERYTHING, any_instances

TYPES = "server small capacity=20 cost=14 server large capacity=120 cost=52 disk=900\n"
AROUND = TYPES + "object video\nnode a slots=2 requests=1 {\n%s\n}"


def found(text):
    return [
        (each.severity, each.source[each.span], f"{each.message}; {each.hint}") for each in analyse(text).diagnostics
    ]


@pytest.mark.parametrize(
    ("defaults", "own", "expected"),
    [
        ("", "slots=2", {"slots": 2, "capacity": 0, "cost": 0, "disk": UNLIMITED, "installed": None}),
        ("capacity=9 disk=5", "slots=2", {"slots": 2, "capacity": 0, "cost": 0, "disk": UNLIMITED}),
        ("capacity=9 cost=3 setup=4", "slots=0", {"slots": 0, "cost": 3, "setup": 4}),
        ("slots=2 slots.large=1 installed.small=1", "capacity=9", {"slots": None, "installed": None, "cost": 9}),
        ("slots=2 capacity=9", "disk=5", {"slots": None, "capacity": 9, "disk": 5}),
        ("slots=2 disk=5", "capacity=9", {"slots": None, "disk": 5}),
        ("slots=2 capacity=9", "installed.small=1", {"slots": 2, "capacity": 0, "installed": {"small": 1}}),
        ("capacity=9 slots.large=0", "", {"capacity": 9, "slots_by_type": None}),
        ("slots.large=0", "slots=4", {"slots": 4, "slots_by_type": {"large": 0}}),
        ("slots=3 slots.large=0 slots.small=1", "slots.large=2", {"slots_by_type": {"large": 2, "small": 1}}),
        ("slots=3 installed.small=2", "installed.small=0 installed.large=3", {"installed": {"small": 0, "large": 3}}),
        ("slots=1 cost.video=2", "", {"slots": 1, "overrides": {"video": {"cost": 2}}}),
        ("", "SLOTS = 1e1, Installed.small=2.0", {"slots": 10, "installed": {"small": 2}}),
    ],
)
def test_a_node_takes_the_defaults_of_its_own_kind(defaults, own, expected):
    node = loads(f"node a {own} default node {defaults} {TYPES} object video").root
    assert {key: getattr(node, key) for key in expected} == expected


@pytest.mark.parametrize(
    ("key", "suffix", "lines"), [("slots", "large", [3, 2]), ("slots", "small", [3, 4]), ("capacity", None, [3, 4])]
)
def test_a_value_is_traced_to_the_line_that_gives_it(key, suffix, lines):
    analysis = analyse(
        TYPES + "default node capacity=5 slots.large=0\nnode a slots=2 slots.large=1 {\nnode b slots=1 }"
    )
    assert [analysis.line_of(name, key, suffix) for name in "ab"] == lines


@pytest.mark.parametrize("name", ["server", "budget", "Server", "slots"])
@pytest.mark.parametrize("gap", [" ", "\n"])
def test_the_words_are_not_reserved(name, gap):
    text = f"object{gap}{name}\nnode{gap}{name}\ncapacity=1\nclient c requests.{name}=1 parent={gap}{name}\n"
    text += "minimize storage=1"
    instance = loads(text)
    assert (instance.clients[0].parent, instance.servers, instance.budget) == (name, (), Budget())
    assert f"\nnode {name} capacity=1" in formatted(Source("", text))


def test_a_type_an_object_and_a_node_may_share_a_name():
    instance = loads("node\nserver\nserver server capacity=1 cost=2 object server default node slots=1 slots.server=1")
    assert (instance.root.name, instance.root.slots_by_type) == ("server", {"server": 1})


@pytest.mark.parametrize(
    ("statement", "marked", "says"),
    [
        ("node b slots=1 slots.larg=1", "slots.larg", 'no server is named "larg"; did you mean "large"?'),
        ("node b slots=1 installed.xxl=1", "installed.xxl", "declare it: server xxl capacity=… cost=…"),
        ("node b slots=1 slots.video=1", "slots.video", "that is an object, and slots takes a server"),
        ("node b slots=1 cost.small=1", "cost.small", "that is a server, and cost takes an object"),
        ("node b slots=1 slots.=1", "slots.", "the name of a server is missing"),
        ("node b slots=1 capacity=5", "capacity=5", "has both slots and capacity"),
        ("node b disk=5 slots=1", "slots=1", "has both disk and slots"),
        ("node b capacity=5 installed.small=1", "installed.small=1", "has both capacity and installed"),
        ("node b slots=1 installed=1", "installed", "write installed.small or installed.large"),
        ("node b installed.small=1", "installed.small=1", "but no slots"),
        ("node b slots.small=1", "slots.small=1", "but no slots"),
        ("node b slots=2 installed.small=2 installed.large=1", "slots=2", "3 installed, and slots=2"),
        ("node b slots=1.5 installed.small=1", "1.5", "whole number"),
        ("node b slots=2 installed.small=0.5", "0.5", "whole number"),
        ("node b slots=65", "65", "limit of 64"),
        ("node b slots=unlimited", "unlimited", "cannot be unlimited"),
        ("node b server=small", "server", 'did you mean "slots"?'),
        ("node b capacity=1 storage=5", "storage", 'did you mean "disk"?'),
        ("node b setup=3", "b", "capacity=… or slots=…"),
        ("client b requests=1 slots=1", "slots", "only a node"),
        ("server m capacity=5", "m", "has no cost"),
        ("server m", "m", "has no capacity and no cost"),
        ("server m capacity=x cost=1", "x", "not a number"),
        ("server m capacity=1 cost=1 parent=a", "parent", "a place in the network is a node"),
        ("server m capacity=1 cost=1 {}", "{", "a place in the network is a node"),
        ("server m capacity=1 cost.video=1", "cost.video", "the same for every object"),
        ("server small capacity=1 cost=1", "small", 'server "small" is given twice; the first is on line 1'),
        ("server capacity=1 cost=1", "server", "needs a name"),
        ("budget sites=2.5", "2.5", "whole number"),
        ("budget cost=5", "cost", 'did you mean "storage"?'),
        ("budget sites=2 budget storage=5", "budget", "given twice"),
        ("node\nbudget sites=2", "node", "needs a name"),
        ("object film share=7.5%", "7.5%", "write 0.075"),
        ("object film disk=4", "disk", 'did you mean "space"?'),
    ],
)
def test_bad_input_costs_one_error(statement, marked, says):
    [(severity, text, message)] = found(AROUND % statement)
    assert (severity, text) == (Severity.ERROR, marked)
    assert says in message


def test_defaults_of_both_kinds_are_one_error():
    [(_, marked, message)] = found(TYPES + "default node slots=1 capacity=5 node a { node b node c }")
    assert marked == "capacity=5"
    assert "both slots and capacity" in message


def test_the_limits_on_types_and_slots():
    def text(types):
        return "node a slots=64 " + "".join(f"server s{index} capacity=1 cost=1\n" for index in range(types))

    assert len(loads(text(20)).servers) == 20
    assert found(text(30)) == [(Severity.ERROR, "s20", "the types of server are over the limit of 20; ")]


@pytest.mark.parametrize(
    ("text", "marked", "says"),
    [
        ("object v share=0.7 object w share=0.2 node a capacity=1 requests=1", "share=0.7", "sum to 0.9,"),
        ("object v share=1 object w share=1 node a capacity=1 requests=1", "share=1", "sum to 2,"),
        ("object v object w share=0.5 node a capacity=1 requests=1", "share=0.5", "no share has share=1"),
        ("object v share=1 object w share=0 node a capacity=1 requests=1", "w", "nothing requests"),
        ("node a slots=1", "slots=1", "no server to put in them"),
        ("object v space=5 node a capacity=1 disk=4 requests=1", "v", "fits on no disk; its space is 5"),
        (TYPES + "object v space=1801 node a slots=2 slots.small=0 requests=1", "v", "the largest disk is 1800"),
        ("budget sites=0 node a capacity=1 pinned=true", "budget sites=0", "too small for the pins"),
        (TYPES + "node a capacity=1", "small", "no node has slots"),
        (TYPES + "node a slots=2 slots.small=1 installed.small=2", "installed.small=2", "slots.small=1"),
        (TYPES + "node a slots=1 pinned=true slots.small=0 slots.large=0", "pinned=true", "has no capacity"),
        (TYPES + "node a slots=1 { node b slots=0 requests=1 qos=0 }", "qos=0", "the nearest needs 1"),
        ("object v share=.5 object w share=.5 node a capacity=1 { client c requests=1 qos=0 }", "qos=0", '"v" to "c"'),
        (
            "object v share=.5 size=4 object w share=.5 node a capacity=9 { client c requests=2 bandwidth=4 }",
            "bandwidth=4",
            "they need 5",
        ),
    ],
)
def test_warnings(text, marked, says):
    [(severity, text, message)] = found(text)
    assert (severity, text) == (Severity.WARNING, marked)
    assert says in message


@pytest.mark.parametrize(
    "text",
    [
        TYPES + "node a slots=1 pinned=true requests=5 qos=0",
        "budget sites=1 object v space=4 node a capacity=1 disk=4 pinned=true { node b capacity=1 disk=1 requests=1 }",
        "object u share=.33 object v share=.33 object w share=.33 node a capacity=1 requests=1",
        "object v share=.5 object w share=.5 node a capacity=9 { client c requests=2 bandwidth=2 }",
        "object v share=1 object w share=0 node a capacity=1 requests.w=1 { client c requests=1 qos.w=0 }",
    ],
)
def test_no_warning(text):
    assert found(text) == []


@given(any_instances)
def test_demand_agrees_with_the_model(instance):
    kinds = instance.object_types
    for vertex in instance.vertices:
        requests = [vertex.for_object(kind.name).requests for kind in kinds]
        assert [requests_for(vertex, kind) for kind in kinds] == requests
        assert 0 <= sum(requests) - DemandTotal(kinds).of(vertex) < Fraction(len(kinds), 10**9)


def test_a_catalogue_is_never_written_out(monkeypatch):
    looks, look = [], Vertex.given
    monkeypatch.setattr(Vertex, "given", lambda *what: looks.append(what) or look(*what))
    monkeypatch.delattr(Vertex, "for_object")
    titles = "".join(f"object t{index} share=0.005\n" for index in range(200))
    clients = "".join(f"client c{i} parent=a requests=3 requests.t{i}=1 qos=2 bandwidth=5\n" for i in range(200))
    analysis = analyse(text := f"{titles}node a capacity=5\n{clients}")
    assert analysis.diagnostics == ()
    assert len(looks) < 10 * 200
    assert len(dumps(analysis.instance)) < 2 * len(text)


def test_a_tight_qos_is_looked_at_once_for_a_whole_catalogue(monkeypatch):
    looks, look = [], Vertex.given
    monkeypatch.setattr(Vertex, "given", lambda *what: looks.append(what) or look(*what))
    lines = (f"object t{i} share=0.005 client c{i} parent=a requests=3 qos=0" for i in range(200))
    assert found(" ".join(["node a capacity=5", *lines]))[-1][2].endswith("and 189 more like this")
    assert len(looks) < 10 * 200


def test_fmt_reads_a_key_as_its_statement_does():
    text = 'BUDGET Storage=UNLIMITED,sites=2 SERVER "a"capacity=1 Cost=2 node n Slots."a"=1'
    assert (
        formatted(Source("", text))
        == "budget storage=unlimited sites=2\nserver a capacity=1 cost=2\nnode n slots.a=1\n"
    )


def test_check_sums_up_the_servers():
    summary = "3 nodes, 2 clients, 2 objects, 2 server types, 2 slots, 1 installed server, a budget"
    assert CliRunner().invoke(main, ["check", "-"], input=EVERYTHING).stdout.endswith(f": ok, {summary}\n")
