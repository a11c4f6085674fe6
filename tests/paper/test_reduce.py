import json
from dataclasses import replace
from fractions import Fraction

import pytest

from replica_dsl import load, loads
from replica_dsl.research.paper import answers
from replica_dsl.research.paper.reductions import TwoPartition
from replica_solvers.control.clock import Stopped
from replica_solvers.model import Basis, Policy, Status
from tests.cli.command_line import rpl


def reduce(words, *more):
    return rpl("reduce", *words.split(), *more)


def stopped(*_):
    raise Stopped


def with_result(monkeypatch, **changes):
    solve = answers.solve_checked
    monkeypatch.setattr(answers, "solve_checked", lambda *arguments: replace(solve(*arguments), **changes))


@pytest.mark.parametrize(
    ("words", "answer"),
    [
        ("2-partition 3 1 1 2 2 1", "yes"),
        ("2-partition 3 1 1 2 2 1 --policy upwards", "yes"),
        ("2-partition 3 1 1 2 2 1 --policy multiple", "yes"),
        ("2-partition 1 2 4", "no"),
        ("2-partition 1 2 --policy multiple", "no"),
        ("2-partition 2 2 2", "no"),
        ("2-partition 6", "no"),
        ("2-partition 999999999999998 1 999999999999997", "yes"),
        ("3-partition 4 5 6 4 4 7", "yes"),
        ("3-partition 4 4 4 6 6 6", "no"),
        ("3-partition 1 1 1", "yes"),
    ],
)
def test_both_answers_agree(words, answer):
    done = reduce(words, "--json")
    document = json.loads(done.stdout)
    assert (done.exit_code, document["answer"]) == (0, answer)
    numbers = sorted(int(word) for word in words.split() if word.isdigit())
    for side in document["directly"], document["by_placement"]:
        assert side["answer"] == answer
        if answer == "yes":
            assert sorted(number for part in side["partition"] for number in part) == numbers
            count = 2 if words.startswith("2") else len(numbers) // 3
            assert [sum(part) for part in side["partition"]] == [sum(numbers) // count] * count
            assert side["cost"] == document["budget"]


def test_the_file_has_the_policy_and_the_exact_half(tmp_path):
    done = reduce("2-partition 1 2 4", "--output", str(tmp_path / "tree.rpl"))
    instance = load(tmp_path / "tree.rpl")
    assert (instance.policy, instance.root.capacity) == (Policy.CLOSEST, Fraction(9, 2))
    assert all(node.cost == node.capacity for node in instance.nodes)
    assert instance.step in TwoPartition.steps
    assert done.stdout.endswith("  the cheapest placement costs 8.5\nThe two answers agree: both are no.\n")


def test_without_a_file_the_whole_output_is_a_network():
    instance = loads(reduce("3-partition 4 5 6 4 4 7").stdout)
    assert instance.policy is Policy.UPWARDS
    assert [(node.name, node.parent, node.capacity) for node in instance.nodes] == [("n1", "n2", 15), ("n2", None, 15)]
    assert [(client.parent, client.requests) for client in instance.clients] == [("n1", a) for a in (4, 5, 6, 4, 4, 7)]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("2-partition 3 0", "0 breaks a premise of Theorem 3: the numbers are positive integers"),
        ("2-partition 3 -3", "-3 breaks a premise of Theorem 3: the numbers are positive integers"),
        ("2-partition 3 2.5", "2.5 breaks a premise of Theorem 3: the numbers are positive integers"),
        ("2-partition 3 three", "is not a number"),
        ("2-partition 3 1e16", "limit"),
        ("2-partition 1e15 1e15", "limit"),
        ("2-partition 3 3 --jsno", "No such option"),
        ("3-partition 4 5", "there are 3m numbers"),
        ("3-partition 4 5 6 4 4 6", "a multiple of m = 2"),
        ("3-partition 4 6 6", "4 breaks a premise of Theorem 2: each number is strictly between B/4 and B/2"),
        ("3-partition 8 4 4", "8 breaks a premise of Theorem 2: each number is strictly between B/4 and B/2"),
        ("3-partition 1 1 1 --policy closest", "Theorem 2 is about upwards"),
    ],
)
def test_bad_input_is_named_and_no_file_is_written(words, message, tmp_path):
    done = reduce(words, "--output", str(tmp_path / "tree.rpl"))
    assert (done.exit_code, done.stdout, list(tmp_path.iterdir())) == (2, "", [])
    assert message in done.stderr


@pytest.mark.parametrize(("numbers", "code", "answer"), [("1 2 3", 0, "yes"), ("1 2 5", 3, "undecided")])
def test_one_side_alone_settles_a_yes_but_not_a_no(monkeypatch, numbers, code, answer):
    monkeypatch.setattr(TwoPartition, "search", stopped)
    done = reduce(f"2-partition {numbers} --json")
    document = json.loads(done.stdout)
    assert (done.exit_code, document["answer"], document["directly"]["answer"]) == (code, answer, "undecided")


def test_a_dear_placement_with_no_bound_is_not_a_no(monkeypatch):
    with_result(monkeypatch, status=Status.FEASIBLE, lower_bound=None)
    done = reduce("2-partition 1 2 5")
    assert done.exit_code == 3
    assert "Through placement: undecided" in done.stdout


@pytest.mark.parametrize(("numbers", "answer"), [("1 2 3", "undecided"), ("1 2 5", "no")])
def test_a_floating_point_no_counts_only_if_z3_confirms_it(monkeypatch, numbers, answer):
    with_result(monkeypatch, status=Status.INFEASIBLE, basis=Basis.FLOATING_POINT, placement=None, cost=None)
    assert json.loads(reduce(f"2-partition {numbers} --json").stdout)["by_placement"]["answer"] == answer


@pytest.mark.parametrize(
    ("method", "broken", "message"),
    [
        ("search", lambda *_: None, "disagree"),
        ("servers_for", lambda *_: [0, 0, 0, 0], "maps to no placement"),
        ("parts_for", lambda *_: [0, 0, 0], "maps to no solution"),
    ],
)
def test_a_fault_on_either_side_is_never_reported_as_agreement(monkeypatch, method, broken, message):
    monkeypatch.setattr(TwoPartition, method, broken)
    done = reduce("2-partition 1 2 3")
    assert (done.exit_code, done.stdout) == (70, "")
    assert message in done.stderr
