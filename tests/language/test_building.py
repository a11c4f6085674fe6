"""Networks that are made or changed in code."""

import json
import math
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from hypothesis import given

import replica_dsl as rpl
from replica_dsl.cli import main
from replica_dsl.language.rereading import reread
from tests.language.texts import any_instances

NETWORK = rpl.loads("object v node a capacity=5 { client c requests=1 }")


def test_a_builder_makes_what_the_same_statements_do():
    built = (
        rpl.Builder()
        .policy("Multiple")
        .minimize(storage=1, read=np.float32(0.1))
        .budget(sites=np.int8(3), storage=None)
        .server("a b", capacity=Decimal("2.50"), cost=Fraction(1, 4), disk=math.inf)
        .object("web page", share=1.0)
        .default("client", qos="unlimited")
        .node(np.int64(7), capacity=1e3, pinned=np.True_)
        .node("node", 7, slots={"": 2, "a b": 1}, **{"installed.a b": 1})
        .client("La Défense", parent="node", requests={"web page": pd.Series([391.92]).iloc[0]})
    )
    assert built.build() == rpl.loads("""
        policy multiple  minimize storage=1 read=0.1  budget sites=3
        server "a b" capacity=2.5 cost=0.25  object "web page"
        node 7 capacity=1000 pinned=true {
          node node slots=2 slots."a b"=1 installed."a b"=1 { client "La Défense" requests."web page"=391.92 }
        }""")


@pytest.mark.parametrize(
    ("keys", "says"),
    [
        ({"parent": "lyom", "requests": 1}, 'did you mean "lyon"?'),
        ({"parent": "lyon"}, "has no requests"),
        ({"parent": "lyon", "request": 1}, 'did you mean "requests"?'),
        ({"parent": "lyon", "requests": -1.5}, "is negative"),
        ({"parent": "lyon", "requests": 0.1 + 0.2}, "over the limit of 9 decimals"),
        ({"parent": "lyon", "requests": 10**5000}, "over the limit of 10^15"),
        ({"parent": "lyon", "requests": math.nan}, "is not a number"),
        ({"parent": "lyon", "requests": pd.NA}, "is not a number"),
        ({"parent": "lyon", "requests": True}, "is not a number"),
        ({"parent": "lyon", "requests": "1 qos=0"}, "takes no quotes"),
        ({"parent": "lyon", "requests": {"film": 1}}, 'no object is named "film"'),
    ],
    ids=range(11),
)
def test_a_builder_has_the_errors_of_a_file(keys, says):
    with pytest.raises(rpl.InputError, match=r"<Builder>:2:\d+: error") as error:
        rpl.Builder().node("lyon", capacity=1).client("c", **keys).build()
    assert says in str(error.value)
    assert len(error.value.diagnostics) == 1


def with_client(**values):
    return replace(NETWORK, vertices=[NETWORK.root, replace(NETWORK.clients[0], **values)])


@pytest.mark.parametrize("values", [{"requests": np.float32(0.1)}, {"overrides": {"v": {"requests": 0.1}}}])
def test_a_float_that_is_put_in_an_instance_is_its_shortest_decimal(values):
    changed = replace(with_client(**values, latency=np.int64(2)), policy="multiple")
    result = rpl.solve(changed, time_limit=np.int64(10), gap=np.float32(0))
    assert (result.policy is rpl.Policy.MULTIPLE, result.replicas[0].load) == (True, Fraction(1, 10))
    assert rpl.loads(rpl.dumps(changed)) == result.instance


@pytest.mark.parametrize(
    ("values", "says"),
    [
        ({"requests": -1}, 'client "c", requests: "-1" is negative'),
        ({"latency": math.inf}, "latency cannot be unlimited"),
        ({"qos": None}, 'qos: "None" is not a number'),
        ({"overrides": {"v": {"latency": 1}}}, "no latency for one object"),
    ],
)
def test_a_bad_value_that_is_put_in_an_instance_is_named(values, says):
    with pytest.raises(rpl.InputError, match=says):
        rpl.solve(with_client(**values))


@pytest.mark.parametrize(
    ("more", "says"),
    [
        (rpl.Node(name="c", parent="a"), 'the same name, "c"'),
        (rpl.Node(name="b"), '"b" has no parent'),
        (rpl.Client(name="b", parent="c"), 'the parent of "b" is "c", and no node'),
        (rpl.Node(name="b", parent="b"), 'above "b" form a cycle'),
    ],
)
def test_a_vertex_that_breaks_the_tree_is_named(more, says):
    with pytest.raises(ValueError, match=says):
        replace(NETWORK, vertices=(*NETWORK.vertices, more))


def test_a_catalogue_has_a_short_repr():
    tree = rpl.generate(5, titles=2000, policy="upwards")
    assert repr(tree) == "<Instance: 1 node, 4 clients, 2,000 objects, under upwards>"


@given(any_instances)
def test_an_instance_from_a_file_is_left_as_it_is(instance):
    loaded = rpl.loads(rpl.dumps(instance))
    assert reread(loaded) is loaded


def test_verify_takes_the_numbers_of_numpy():
    document = json.loads(rpl.certify(NETWORK).to_json())
    document["cost"], document["assignment"][0]["requests"] = np.float32(5), np.int64(1)
    assert rpl.verify(NETWORK, document).status == "optimal"


def test_too_many_demands_are_checked_but_not_solved():
    lines = (f"object t{i} share=0.00025\nclient c{i} parent=a requests=1" for i in range(4000))
    text = "\n".join(["node a capacity=5", *lines])
    reason = "4,001 vertices × 4,000 objects is over the limit of 10,000,000"
    for command, code in ("check", 0), ("solve", 2), ("verify", 2), ("compare", 2):
        outcome = CliRunner().invoke(main, [command, "-"], input=text)
        assert (outcome.exit_code, reason in outcome.output) == (code, True)
    with pytest.raises(rpl.InputError, match=reason):
        rpl.solve(rpl.loads(text))
