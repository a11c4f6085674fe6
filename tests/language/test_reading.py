from fractions import Fraction

import pytest
from hypothesis import given
from lark import Lark, UnexpectedInput

from replica_dsl.language import analyse, loads, parse_number
from replica_dsl.language.diagnostics import Findings
from replica_dsl.language.parser import parse
from replica_dsl.language.source import Source
from replica_solvers.model import UNLIMITED, Budget, Client, Node, Objective, ObjectType, Policy, ServerType, Updates
from tests.language.texts import EVERYTHING, ROOT, damaged_texts, scramble, seeds, tidy_texts, untidy_texts

STOCK_LARK = Lark((ROOT / "grammar/rpl.lark").read_text(encoding="utf-8"), parser="lalr", lexer="basic")


def test_every_statement_and_key():
    instance = loads(EVERYTHING)
    west = "La Défense 😋"
    assert instance.policy is Policy.UPWARDS
    assert instance.objects == (
        ObjectType("video", 2, Fraction(1, 2), 4, Fraction(3, 4)),
        ObjectType("web page", share=Fraction(1, 4)),
    )
    assert instance.servers == (ServerType("small", 20, 14, 100), ServerType("très grand", UNLIMITED, Fraction(105, 2)))
    assert instance.budget == Budget(sites=3)
    site = {"setup": 8, "slots": 2, "slots_by_type": {"très grand": 1}, "installed": {"small": 1}}
    assert instance.objective == Objective(1, Fraction(1, 4), 1, Updates.STEINER)
    assert instance.vertices == (
        Node(name="origin", capacity=UNLIMITED, cost=250, disk=9, overrides={"video": {"pinned": True}}),
        Node(name=west, parent="origin", capacity=100, cost=100, latency=4, bandwidth=1500, service=1),
        Client(name="louvre", parent=west, requests=8, qos=6, writes=1, overrides={"web page": {"requests": 3}}),
        Node(name="東京", parent="origin", requests=30, **site),
        Client(name="annecy", parent="東京", overrides={"video": {"requests": 6}}),
    )


@given(tidy_texts, seeds)
def test_layout_does_not_matter(text, seed):
    assert loads(scramble(text, seed)) == loads(text)


@given(untidy_texts | damaged_texts)
def test_the_parser_accepts_what_stock_lark_does(text):
    parse(findings := Findings(Source("", text)))
    try:
        STOCK_LARK.parse(text)
    except UnexpectedInput:
        assert findings.errors
    else:
        assert not findings.errors


def test_case_matters_in_names_alone():
    instance = loads("POLICY Multiple Node a Capacity=UNLIMITED,COST = 1E1 Pinned=True{CLIENT A requests=1}")
    assert instance.policy is Policy.MULTIPLE
    assert instance.vertices == (
        Node(name="a", capacity=UNLIMITED, cost=10, pinned=True),
        Client(name="A", parent="a", requests=1),
    )


@pytest.mark.parametrize(
    "name", ["node", "client", "default", "policy", "minimize", "parent", "unlimited", "10.0.0.1", "1e6", "-", "दिल्ली"]
)
@pytest.mark.parametrize("gap", [" ", "\n"])
def test_a_vertex_may_be_named_like_anything(name, gap):
    text = f"default node capacity=1 node {name} node x parent= {name} client y requests=1 parent= {name}"
    instance = loads(text.replace(" ", gap))
    assert [(vertex.name, vertex.parent) for vertex in instance.vertices] == [(name, None), ("x", name), ("y", name)]


def test_defaults_hold_wherever_they_stand():
    instance = loads("node a { default node cost=1 node b capacity=2 } default node capacity=7")
    assert [(node.capacity, node.cost) for node in instance.nodes] == [(7, 1), (2, 1)]


def test_own_keys_come_before_defaults_and_suffixed_before_plain():
    instance = loads("""
        object v  object w  default client requests=1 requests.v=2
        node a capacity=99 { client none  client plain requests=3  client suffixed requests.w=4 }
    """)
    requests = {client.name: [client.for_object(kind).requests for kind in "vw"] for client in instance.clients}
    assert requests == {"none": [2, 1], "plain": [3, 3], "suffixed": [2, 4]}


def test_a_weight_left_out_is_zero_and_an_object_may_weigh_nothing():
    instance = loads("minimize read=2 object v size=0 work=0 node a capacity=unlimited cost.v=1")
    assert (instance.objective, instance.objects) == (Objective(0, 2, 0), (ObjectType("v", 0, 0),))


def test_line_of_finds_the_key_or_its_default():
    analysis = analyse("object v\r\ndefault node cost=1\rnode a\n  capacity=5\f\u2028\n  requests.v=1")
    assert [analysis.line_of("a", key) for key in (None, "capacity", "cost", "qos")] == [3, 4, 2, 3]
    assert analysis.line_of("a", "requests", "v") == 5


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("12", 12),
        ("0.25", Fraction(1, 4)),
        (".5", Fraction(1, 2)),
        ("1e6", 10**6),
        ("2.5E+1", 25),
        ("1_000.000_1", Fraction(10_000_001, 10_000)),
        ("1e15", 10**15),
        ("1e-9", Fraction(1, 10**9)),
        ("1.500000000000", Fraction(3, 2)),
        ("0e999999999", 0),
        ("999999999999999.999999999", 10**15 - Fraction(1, 10**9)),
    ],
)
def test_numbers_are_exact(text, value):
    assert (parse_number(text), type(parse_number(text))) == (value, type(value))


@pytest.mark.parametrize("text", ["", "nan", "inf", "1/3", "0x10", "1__0", "_1", "٣", "²", "1e", "."])
def test_what_is_no_number(text):
    with pytest.raises(ValueError, match=r"not a number|unit"):
        parse_number(text)
