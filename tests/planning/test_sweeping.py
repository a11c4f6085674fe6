import csv
import json
import math
from fractions import Fraction

import numpy as np
import pytest

import replica_dsl as rpl
from replica_dsl.picture.chart import figure
from replica_dsl.questions.planning import points as solving
from replica_dsl.questions.planning import sweeping
from replica_solvers.model import Policy
from tests.cli.command_line import TUTORIAL
from tests.cli.command_line import rpl as run
from tests.exhaustive import optimum

TEXT = "node paris capacity=50 cost=5 { node lyon capacity=30 cost=8 { client annecy requests=20 } }"


def points(*words):
    document = json.loads(run("sweep", "-", *words, "--json", stdin=TEXT).stdout)
    assert document["format"] == "rpl-sweep/1"
    return [(row["value"], row["status"], row["cost"], row["lower_bound"]) for row in document["points"]]


def test_each_point_is_the_optimum_with_that_value():
    instance, values = rpl.load(TUTORIAL), [1.5, 0.5, 1, 1.25, 3]
    found = [point.cost for point in rpl.sweep(instance, "growth", values, "closest").points]
    assert found == [optimum(rpl.override(instance, growth=value), Policy.CLOSEST) for value in values]
    assert None in found


def test_values_keep_their_order_and_their_kind():
    assert points("--vary", "qos", "--values", "unlimited,0,1") == [
        ("unlimited", "optimal", 5, 5),
        (0, "infeasible", None, None),
        (1, "optimal", 8, 8),
    ]
    assert [row[::2] for row in points("--vary", "node lyon pinned", "--values", "false,true")] == [
        (False, 5),
        (True, 8),
    ]


def test_the_other_options_hold_at_every_point():
    found = points("--vary", "policy", "--values", "closest,multiple", "--growth", 3, "--set", "node lyon cost=1")
    assert [row[::2] for row in found] == [("closest", None), ("multiple", 6)]
    assert [row[2] for row in points("--vary", "growth", "--values", "1:2:1", "--growth", 2)] == [5, None]
    assert [row[2] for row in points("--vary", "requests", "--values", "25,26", "--growth", 2)] == [5, None]


def test_a_budget_can_vary():
    found = points("--vary", "budget sites", "--values", "0:2:1", "--growth", 3, "--policy", "multiple")
    assert [row[2] for row in found] == [None, None, 13]


def test_the_table_the_csv_and_the_exit_code():
    done = run("sweep", "-", "--vary", "qos", "--values", "0,1", stdin=TEXT)
    assert (done.exit_code, done.stdout.splitlines()[2:]) == (
        0,
        ["    0  infeasible", "    1  optimal        8      1          1.00"],
    )
    rows = list(
        csv.DictReader(run("sweep", "-", "--vary", "qos", "--values", "0,1", "--csv", stdin=TEXT).stdout.splitlines())
    )
    assert [(row["value"], row["status"], row["cost"]) for row in rows] == [
        ("0", "infeasible", ""),
        ("1", "optimal", "8"),
    ]
    assert run("sweep", "-", "--vary", "qos", "--values", "0", stdin=TEXT).exit_code == 1
    assert run("sweep", "-", "--vary", "qos", "--values", "1", "--time-limit", 0, stdin=TEXT).exit_code == 3


@pytest.mark.parametrize(("suffix", "opening"), [("svg", b"<?xml"), ("png", b"\x89PNG"), ("csv", b"value,status")])
def test_the_output_takes_its_format_from_its_name(tmp_path, suffix, opening):
    output = tmp_path / f"sweep.{suffix}"
    assert run("sweep", "-", "--vary", "qos", "--values", "0,1,unlimited", "-o", output, stdin=TEXT).exit_code == 0
    assert output.read_bytes().startswith(opening)


def test_the_chart_draws_no_cost_where_there_is_no_placement():
    axes = figure(rpl.sweep(rpl.loads(TEXT), "qos", [2, 0, 1])).axes[0]
    drawn = {line.get_label(): line.get_xydata().tolist() for line in axes.lines}
    assert drawn["optimum"] == [[1, 8], [2, 5]]
    assert [x for x, _ in drawn["no placement exists"]] == [0]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--vary", "qso", "--values", "1"], 'did you mean "qos"'),
        (["--vary", "qos", "--values", "1,x"], "not a number"),
        (["--vary", "qos", "--values", ","], "from 1 to"),
        (["--vary", "qos", "--values", "1:1e9:1"], "from 1 to"),
        (["--vary", "qos", "--values", "2:1"], "FROM:TO:STEP"),
        (["--vary", "sites", "--values", "1"], "budget sites"),
        (["--vary", "node nice cost", "--values", "1"], "no node is named"),
        (["--vary", "policy", "--values", "closest", "--policy", "closest"], "what varies"),
        (["--vary", "qos", "--values", "1", "-o", "sweep.bmp"], "must end in"),
    ],
)
def test_a_mistake_is_refused_before_any_solve(monkeypatch, words, message):
    monkeypatch.setattr(solving, "solve_with", None)
    done = run("sweep", "-", *words, stdin=TEXT)
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr


def test_in_python_it_has_a_table_a_short_repr_and_a_chart():
    sweep = rpl.sweep(rpl.loads(TEXT), "qos", [*np.arange(0, 2, 0.7), math.inf])
    assert sweep.points[2].value == Fraction("1.4")
    assert sweep.table()["cost"].fillna(-1).tolist() == [-1, -1, 8, 5]
    assert repr(sweep) == "<Sweep of qos under closest: 4 points, cost 5 to 8, 2 infeasible>"
    assert "Cost against qos" in sweep._repr_svg_()


@pytest.mark.parametrize("values", ["1,200, 1,500", "900 1,100", "0,5 1,5", "1 200, 1 500", "1,000,2,000", "800,1,200"])
def test_a_number_is_not_split_into_several_values(values):
    with pytest.raises(rpl.InputError, match="could be one number or several"):
        sweeping.values_in(values)


@pytest.mark.parametrize("values", ["50,100,200", "50, 100, 200", "50 100 200", "50 , 100 , 200"])
def test_values_are_separated_by_commas_or_spaces(values):
    assert sweeping.values_in(values) == ["50", "100", "200"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--vary qos --values 1 --vary growth --values 2", "--vary is given 2 times"),
        ("--vary qos --values 1 --values 2", "--values is given 2 times"),
        ("--vary growth --values +1,+2", "reads as a change"),
        ("--vary qos --values 1 --growth +0.2", "reads as a change"),
    ],
)
def test_no_part_of_a_sweep_is_passed_over(words, message):
    done = run("sweep", "-", *words.split(), stdin=TEXT)
    assert (done.exit_code, message in done.stderr) == (2, True)


GROWTHS = ("--vary", "growth", "--values", "1,2,3")
OPTIMA = [(1, "optimal", 5, 5), (2, "optimal", 5, 5), (3, "infeasible", None, None)]


def test_a_quick_sweep_starts_no_process(monkeypatch):
    monkeypatch.setattr(solving, "usable_cores", lambda: 4)
    monkeypatch.setattr(solving, "START_SECONDS", 50)
    monkeypatch.setattr(solving, "workers_at", None)
    assert points(*GROWTHS) == OPTIMA


def test_a_slow_sweep_goes_on_in_other_processes(monkeypatch):
    monkeypatch.setattr(solving, "usable_cores", lambda: 2)
    monkeypatch.setattr(solving, "START_SECONDS", 0)
    monkeypatch.setattr(solving, "solve_with", None)  # in this process alone
    assert points(*GROWTHS) == OPTIMA


def test_a_killed_worker_leaves_the_finished_points(tmp_path):
    (file := tmp_path / "dying.py").write_text(
        "import os\n"
        "def place(instance, policy):\n"
        "    if instance.clients[0].requests == 60:\n"
        "        os._exit(1)\n"
        "    return ['paris']\n"
    )
    outcome = run("sweep", "-", *GROWTHS, "--method", f"{file}:place", "--workers", 2, "--json", stdin=TEXT)
    costs = [row["cost"] for row in json.loads(outcome.stdout)["points"]]
    assert (5 in costs, costs[2]) == (True, None)
    assert "a worker process was killed, so the sweep ends with the points that it has" in outcome.stderr


@pytest.mark.slow
def test_a_cluster_gives_the_same_points():
    distributed = pytest.importorskip("distributed")
    private = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **private) as cluster:
        assert points(*GROWTHS, "--scheduler", cluster.scheduler_address) == OPTIMA
