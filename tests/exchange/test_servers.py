from fractions import Fraction

import pytest

from replica_dsl import loads
from replica_solvers.model import UNLIMITED, Budget, ServerType
from tests.exchange.hostile import workbook

SHEET = """Name,Kind,Parent,Capacity (Gbps),Cost,Disk (TB),Slots,{installed},Setup cost,Requests (Mbps),Sites
small,Server,,20,14,1.5,,,,,
,budget,,,,,,,,,30
origin,,,100,0,,0,0,,,
lyon,,origin,,,,2,1,8,640,
nice,,origin,0,,0,1,0,,50,
"""
PRICES = "Model;Capacity;Price (EUR);Disk;Watts\nsmall;20;14,5;500 GB;300\nlarge;120;52;2 TB;900\n"
LINKS = "source,target\na,b\na,c"


@pytest.mark.parametrize("heading", ["installed.small", "Installed.Small", "Installed (small)", "installed_small"])
def test_servers_and_budgets_in_a_spreadsheet(imported, heading):
    assert imported("t.csv", SHEET.format(installed=heading)).instance == loads("""
        units requests=Mbps disk=TB
        server small capacity=20000 cost=14 disk=1.5
        budget sites=30
        node origin capacity=100000 cost=0 {
          node lyon slots=2 installed.small=1 setup=8 requests=640
          node nice slots=1 installed.small=0 requests=50 }""")


def test_a_type_in_brackets_is_no_unit_of_slots(imported):
    text = "name,parent,kind,capacity,cost,slots,Slots (big)\nbig,,server,9,1,,\na,,,,,4,1"
    root = imported("t.csv", text).instance.root
    assert (root.slots, root.slots_by_type) == (4, {"big": 1})


@pytest.mark.parametrize(
    ("heading", "row", "cause"),
    [
        ("installed.tiny", "a,,,,,2,1", 'row 3: no server is named "tiny"'),
        ("installed.s", "a,,,,,2,3", "more servers installed than slots"),
        ("installed.s", "a,,,5,,2,", "both"),
        ("installed.s", "a,,,,,1.5,", "whole"),
        ("installed.s,installed_s", "a,,,,,2,1,0", "both give installed.s"),
    ],
)
def test_bad_servers(refusal, heading, row, cause):
    assert cause in refusal("t.csv", f"name,parent,kind,capacity,cost,slots,{heading}\ns,,server,9,1,,\n{row}")


def test_numbers_that_a_row_or_a_node_cannot_take_get_a_warning(imported):
    text = "name,parent,kind,capacity,cost,slots,installed,sites\ns,,server,9,1,4,,\n,,budget,,50,,,3\na,,,,,2,1,"
    network = imported("t.csv", text)
    assert network.instance.budget == Budget(sites=3)
    for warning in '"slots" of server rows', '"cost" of budget rows', 'name it "installed.TYPE"':
        assert warning in network.warnings


def test_an_inventory_s_slots_and_disks_are_something_else(imported):
    network = imported("t.csv", "name,parent,capacity,slots,slot,disk,setup,installed\na,,5,48,3,SSD,done,2019-04-01")
    assert network.instance == loads("node a capacity=5 requests=1")
    assert '"slots" is not used, as no server is declared' in network.warnings


def test_a_price_list_and_options_equip_a_graph(imported, save):
    options = "--servers", save("prices.csv", PRICES), "--slots", "2", "--setup", "8"
    network = imported("links.csv", LINKS, *options)
    assert network.instance.servers == (
        ServerType("small", 20, Fraction("14.5"), 500),
        ServerType("large", 120, 52, 2000),
    )
    assert {(node.slots, node.setup, node.cost, node.disk) for node in network.instance.nodes} == {(2, 8, 0, UNLIMITED)}
    assert 'server columns with numbers not used: "Watts"' in network.warnings


def test_an_option_yields_to_a_key_of_the_other_kind(imported, refusal):
    network = imported("t.csv", "name,parent,kind,capacity\na,,node,9\nb,a,node,", "--slots", "2")
    assert (network.column("slots"), network.column("capacity")) == ({"a": None, "b": 2}, {"a": 9, "b": 0})
    assert "--disk: not for" in imported("links.csv", LINKS, "--slots", "2", "--disk", "9").warnings
    assert "never both" in refusal("links.csv", LINKS, "--slots", "2", "--capacity", "9")


def test_a_mistake_in_a_price_list_names_that_file(refusal, save):
    prices = save("prices.csv", "name,capacity,cost\nsmall,20,-1")
    assert f"row 2 of {prices}" in refusal("links.csv", LINKS, "--servers", prices, "--slots", "1")


def test_a_price_list_on_a_sheet_of_the_same_workbook(imported, tmp_path):
    sites = [["name", "parent", "capacity", "cost", "slots"], ["a", None, 5, 1, None], ["b", "a", None, None, 2]]
    book = workbook(sites, [["type", "capacity", "cost"], ["small", 20, 14]])
    network = imported("t.xlsx", book, "--servers", tmp_path / "t.xlsx")
    assert network.instance.servers == (ServerType("small", 20, 14),)
    assert "sheet" not in network.warnings
