"""What the reports say of scenarios, failures, late requests and transit."""

import json
import random
from dataclasses import replace
from fractions import Fraction

import pytest
from openpyxl import load_workbook

import replica_dsl as rpl
from replica_dsl.answers.cases import Case
from replica_dsl.answers.promises import promises_of
from replica_dsl.answers.remarks import remarks_of
from replica_dsl.answers.tables import ResultTables
from replica_dsl.checker.failures import outages
from replica_dsl.checker.usage import peak_traffic, usages
from replica_dsl.picture.page import cases as page_cases
from replica_dsl.picture.scene import Scene
from replica_dsl.picture.svg import image
from replica_dsl.questions.comparing import before_comparing, compared
from replica_dsl.report.solution import solution_lines
from replica_dsl.report.wrapping import Screen
from replica_dsl.server.hints import hints_of
from replica_solvers.control.clock import Clock
from replica_solvers.model import Status
from tests.cli.command_line import rpl as command
from tests.report.planned import HOURS, catalogue, result_of

CACHE = """policy multiple
node origin capacity=100 cost=0 pinned=true { node edge capacity=30 cost=20 requests=40 transit=2 }
"""


@pytest.fixture(scope="module")
def tables():
    return ResultTables(rpl.solve(HOURS))


def records(tables, name, *columns):
    names, rows = tables[name]
    return [tuple(dict(zip(names, row, strict=True))[column] for column in columns) for row in rows]


def test_a_site_has_its_usual_and_greatest_load_and_the_case_that_sizes_it(tables):
    assert records(tables, "sites", "node", "usual_load", "load", "greatest_load", "sized_by", "spare") == [
        ("origin", 10, 10, 50, "night, lille lost", False),
        ("hub", 0, 0, 30, "day, lyon lost", True),
        ("lyon", 25, 30, 30, "day", False),
        ("lille", Fraction(55, 4), 40, 40, "night", False),
    ]


def test_a_link_has_its_peak_and_not_the_sum_of_the_scenarios(tables):
    links = {vertex: rest for vertex, *rest in records(tables, "links", "vertex", "traffic", "greatest_traffic")}
    assert (links["annecy"], links["douai"], links["lyon"]) == ([30, 30], [40, 40], [0, 30])
    assert records(tables, "summary", "requests", "load", "busiest_scenario") == [(60, 60, "night")]


def test_a_failure_says_who_takes_over(tables):
    assert tables["failures"].rows == [
        ("lille", "night", 40, "lille → origin", Fraction(4, 5), "origin (40)"),
        ("lyon", "day", 30, "lyon → hub", Fraction(3, 4), "hub (30)"),
        ("hub", "night", 0, None, None, ""),
    ]


def test_the_promises(tables):
    assert dict(promises_of(tables)) == {
        "Coverage": "77.77% of the demand is within QoS in day, and no less in the others; served late: far",
        "Latency": "3.21 ms on average, 9 ms at worst; p50 1, p95 9, p99 9",
        "Worst scenario": "night (of 2), with 60 Gbps, 29% of the capacity",
        "Survives": "the loss of any one site but origin, though QoS may be missed meanwhile; spare: hub",
        "Worst failure": "lille, with 40 Gbps to move in night; origin (+40) takes over; "
        "the fullest link is lille → origin, at 80%",
        "Price of resilience": "0 EUR over the optimum with no failure, 64 EUR",
        "Offload": "79% of the demand is served below origin",
        "Transit": "60 EUR on annecy → lyon, with a peak of 30 Gbps",
        "Saving": "0 EUR against the pinned replicas alone, which cost 64 EUR",
    }


def test_the_json_has_the_same_figures(tables):
    document = json.loads(tables.result.to_json())
    assert document["coverage"] == {"within_qos": 0.777777777, "latency_p50": 1, "latency_p95": 9, "latency_p99": 9}
    assert document["late_vertices"] == [{"vertex": "far", "late": 10, "latency": 9, "qos": 8, "scenario": "day"}]
    assert document["sites"][1]["sized_by"] == {"scenario": "day", "failed": "lyon"}
    assert document["failures"][0]["takers"] == [{"node": "origin", "load": 40}]
    assert (document["priced_links"][0]["bill"], document["terms"]["transit"]) == (60, 60)
    assert rpl.verify(HOURS, document).cost == 64


def test_a_picture_and_the_editor_show_the_busiest_scenario_alone(tables):
    svg = image(Scene(tables.result)).markup
    for words in ">10 → lyon<", ">40 → lille<", "those of night, the busiest scenario":
        assert words in svg
    assert hints_of(tables)["hub"] == ["replica: load 0/30", "spare, sized by: day, lyon lost (load 30)"]
    assert hints_of(tables)["annecy"] == ["→ lyon in night", "peak 30, bill 60"]
    assert remarks_of(tables)["far"] == ["Served late in day: 10 Gbps, in up to 9 ms, for a QoS of 8 ms"]


def test_a_page_leaves_out_the_quietest_scenarios_when_it_is_full(tables, monkeypatch):
    monkeypatch.setattr(page_cases, "MOST_FIGURES", 1)
    cases = page_cases.cases_of(tables)
    assert ([each["name"] for each in cases["scenarios"]], cases["opening"], cases["leftOut"]) == (["night"], 0, 1)


@pytest.mark.parametrize("height", range(20, 44))
def test_the_terminal_fits_the_screen_and_names_what_it_leaves_out(tables, height):
    rows = list(Screen().rows_for(solution_lines(tables.result, "", Screen(height=height), everything=False)))
    assert len(rows) <= height - 2
    text = "\n".join(row.plain for row in rows)
    pointer = text.partition("--all also lists")[2]
    for heading, count in ("if lost", "3 failures"), ("priced link ", "1 priced link"), ("\n  served late", "1 served"):
        assert (heading in text.removesuffix(pointer)) != (count in pointer)
    assert "● hub" in text or "--all shows every site" in text


@pytest.mark.parametrize("suffix", ["xlsx", "csv", "json"])
def test_what_is_written_is_read_back_as_the_plan(tmp_path, suffix):
    (network := tmp_path / "hours.rpl").write_text(rpl.dumps(HOURS), encoding="utf-8")
    plan = tmp_path / f"plan.{suffix}"
    assert command("solve", network, "-o", plan).exit_code == 0
    done = command("draw", network, "--plan", plan)
    assert (done.exit_code, done.stderr) == (0, "")
    assert "The plan works under closest: cost 64 EUR, with 4 replicas." in done.stdout
    if suffix == "xlsx":
        book = load_workbook(plan)
        assert {"scenarios", "failures", "late", "transit"} < set(book.sheetnames)
        assert next(book["assignment"].values) == ("client", "node", "requests", "scenario")


def test_a_site_can_be_sized_by_the_loss_of_its_own_server():
    text = "policy multiple survive server server box capacity=10 cost=1 node a slots=3 requests=15"
    assert ResultTables(rpl.solve(rpl.loads(text))).cases.sizings["a"] == (15, 15, Case(None, "a", True), False)


def test_the_saving_is_against_the_pinned_replicas_alone():
    result = rpl.solve(rpl.loads(CACHE))
    assert (result.cost, result.pinned_alone) == (40, (80, 40, True))
    assert result.table("summary").loc[0, ["storage", "transit", "offload", "saving"]].tolist() == [20, 20, 0.75, 40]
    assert rpl.solve(rpl.loads(CACHE.replace("100", "39"))).pinned_alone == (None, None, True)


def test_a_price_that_is_not_proved_says_so(tables):
    unproved = compared(replace(tables.result, status=Status.FEASIBLE), Clock(60))
    assert dict(promises_of(ResultTables(unproved)))["Price of resilience"].endswith("64 EUR; not proved")


def test_the_comparisons_stay_within_the_time_limit(tables):
    assert (before_comparing(HOURS, Clock(10)).seconds, before_comparing(HOURS, Clock(600)).seconds) == (9, 595)
    late = compared(replace(tables.result, resilience=None, pinned_alone=None), Clock(0))
    assert (late.resilience, late.pinned_alone) == (None, None)
    promises = dict(promises_of(ResultTables(late)))
    assert promises["Price of resilience"] == promises["Saving"] == "not worked out in the time that there was"


def test_the_titles_of_a_site_may_peak_in_different_scenarios():
    text = """policy multiple scenario a scenario b object x object y
    node r capacity=4 {
      client c requests@a=4 requests@b=0 requests.y=0
      client d requests@a=0 requests@b=4 requests.x=0
    }"""
    result = rpl.solve(rpl.loads(text))
    assert [replica.load for replica in result.replicas] == [4, 4]
    assert ResultTables(result).sites["r"].load == 4


def test_a_catalogue_has_hit_ratios_and_its_titles_by_popularity():
    result = catalogue(edges=1, titles=5)
    sized = tuple(kind._replace(size=4 if kind.name == "t0" else 1) for kind in result.instance.objects)
    tables = ResultTables(result_of(replace(result.instance, objects=sized), result.placement))
    assert records(tables, "sites", "hit_ratio", "traffic_hit_ratio") == [(1, 1), (Fraction(2, 5), Fraction(5, 8))]
    text = "object rare share=0.1 object hit share=0.9 node a capacity=10 requests=10"
    assert ResultTables(rpl.solve(rpl.loads(text)))["replicas"].rows == [("a", 9, "hit", 1), ("a", 1, "rare", 2)]


def random_design(rng):
    lines = [
        f"policy {rng.choice(['closest', 'multiple'])} survive site budget late=0.6 scenario a scenario b weight=2"
    ]
    lines.append("node n0 capacity=99 cost=0 pinned=true protected=true")
    for index in range(1, 7):
        keys = f"capacity={rng.randint(3, 9)} cost=1 latency=0.{rng.randint(1, 9)} qos=0.6 transit={rng.randint(0, 1)}"
        demand = f"requests@a={rng.randint(0, 4)}.5 requests@b={rng.randint(1, 5)} bandwidth={rng.randint(15, 30)}"
        lines.append(f"node n{index} parent=n{rng.randrange(index)} {keys} {demand}")
    return rpl.loads("\n".join(lines))


@pytest.mark.parametrize("seed", range(12))
def test_the_figures_are_those_that_the_checker_finds(seed):
    result = rpl.solve(instance := random_design(random.Random(seed)))
    tables, by_scenario = ResultTables(result), usages(instance, result.assignment).values()
    failures = list(outages(instance, result.policy, result.placement))
    loads = [usage.loads() for usage in by_scenario] + [each.loads() for each in failures]
    for node, sizing in tables.cases.sizings.items():
        assert sizing.greatest_load == max(each.get(node, 0) for each in loads)
    assert tables.coverage.within_qos == [1 - Fraction(each.late_requests()) / each.requests() for each in by_scenario]
    assert {link.vertex: link.peak for link in tables.priced_links} == peak_traffic(instance, by_scenario)
    for case, _, _, link in tables.cases.takeovers:
        carried = (each.normal.traffic() | each.traffic() for each in failures if each.node == case.failed)
        parts = [
            Fraction(amount) / instance.by_name[name].bandwidth for each in carried for name, amount in each.items()
        ]
        assert (link.utilisation if link else 0) == max(parts, default=0)
