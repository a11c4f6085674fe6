from fractions import Fraction

import pytest

from replica_dsl import from_networkx, loads, solve, to_networkx
from replica_solvers.model import UNLIMITED, Link, Reach
from tests.cli.command_line import rpl

MESH = """
reach anywhere
node top capacity=9 {
  node "=a" capacity=5 latency=7
  node "007" capacity=5 { client Town requests=3 }
  node B capacity=1
}
link Town to="=a" latency=0.5 transit=2
link B to="007" bandwidth=4
link "007" to="=a" latency=0
"""
DISTANCES = "client,site,distance\na,north,4\na,south,1\nb,north,2\nb,south,6\n"


def lengths(instance):
    to_parents = {(each.name, each.parent): each.latency for each in instance.vertices if each.parent}
    return to_parents | {(link.name, link.to): link.latency for link in instance.links}


def test_links_beside_the_tree_are_kept_and_unused(imported):
    run = imported("ring.csv", "source,target,latency,bandwidth\na,b,1,9\na,c,1,9\nb,c,5,7\n", "--root", "a")
    assert run.instance.links == (Link("b", "c", 5, 7),)
    assert run.instance.reach is Reach.ANCESTORS
    assert "reach anywhere" in run.warnings


@pytest.mark.parametrize("format", ["graphml", "json", "csv"])
@pytest.mark.parametrize("text", [MESH, MESH.replace("reach anywhere", "")])
def test_an_export_of_a_mesh_comes_back(imported, save, format, text):
    run = imported(f"mesh.{format}", rpl("export", save("mesh.rpl", text), "--format", format).stdout)
    assert (run.instance, run.warnings) == (loads(text), "")


def test_a_mesh_comes_back_from_networkx():
    assert from_networkx(to_networkx(loads(MESH))) == loads(MESH)


def test_a_table_of_distances(imported):
    instance = imported("pairs.csv", DISTANCES).instance
    assert instance.is_mesh
    assert instance.objective.read == 1
    assert [client.name for client in instance.clients] == ["a", "b"]
    listed = {("a", "north"): 4, ("a", "south"): 1, ("b", "north"): 2, ("b", "south"): 6}
    assert lengths(instance) == listed | {("south", "north"): 7}
    assert instance.by_name["south"].bandwidth == UNLIMITED


@pytest.mark.parametrize("last", ["", "b,south,\n"])
def test_a_pair_that_has_no_distance_is_closed(imported, last):
    instance = imported("pairs.csv", DISTANCES.replace("b,south,6\n", last)).instance
    assert ("b", "south") not in lengths(instance)
    assert instance.by_name["south"].bandwidth == 0


def test_values_of_clients_and_sites_may_repeat_on_their_rows(imported, refusal):
    table = "Customer,Warehouse,Cost,Demand,Capacity\nx,x,0,3,10\nx,y,2,3,20\nz,x,5,4,10\nz,y,1,4,20\n"
    run = imported("pairs.csv", table)
    assert run.column("requests") == {"x site": 0, "y": 0, "x": 3, "z": 4}
    assert run.column("capacity") == {"x site": 10, "y": 20}
    assert lengths(run.instance)["z", "x site"] == 5
    assert 'row 5: "z" has another "Demand"' in refusal("pairs.csv", table.replace("1,4,20", "1,5,20"))


def test_a_cap_file_prices_the_whole_demand(imported, refusal):
    text = " 2 2\n 50 75.\n 60 0.\n 4\n 10.0 2.\n 3 \n 3\n 1\n"
    run = imported("cap.txt", text)
    assert (run.column("capacity"), run.column("cost")) == ({"s1": 50, "s2": 60}, {"s1": 75, "s2": 0})
    assert lengths(run.instance)["c1", "s1"] == Fraction(5, 2)
    assert lengths(run.instance)["c2", "s2"] == Fraction("0.333333333")
    assert run.instance.policy == "multiple"
    left_open = text.replace("50", "capacity").replace("60", "capacity")
    assert "set --capacity" in refusal("capa.txt", left_open)
    assert imported("capa.txt", left_open, "--capacity", "8").column("capacity") == {"s1": 8, "s2": 8}


SITES, DEMANDS = ["30 7.5e1", "30 0.", "30 9"], [str(demand) for demand in range(1, 9)]
COSTS = [[str(demand * site) for site in (1, 2, 3)] for demand in range(1, 9)]


def cap_file(*rows):
    return "".join(f" {' '.join(row)} \r\n" for row in (["3 8"], *zip(SITES), *rows))


BY_CUSTOMER = cap_file(*([demand, *costs] for demand, costs in zip(DEMANDS, COSTS, strict=True)))
WRAPPED = cap_file(*(row for d, costs in zip(DEMANDS, COSTS, strict=True) for row in ([d], costs[:2], costs[2:])))


@pytest.mark.parametrize("text", [BY_CUSTOMER, WRAPPED, WRAPPED.replace("30 ", "CAPACITY ")])
def test_a_cap_file_may_break_its_lines_and_takes_another_capacity(imported, text):
    run = imported("cap.txt", text, "--capacity", "20")
    assert run.column("cost") == {"s1": 75, "s2": 0, "s3": 9}
    assert set(run.column("capacity").values()) == {20}
    assert [client.requests for client in run.instance.clients] == list(range(1, 9))
    assert [lengths(run.instance)["c7", f"s{site}"] for site in (1, 2, 3)] == [1, 2, 3]


def test_a_cap_file_is_single_source_under_upwards(imported):
    run = imported("cap.txt", "2 2\n4 0\n9 0\n3\n3 6\n3\n3 6\n")
    assert "--policy upwards" in run.said
    assert (solve(run.instance).cost, solve(run.instance, "upwards").cost) == (8, 9)


@pytest.mark.parametrize(
    ("text", "says"),
    [
        (cap_file(DEMANDS, *zip(*COSTS, strict=True)), "lists all demands first"),
        (WRAPPED.removesuffix(" 24 \r\n"), "3 warehouses and 8 customers take 38 numbers, and this has 37"),
        ("1\n 1 70\n 2 1 12\n 1 2 6 3\n 2 8 5 4\n", "pmedcap format is not read"),
    ],
)
def test_what_only_looks_like_a_cap_file_is_refused(refusal, text, says):
    assert says in refusal("cap.txt", text)


def test_the_last_of_a_repeated_edge_counts_in_a_pmed_file(imported):
    instance = imported("pmed.txt", "3 4 2\n1 2 5\n2 3 4\n1 3 6\n2 1 8\n").instance
    assert {frozenset(ends): length for ends, length in lengths(instance).items()}[frozenset("12")] == 8
    assert (instance.is_mesh, instance.budget.sites, instance.objective[:2]) == (True, 2, (0, 1))


def test_a_pmed_file_that_is_cut_short_is_refused(refusal):
    edges = "".join(f"{node} {node + 1} 3\n" for node in range(1, 12))
    assert "announces 20 edges, and has 11" in refusal("pmed.txt", f"12 20 2\n{edges}")
    assert "among 12 of its 15 nodes" in refusal("pmed.txt", f"15 20 2\n{edges}")


@pytest.mark.parametrize(("first", "last"), [("1 2 5", "1 2 8"), ("1 2 9", "2 1 8"), ("2 1 5", "1 2 8")])
def test_the_last_edge_counts_whatever_its_length_and_direction(imported, first, last):
    instance = imported("pmed.txt", f" 3 3 1 \n {first} \n 2 3 1 \n {last} \n").instance
    assert solve(instance).cost == 9


def test_a_list_of_numbered_links_is_no_pmed_file(imported):
    assert not imported("links.txt", "3 2 1\n1 2 5\n1 4 4\n").instance.is_mesh
