"""What to buy, keep and retire, what that costs, and what was assumed: the same in every form."""

import csv
import html
import json
import re
import subprocess
from dataclasses import replace
from fractions import Fraction

import openpyxl
import pytest

import replica_dsl as rpl
from replica_dsl.answers.assumptions import program
from replica_dsl.answers.tables import ResultTables
from tests.cli.command_line import rpl as command
from tests.picture import networks
from tests.report.planned import result_of

# At half as much again, lyon needs 150 and its two slots: one large server, and one of its two small ones.
NETWORK = """units requests=Gbps latency=ms cost=EUR
policy multiple
server small capacity=30 cost=20000
server large capacity=120 cost=1050000
node paris capacity=0 lat=48.86 lon=2.35 {
  node lyon slots=2 slots.large=1 installed.small=2 setup=12000 requests=90 lat=45.76 lon=4.84 {
    client annecy requests=10 latency=1.5 bandwidth=20 lat=45.9 lon=6.13
  }
  node lille slots=1 installed.small=1 setup=5
}
"""
CHANGES = ["--set", "client annecy qos=2", "--growth", "1.5"]
HEADLINE = "Optimal under multiple: cost 1,062,000 EUR, with 1 replica."


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("decision")
    (folder / "net.rpl").write_text(NETWORK, encoding="utf-8")
    outputs = [word for suffix in ("xlsx", "html", "pdf", "geojson", "json") for word in ("-o", f"plan.{suffix}")]
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        return command("solve", "net.rpl", *CHANGES, *outputs), folder


def test_the_terminal_leads_with_the_decision_and_ends_with_its_inputs(solved):
    lines = solved[0].stdout.splitlines()
    assert lines[:5] == [
        HEADLINE,
        "  To spend: 1,062,000 EUR = servers 1,050,000 + setup 12,000.",
        "  Servers: buy 1 × large; keep 1 × small; retire 2 × small.",
        "  Coverage: all demand is within QoS.",
        "  Latency: 0.15 ms on average, 1.5 ms at worst; p50 0, p95 1.5, p99 1.5.",
    ]
    assert lines[7].endswith("150/150 Gbps  buy 1 × large, keep 1 × small, retire 1 × small")
    assert lines[-2:] == [
        "Retire every server at lille (1 × small).",
        f"From net.rpl with --set 'client annecy qos=2' --growth 1.5, by {program()}.",
    ]


@pytest.mark.parametrize("name", ["plan.html", "plan.pdf"])
def test_the_page_and_the_pdf_say_the_same(solved, name):
    content = (solved[1] / name).read_bytes()
    if name.endswith("pdf"):
        text = "".join(piece for page in networks.printed(content) for piece, _ in page)
    else:
        text = html.unescape(re.sub("<[^>]*>", " ", content.decode()))
    for words in [
        HEADLINE,
        "cost (EUR) servers 1,050,000 setup 12,000 total 1,062,000",
        "small – 1 2 20,000 0 large 1 – – 1,050,000 1,050,000 total 1 1 2 1,050,000",
        "lyon small – 1 1 20,000 0 lyon large 1 – – 1,050,000 1,050,000 lille small – – 1 20,000 0",
        "Latency 0.15 ms on average, 1.5 ms at worst",
        "Network net.rpl Changes --set 'client annecy qos=2' --growth 1.5 Policy multiple",
        f"Status optimal: no plan costs less, and that is proved Gap 0% Program {program()}",
    ]:
        assert words in " ".join(text.split())


def test_so_does_the_workbook_and_it_can_be_read_back(solved):
    book = openpyxl.load_workbook(solved[1] / "plan.xlsx")
    rows = [tuple(cell for cell in row if cell is not None) for row in book["decision"].values]
    wanted = {(HEADLINE,), ("total", 1_062_000), ("small", 0, 1, 2, 20_000, 0), ("total", 1, 1, 2, 1_050_000)}
    assert wanted | {("Network", "net.rpl"), ("Changes", "--set 'client annecy qos=2' --growth 1.5")} <= set(rows)
    assert list(book["order"].values)[-1] == ("lille", "small", 0, 0, 1, 20_000, 0)
    assessed = command("assess", solved[1] / "net.rpl", solved[1] / "plan.xlsx", *CHANGES)
    assert (assessed.exit_code, assessed.stderr) == (0, "")


@pytest.mark.slow
def test_libreoffice_shows_the_workbook_s_figures_with_their_units(solved):
    folder, every_sheet_as_shown = (
        solved[1],
        "csv:Text - txt - csv (StarCalc):44,34,76,1,,1033,false,true,true,false,false,-1",
    )
    office = [networks.program("soffice"), "--headless", f"-env:UserInstallation={(folder / 'profile').as_uri()}"]
    subprocess.run([*office, "--convert-to", every_sheet_as_shown, "plan.xlsx"], cwd=folder, check=True, timeout=120)
    shown = {
        name: list(csv.reader((folder / f"plan-{name}.csv").read_text("utf-8").splitlines()))
        for name in ("decision", "links")
    }
    assert ["total", "1,062,000 EUR"] in [row[:2] for row in shown["decision"]]
    assert ["annecy", "lyon", "15 Gbps", "20 Gbps", "75.00%", "1.50 ms"] in shown["links"]


def test_json_stays_exact_and_geojson_has_longitude_first(solved):
    assert json.loads((solved[1] / "plan.json").read_text("utf-8"))["cost"] == 1_062_000
    features = json.loads((solved[1] / "plan.geojson").read_text("utf-8"))["features"]
    _, lyon, _, lille, _, link, service = ((each["geometry"], each["properties"]) for each in features)
    assert lyon[0] == {"type": "Point", "coordinates": [4.84, 45.76]}
    assert {"kind": "site", "buy": 1, "keep": 1, "retire": 1, "load": 150, "demand": 135}.items() <= lyon[1].items()
    assert (lille[0], lille[1]["retire"], link[1]["utilisation"]) == (None, 1, 0.75)
    assert service[0]["coordinates"] == [[6.13, 45.9], [4.84, 45.76]]
    assert service[1] == {"kind": "service", "client": "annecy", "node": "lyon", "requests": 15}


def test_a_line_over_the_antimeridian_is_cut_there(tmp_path):
    command(
        "solve",
        "-",
        "-o",
        tmp_path / "a.geojson",
        stdin="node a capacity=1 lat=0 lon=170 { client b requests=1 lat=10 lon=-170 }",
    )
    line = json.loads((tmp_path / "a.geojson").read_text("utf-8"))["features"][-1]["geometry"]
    assert line["coordinates"] == [[[-170, 10], [-180, 5]], [[180, 5], [170, 0]]]


@pytest.mark.parametrize(
    ("settings", "cost"),
    [
        ("", "2944.125249113"),
        ("units cost=EUR", "2,944.13 EUR"),
        ("units cost=EUR minimize storage=2", "5,888.25"),  # a weighted sum is no money
    ],
)
def test_the_first_line_keeps_every_digit_unless_the_file_has_units(settings, cost):
    done = command("solve", "-", stdin=f"{settings} node a capacity=1 requests=1 cost=2944.125249113")
    assert done.stdout.startswith(f"Optimal under closest: cost {cost}, with")


def test_the_costs_add_up_under_any_weights():
    network = result_of().instance
    result = result_of(replace(network, objective=network.objective._replace(read=Fraction(1, 10))))
    tables = ResultTables(result)
    assert list(tables["costs"].columns) == ["term", "spending", "weight", "cost"]
    assert tables["costs"].rows[:3] == [["servers", 27, 2, 54], ["setup", 8, 2, 16], ["replicas", 0.5, 2, 1]]
    assert tables.total("costs") == ["total", 35.5, None, result.cost]


def test_a_server_that_its_slots_no_longer_allow_is_retired():
    text = "server a capacity=5 cost=1 server b capacity=5 cost=2 node n slots=2 slots.a=1 installed.a=2 requests=10"
    assert ResultTables(rpl.solve(rpl.loads(text))).purchases == [("a", 0, 1, 1), ("b", 1, 0, 0)]
