import json
import math
from dataclasses import replace
from fractions import Fraction

import pytest

from replica_dsl.answers.assumptions import NO_INPUTS
from replica_dsl.answers.tables import ResultTables
from replica_dsl.exchange.writing.workbook import workbook
from replica_dsl.picture import mesh
from replica_dsl.picture.drawing import Style, draw_result
from replica_dsl.picture.map.ground import Ground
from replica_dsl.picture.map.overlay import Overlay
from replica_dsl.picture.scene import Scene
from replica_dsl.report.solution import solution_lines
from replica_dsl.report.wrapping import Screen
from replica_dsl.server.hints import hints_of
from replica_solvers.control.clock import Clock
from replica_solvers.model import Status
from tests.cli.command_line import rpl
from tests.report.planned import SIDEWAYS, sideways


@pytest.fixture(scope="module")
def result():
    return sideways()


def records(result, name):
    columns, rows = ResultTables(result)[name]
    return [dict(zip(columns, row, strict=True)) for row in rows]


def test_traffic_follows_the_shortest_path_in_its_own_direction(result):
    links = {(row["vertex"], row["to"]): (row["traffic"], row["greatest_traffic"]) for row in records(result, "links")}
    used = {("town", "c"): (4, 4), ("c", "a"): (4, 4), ("a", "b"): (0, 5), ("b", "a"): (0, 2)}
    assert {ends: traffic for ends, traffic in links.items() if any(traffic)} == used
    assert len(links) == 11


def test_a_link_is_billed_once_for_its_busier_direction(result):
    assert records(result, "transit") == [{"vertex": "c", "to": "a", "peak": 4, "price": 3, "bill": 12}]
    assert result.terms.transit == 12
    assert "peak 4 to a, bill 12" in hints_of(ResultTables(result))["c"]


def test_sites_have_the_latency_of_the_path_and_no_figure_of_a_subtree(result):
    site = records(result, "sites")[0]
    assert (site["worst_latency"], site["mean_latency"], site["part_served"]) == (3, Fraction(12, 5), Fraction(5, 7))
    assert "demand_below" not in site
    assert json.loads(result.to_json())["coverage"]["latency_p99"] == 3
    assert workbook(result, NO_INPUTS).startswith(b"PK")


def test_a_failure_has_its_fullest_link(result):
    lost = records(result, "failures")[0]
    assert (lost["failed"], lost["fullest_link"], lost["link_utilisation"]) == ("a", "a → b", Fraction(5, 8))


def test_the_terminal_lists_each_site_with_whom_it_serves(result):
    text = "\n".join(line.plain for line in solution_lines(result, "", Screen(100, 50), everything=False))
    assert "serves town (4) and itself (1)" in text
    assert "○" not in text


def test_the_graph_has_every_link_and_each_town_in_its_sites_colour(result):
    scene = Scene(result)
    ground = Ground(scene.places.values(), 900)
    overlay, colours = Overlay(scene, ground), scene.maker.colours
    assert not ground.has_land
    assert overlay.dots["town"][0].fill == colours["a"] != colours["b"]
    assert [link.stroke for link in overlay.links if not link.dashed] == [colours["a"]] * 2
    assert len(overlay.links) == 6


@pytest.mark.parametrize(
    ("format", "words"), [("svg", "4 → a"), ("html", "Who serves whom"), ("dot", "v1 -> v3"), ("pdf", b"%PDF")]
)
def test_every_format_draws_a_mesh(result, format, words):
    assert words in draw_result(result, Style(format, False, "mesh"), Clock(30)).content


def test_the_optimum_of_a_tree_says_that_links_went_unused(tmp_path):
    (path := tmp_path / "tree.rpl").write_text(
        "node a capacity=9 { node b capacity=1 client c requests=1 } link c to=b"
    )
    first, second, *_ = rpl("solve", path).stdout.splitlines()
    assert first.startswith("Optimal under ")
    assert second == "  This is the optimum of the tree: 1 link went unused. Try --reach anywhere."


def test_the_page_of_a_mesh_has_a_policy_with_no_placement(tmp_path):
    (path := tmp_path / "mesh.rpl").write_text("reach anywhere node a capacity=2 requests=3 { node b capacity=2 }")
    page = rpl("draw", path, "--policy", "multiple", "--format", "html").stdout
    assert "No placement exists under closest." in page
    assert "Optimal under multiple: cost 4" in page


def test_a_large_graph_has_each_town_beside_its_site(result, monkeypatch):
    monkeypatch.setattr(mesh, "MOST_BY_LINKS", 0)
    places = Scene(result).places
    assert len(set(places.values())) == 5
    assert math.dist(places["town"], places["a"]) < math.dist(places["town"], places["b"])


def test_a_dense_graph_has_the_links_that_only_a_failure_uses(result, monkeypatch):
    monkeypatch.setattr(mesh, "is_dense", lambda _: True)
    scene = Scene(result)
    drawn = {(name, to): link.idle for name, to, link in mesh.drawn_links(scene.tables, scene.maker.colours)}
    assert drawn == {("town", "c"): False, ("a", "c"): False, ("b", "a"): True}
    unplaced = ResultTables(replace(result, placement=None, terms=None, cost=None, status=Status.UNKNOWN))
    assert list(mesh.drawn_links(unplaced, {})) == []


@pytest.mark.parametrize(
    ("old", "new", "line", "to"),
    [
        ("bandwidth=10", "bandwidth=3", 8, "c"),
        ("bandwidth=8", "\n  bandwidth=4", 10, "a"),  # only when a is lost
        ("qos=9", "qos=9 bandwidth=3", 6, None),
    ],
)
def test_an_overloaded_link_is_cited_at_its_own_line(result, tmp_path, old, new, line, to):
    (network := tmp_path / "mesh.rpl").write_text(SIDEWAYS.replace(old, new))
    (plan := tmp_path / "plan.json").write_text(result.to_json())
    assert f"✗ {network}:{line}: " in rpl("verify", network, plan).stdout.splitlines()[1]
    assert json.loads(rpl("verify", network, plan, "--json").stdout)["violations"][0].get("to") == to
