import json
from fractions import Fraction

import pytest

import replica_dsl as rpl
from replica_dsl.common.text import listed, percent, printable
from replica_dsl.report.solution import solution_lines
from replica_dsl.report.wrapping import Screen
from replica_solvers.model import Instance, Node
from tests.cli.command_line import rpl as command
from tests.picture.networks import operator
from tests.report.planned import catalogue, result_of


def report(result, everything=False, **size):
    return list(solution_lines(result, "Time ran out.", Screen(**size), everything))


def lines(instance, everything=False):
    """Those that follow the verdict."""
    every = [line.plain for line in report(rpl.solve(instance), everything)]
    return every[every.index("") + 1 :]


def chain(length, every):
    """A chain in which every so many nodes must serve themselves."""
    return Instance(
        tuple(
            Node(
                name=f"n{i}", parent=f"n{i - 1}" if i else None, capacity=2, cost=1, requests=int(i % every == 0), qos=0
            )
            for i in range(length)
        )
    )


def test_a_large_tree_with_few_replicas_shows_those_alone():
    assert lines(chain(2000, every=1500)) == [
        "● n0        █████░░░░░ 1/2  serves itself (1)",
        "└┄ ● n1500  █████░░░░░ 1/2  serves itself (1)",
        "Not shown: 1,998 nodes with no replica.",
    ]


def test_many_replicas_are_summarised():
    summary = lines(chain(200, every=2))
    assert summary[0].startswith("100 of 200 nodes hold a replica. Their load is 100 of 200; 0 are full.")
    assert len(summary) == 13


def test_sites_with_many_clients_get_the_table_of_figures():
    heading, _, region, *_ = lines(operator(regions=5, metros=8))
    assert heading.split() == ["load", "serves", "cost", "latency"]
    assert region.split()[-4:] == ["96/100", "100%", "1", "2"]


def test_servers_disks_and_budgets():
    assert [line.plain for line in report(result_of(), width=120)] == [
        "Feasible under multiple: cost 71, with 3 replicas on 2 sites.",
        "  storage 71",
        "  Time ran out. A cheaper one may exist.",
        "  To spend: 35.5 = servers 27 + setup 8 + replicas 0.5.",
        "  Servers: buy 1 × medium; keep 1 × medium.",
        "  Offload: 62% of the demand is served below origin.",
        "  Budget spent: storage 35.5 of 50, sites 2 of 2.",
        "",
        "● origin    ██░░░░░░░░ 22.5/100  film: pinned, serves lille (7.5)",
        "│                                news: pinned, serves annecy (10), vienne (2.5) and lille (2.5)",
        "├─ ● lyon   █████████░  37.5/40  buy 1 × medium, keep 1 × medium; disk 4/6",
        "│                                film: serves annecy (30) and vienne (7.5)",
        "└─ ○ lille",
    ]


def test_the_titles_of_a_catalogue_are_counted():
    assert [line.plain for line in report(catalogue(edges=1), everything=True)[-3:]] == [
        "                       load  titles   disk  hits  cost  latency  servers",
        "● origin  ░░░░░░░░░░   30/∞      50  100/∞  100%     0        1",
        "└─ ● e0   ████████░░  20/25      20  40/45   40%     7        0  buy 1 × box",
    ]


@pytest.mark.parametrize("height", [24, 50])
@pytest.mark.parametrize("edges", [1, 13, 20, 40, 41, 42, 43, 44, 45, 46, 200])
@pytest.mark.parametrize("titles", [1, 3, 50])
def test_the_report_fits_the_screen(titles, edges, height):
    rows = list(Screen().rows_for(report(catalogue(edges, titles), height=height)))
    assert len(rows) <= height - 2
    assert max(row.cell_len for row in rows) <= 80


def test_depth_does_not_widen_the_lines():
    everything = lines(chain(300, every=1), everything=True)
    assert everything[300:302] == ["", "Optimal under closest: cost 300, with 300 replicas."]
    assert max(map(len, everything)) < 100


@pytest.mark.parametrize(
    ("words", "requests"), [("solve", 1), ("solve", 2), ("solve --json", 1), ("explain", 2), ("explain --json", 2)]
)
def test_a_name_is_never_markup_or_a_control_code(words, requests):
    name = json.dumps("[/bold]:smile:\x1b[2J\x9b\u202e")
    output = command(*words.split(), "-", stdin=f"node {name} capacity=1 requests={requests}").output
    assert output.replace("\n", "").isprintable()
    assert name[1:-1] in output


def test_the_joiners_of_a_script_are_kept():
    assert printable("می\u200cشود\n") == "می\u200cشود\\n"


def test_a_gap_is_never_rounded_down():
    assert [percent(Fraction(1, 10**9)), percent(Fraction(1, 3)), percent(Fraction(0))] == ["0.01%", "33.34%", "0%"]


def test_a_long_list_says_how_many_it_leaves_out():
    assert [listed("a"), listed("abcd"), listed("abcde")] == ["a", "a, b, c and d", "a, b, c and 2 more"]
