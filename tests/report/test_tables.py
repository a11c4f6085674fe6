"""A result's tables, and the files that `rpl solve --output` makes of them."""

import io
import json
from dataclasses import replace
from fractions import Fraction

import openpyxl
import pytest

import replica_dsl as rpl
from replica_dsl.answers.assumptions import NO_INPUTS
from replica_dsl.answers.tables import ResultTables
from replica_dsl.exchange import assignment_csv
from replica_dsl.exchange.writing import workbook
from replica_solvers.model import UNLIMITED, Client, Instance, Node, Replica
from tests.cli.command_line import OVERLOADED, TUTORIAL
from tests.cli.command_line import rpl as command
from tests.report.planned import PLACEMENT, result_of


def records(result, name):
    columns, rows = ResultTables(result)[name]
    return [dict(zip(columns, row, strict=True)) for row in rows]


def opened(result):
    return openpyxl.load_workbook(io.BytesIO(workbook.workbook(result, NO_INPUTS)))


def test_the_summary_adds_up_the_sites():
    (summary,) = records(result_of(), "summary")
    totals = {"cost": 71, "storage_cost": 35.5, "budget_storage": 50, "sites": 2, "replicas": 3, "servers": 2}
    latency = {"mean_latency": Fraction(168.75 + 63.75) / 60, "worst_latency": 10}
    assert (totals | latency | {"installed": 1, "utilisation": Fraction(60, 140)}).items() <= summary.items()


def test_a_link_carries_what_is_served_above_it():
    links = {row["vertex"]: list(row.values())[1:] for row in records(result_of(), "links")}
    assert links["annecy"] == ["lyon", 40, 80, 0.5, 2]
    assert links["lyon"] == ["origin", 12.5, UNLIMITED, None, 5]


@pytest.mark.parametrize("name", ResultTables.NAMES[1:])
def test_with_no_placement_a_table_has_its_columns_alone(name):
    empty = replace(result_of(), placement=None, cost=None, terms=None)
    columns, rows = ResultTables(empty)[name]
    assert (columns, len(rows)) == (ResultTables(result_of())[name].columns, 0)


def test_a_workbook_has_numbers_as_numbers():
    book = opened(result_of())
    assert book.sheetnames == ["decision", "summary", "order", "sites", "servers", "replicas", "links", "assignment"]
    _, origin, lyon = book["sites"].values
    assert lyon == ("lyon", "2 × medium, 1 installed", 1, 4, 6, 37.5, 40, 0.9375, 35.5, 37.5, 50, *[0.75] * 3, 1.7, 2)
    assert origin[:5] == ("origin", None, 2, 5, "unlimited")
    assert list(book["servers"].values)[1:] == [("lyon", "medium", 2, 1)]
    assert dict(book["summary"].values)["cost"] == 71


def test_a_name_in_a_workbook_is_text():
    names = ["=1+1", "#N/A", "007", "TRUE", "bell\x07"]
    clients = [Client(name=name, parent="n", requests=1) for name in names]
    sheet = opened(rpl.solve(Instance((Node(name="n", capacity=9), *clients))))["assignment"]
    cells = {(cell.value, cell.data_type) for cell in sheet["A"][1:]}
    assert cells == {(text, "s") for text in [*names[:-1], r'"bell\u0007"']}


def test_rows_that_a_sheet_has_no_room_for_go_on_in_the_next(monkeypatch):
    monkeypatch.setattr(workbook, "MOST_ROWS", 4)
    book = opened(result_of())
    rows = [row for name in ("assignment", "assignment 2") for row in list(book[name].values)[1:]]
    assert rows == list(PLACEMENT.assignment)


def test_csv_and_json_hold_the_whole_plan():
    result = result_of(placement=PLACEMENT._replace(replicas=(*PLACEMENT.replicas, Replica("lyon", 0, "news"))))
    lines = assignment_csv(result).splitlines()
    assert lines[:2] == ["client,node,requests,object,server,count", "annecy,lyon,30,film,,"]
    assert lines[7:] == [",lyon,,news,,", ",lyon,,,medium,2"]
    assert json.loads(result.to_json())["servers"] == [{"node": "lyon", "server": "medium", "count": 2}]


def test_the_suffix_chooses_what_is_written_beside_the_report(tmp_path):
    for name in "plan.XLSX", "plan.json", "plan.csv":
        assert command("solve", TUTORIAL, "--output", tmp_path / name).stdout == command("solve", TUTORIAL).stdout
    assert (tmp_path / "plan.csv").read_text(encoding="utf-8") == command("solve", TUTORIAL, "--csv").stdout
    assert command("verify", TUTORIAL, tmp_path / "plan.json").exit_code == 0
    assert openpyxl.load_workbook(tmp_path / "plan.XLSX").sheetnames == [
        "decision",
        "summary",
        "sites",
        "links",
        "assignment",
    ]


def test_an_infeasible_answer_replaces_an_older_plan(tmp_path):
    command("solve", TUTORIAL, "-o", tmp_path / "plan.xlsx")
    assert command("solve", OVERLOADED, "-o", tmp_path / "plan.xlsx").exit_code == 1
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert (book["summary"]["B1"].value, book["sites"].max_row) == ("infeasible", 1)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("-o plan.png", "must end in .xlsx, .pdf, .html, .geojson, .json or .csv"),
        ("-o plan.xlsx -o plan.geojson", "a map needs lat and lon"),
        ("-o plan.json --certificate plan.json", "already reads or writes"),
        ("-o -", "give --json or --csv"),
    ],
)
def test_a_refusal_writes_nothing(tmp_path, monkeypatch, words, message):
    monkeypatch.chdir(tmp_path)
    done = command("solve", TUTORIAL, *words.split())
    assert (done.exit_code, done.stdout, list(tmp_path.iterdir())) == (2, "", [])
    assert message in done.stderr
