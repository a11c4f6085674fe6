from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from replica_dsl.common.errors import InputError
from replica_dsl.language import dumps, loads, quoted
from replica_dsl.language.formatter import formatted
from replica_dsl.language.source import Source
from replica_solvers.model import Client, Instance, Node, ObjectType
from tests.language.texts import any_instances


@given(any_instances, st.data())
def test_an_instance_comes_back_the_same_in_any_order(instance, data):
    shuffled = replace(instance, vertices=tuple(data.draw(st.permutations(instance.vertices))))
    for each in (instance, shuffled):
        text = dumps(each, header="one\r\n\ntwo")
        assert loads(text) == each
        assert formatted(Source("", text)) == text


@given(st.text(min_size=1))
@example("node")
@example("e\u0301")
@example("\n\u0303")
@example("“a”")
@example("a.")
def test_any_name_comes_back_the_same(name):
    client = Client(name=name + "2", parent=name, overrides={name: {"requests": 1}})
    instance = Instance((client, Node(name=name, capacity=1, cost=1)), objects=(ObjectType(name),))
    assert loads(dumps(instance)) == instance
    assert quoted(name).replace("\u200c", "").replace("\u200d", "").isprintable()


def test_a_depth_first_order_is_nested_and_usual_values_are_left_out():
    text = "policy upwards node a capacity=5 cost=5 latency=1 client x parent=a requests=0 node b parent=a capacity=.50"
    assert dumps(loads(text), header="Hello") == (
        "# Hello\npolicy upwards\n\nnode a capacity=5 {\n  client x requests=0\n  node b capacity=0.5\n}\n"
    )


@pytest.mark.parametrize("change", [{"cost": Fraction(1, 3)}, {"cost": 10**16}, {"cost": 1e-10}, {"name": "n" * 1001}])
def test_what_could_not_be_read_back_is_not_written(change):
    with pytest.raises(InputError, match="cannot be written"):
        dumps(Instance((replace(Node(name="a", capacity=1, cost=1), **change),)))
