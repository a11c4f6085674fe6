"""LP and MPS files, read back by HiGHS."""

import highspy
import pytest
from hypothesis import given
from hypothesis import strategies as st

import replica_dsl as rpl
from replica_solvers.mip import program_text
from replica_solvers.model import Client, Instance, Node, ObjectType, Policy
from tests.exhaustive import optimum
from tests.profiles import examples
from tests.strategies import EXTENSIONS, LIMITS, instances, policies

FORMATS = ["lp", "mps"]


def read_back(folder, instance, policy, form):
    (path := folder / f"program.{form}").write_text(program_text(instance, policy, form), encoding="ascii")
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 0)
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    highs.run()
    return None if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible else highs.getObjectiveValue()


@examples(0.3)
@given(instances(LIMITS + EXTENSIONS), policies, st.sampled_from(FORMATS))
def test_the_file_s_optimum_is_the_least_cost(tmp_path, instance, policy, form):
    least = optimum(instance, policy)
    assert read_back(tmp_path, instance, policy, form) == (None if least is None else pytest.approx(float(least)))


@pytest.mark.parametrize("form", FORMATS)
@pytest.mark.parametrize("name", ["a\nEnd\nENDATA", "a\r*\\ Bounds", "é\u2028\x00\x7f", "é" * 1000])
def test_no_name_leaves_its_comment(tmp_path, form, name):
    vertices = Node(name=name, capacity=3, cost=7), Client(name=f"c{name[1:]}", parent=name, requests=2)
    instance = Instance(vertices, objects=(ObjectType(name),))
    lines = program_text(instance, Policy.UPWARDS, form).splitlines()
    assert all(len(line) < 255 and line.isprintable() and "*" not in line[1:] for line in lines)
    assert read_back(tmp_path, instance, Policy.UPWARDS, form) == 7


@pytest.mark.parametrize("form", FORMATS)
def test_no_digit_is_lost_and_the_legend_names_each_index(form):
    instance = rpl.loads("""
        node paris capacity=123456789012345 cost=1234567.890123456 {
          client louvre requests=123456789012343  client orsay requests=4
        }""")
    text = program_text(instance, Policy.UPWARDS, form)
    for expected in "123456789012345", "1234567.890123456", 'node 0: "paris"', 'group 0_1, in lots of 4 steps: "orsay"':
        assert expected in text
