from datetime import datetime
from fractions import Fraction

import pandas as pd
import pytest

import replica_dsl as rpl
from tests.exchange.hostile import workbook

NETWORK = "name,parent,capacity\norigin,,50\nparis,origin,\nlyon,origin,\n"
MEANT = {"paris": {"noon": 4, "night": 1}, "lyon": {"noon": Fraction(5, 2), "night": 0}}


def by_time(network):
    return {name: values for name, values in network.column("requests_in").items() if values}


@pytest.fixture
def hours(imported, save):
    return lambda table, *options, network=NETWORK, name="n.csv": imported(
        name, network, "--scenarios", save("hours", table), *options
    )


@pytest.mark.parametrize(
    ("table", "layout"),
    [
        ("site,noon,night\nparis,4,1\nlyon,2.5,0\n", "a vertex a row"),
        (",requests@noon,requests@night\nPARIS,4,1\nlyon,2.5,0\n", "a vertex a row"),
        ("Traffic in May\n\nid;Ville;noon;night\n7;paris;4;1\n8;lyon;2,5;0\n", "a vertex a row"),
        ("time,paris,lyon\nnoon,4,2.5\nnight,1,0\n", "a scenario a row"),
        (",paris,lyon\nnoon,4,2.5\nnight,1,0\n", "a scenario a row"),
        ("site,time,value\nparis,noon,4\nparis,night,1\nlyon,noon,2.5\nlyon,night,0\n", "a value a row"),
        ("Hour\tTraffic\tPoP\nnoon\t4\tparis\nnoon\t2.5\tlyon\nnight\t1\tparis\nnight\t0\tlyon\n", "a value a row"),
        (workbook([["when", "paris", "lyon"], ["noon", 4, 2.5], ["night", 1, 0]]), "a scenario a row"),
    ],
)
def test_each_layout_is_understood_and_named(hours, table, layout):
    network = hours(table)
    assert by_time(network) == MEANT
    assert [scenario.name for scenario in network.instance.scenarios] == ["noon", "night"]
    assert (f"read {layout}" in network.said, network.warnings) == (True, "")


def test_a_week_of_hours_with_the_date_apart(hours):
    rows = [f"2024-05-0{1 + at // 24},{at % 24},{site},{at}" for site in ("paris", "lyon") for at in range(168)]
    network = hours("\n".join(["date,hour,site,requests", *rows]))
    assert len(network.instance.scenarios) == 168
    assert by_time(network)["lyon"]["2024-05-07 23"] == 167


def test_day_and_night_are_scenarios_and_no_time(hours):
    assert by_time(hours("site,day,night\nparis,4,1\nlyon,2,0"))["paris"] == {"day": 4, "night": 1}


@pytest.mark.parametrize(
    ("table", "paris", "warning"),
    [
        (
            "site,a,b,c\nparis,4,,NA\nlyon,1,1,1",
            {"a": 4, "b": 4, "c": 4},
            'filled 2 of 6 values with the vertex\'s greatest: "paris" at "b"',
        ),
        ("site,time,value\nparis,a,4\nlyon,a,1\nlyon,b,9", {"a": 4, "b": 4}, "filled 1 of 4 values"),
        ("time,paris,lyon\na,4,1\nb,,", {"a": 4}, 'left out "b", for which no vertex has a value'),
        ("time,paris,lyon\na,4,", {"a": 4}, 'no values for "lyon", so 0 in every scenario'),
        ("time,paris,lyon,atlantis\na,4,1,2", {"a": 4}, '1 name matching no vertex: "atlantis"'),
        ("site,a,b,Total\nparis,4,1,5\nlyon,1,1,2", {"a": 4, "b": 1}, 'left out "Total" as a total'),
        ("time,paris,lyon\na,4,1\nMax,4,1", {"a": 4, "Max": 4}, 'kept "Max"'),
        ("time,paris,lyon\n2:00,4,1\n2:00,3,1", {"2:00": 4, "2:00.2": 3}, "a time is repeated"),
        ("site,time,value\nparis,a,4\nparis,a,1\nlyon,a,1", {"a": 5}, 'given twice, as for "paris" at "a"'),
        ("site,time,value\nparis,a,4\nlyon,A,1\nTotal,,5", {"a": 4}, "left out row 4 as a total"),
        ("Where,,What\nsite,time,value\nparis,a,4\nlyon,a,1", {"a": 4}, "skipped 1 row above the header"),
        ("site,lat,capacity,a\nparis,48,9,4\nlyon,45,9,1", {"a": 4}, 'columns not used: "lat" and "capacity"'),
        ("x,y,z\nparis,1,4\nparis,2,3\nlyon,1,1\nlyon,2,1", {"1": 4, "2": 3}, 'read "y" as the time'),
    ],
)
def test_what_is_guessed_or_left_out_gets_a_warning(hours, table, paris, warning):
    network = hours(table)
    assert by_time(network)["paris"] == paris
    assert warning in network.warnings


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("site,a\nrome,1", "no name in the scenario table matches a vertex"),
        ("site,a,b\nparis,1,-1", 'row 2: "b": requests cannot be -1'),
        ("site,a\nparis,1\nlyon,#DIV/0!", 'row 3: "a": "#DIV/0!" is not a number'),
        ("site,time,value (%)\nparis,a,50", "percentages"),
        ("site,a,a\nparis,1,1", 'two columns are named "a"'),
        ("paris,noon,4\nlyon,noon,2", "put a header above it"),
        ("x,paris,lyon\nparis,0,1\nlyon,1,0", "both the rows and the columns are named like vertices"),
        ("site,time,in,out\nparis,a,1,2\nparis,b,1,2", 'the values could be any of "in" and "out"'),
        ("site,a\nparis,1\n,2", 'row 3: the column "site" is empty'),
        ("site,a\nparis,", "no number for any vertex"),
        ("paris", "no table with two columns"),
    ],
)
def test_what_cannot_be_read_is_refused(refusal, save, table, cause):
    said = refusal("n.csv", NETWORK, "--scenarios", save("hours.csv", table))
    assert "hours.csv: error: " in said
    assert cause in said


def test_columns_can_be_named(hours):
    table = "site,when,in,out\nparis,a,1,2\nlyon,a,3,4"
    network = hours(table, "--column", "scenarios.time=when", "--column", "scenarios.requests=out")
    assert by_time(network) == {"paris": {"a": 2}, "lyon": {"a": 4}}


@pytest.mark.parametrize("table", ["node,0,1\n1,5,6\n2,7,8", "hour,1,2\n0,5,7\n1,6,8"])
def test_numbered_vertices_are_told_from_hours_by_the_first_heading(hours, table):
    network = hours(table, network="name,parent,capacity\n0,,50\n1,0,\n2,0,")
    assert by_time(network) == {"1": {"0": 5, "1": 6}, "2": {"0": 7, "1": 8}}


def test_a_network_in_the_language_keeps_all_but_its_scenarios(hours):
    text = """units requests=Gbps survive site scenario old scenario noon weight=2
    node origin capacity=50 protected=true { client paris requests@old=1 requests@noon=1 client lyon requests=3 }"""
    network = hours("site,noon (Mbps)\nparis,2500", "--qos", "4", network=text, name="n.rpl")
    meant = """units requests=Gbps survive site scenario noon weight=2 default client qos=4
    node origin capacity=50 protected=true { client paris requests@noon=2.5 client lyon requests=3 }"""
    assert network.instance.clients == rpl.loads(meant).clients
    assert (network.instance.scenarios, network.instance.survive.loss) == ((("noon", 1, 2),), "site")
    for warning in 'own scenarios: "old"', "from Mbps to Gbps", '"lyon", whose own requests hold':
        assert warning in network.warnings


def test_a_data_frame_with_times_as_its_index(save):
    times = [datetime(2024, 5, 1, hour) for hour in (0, 1)]
    frame = pd.DataFrame({"paris": [4, 1], "lyon": [2.5, 0]}, index=times)
    for each in frame, frame.T, frame.stack().rename_axis(["time", "site"]).rename("value"):
        instance = rpl.from_table(save("n.csv", NETWORK), scenarios=each)
        assert instance.by_name["lyon"].requests_in == {"2024-05-01 00:00:00": 2.5, "2024-05-01 01:00:00": 0}


def test_the_network_s_own_table_may_have_the_new_keys(imported):
    table = """name,parent,kind,capacity,requests@Noon,requests@noon,Protected,transit,late
    ,,budget,,,,,,5%
    origin,,,50,,,yes,,
    paris,origin,,,1,2,,0.5,"""
    network = imported("n.csv", table)
    assert by_time(network) == {"paris": {"Noon": 1, "noon": 2}}
    assert (network.instance.root.protected, network.instance.budget.late) == (True, Fraction(1, 20))
    assert network.column("transit")["paris"] == 0.5
    assert 'read "transit" as the price' in network.warnings


def test_columns_that_only_share_a_name_with_a_key_are_not_read(imported):
    network = imported("n.csv", "name,parent,capacity,protected,transit\na,,5,1+1,\nb,a,5,ring,Cogent")
    assert (network.column("protected"), network.column("transit")) == ({"a": False, "b": False}, {"a": 0, "b": 0})


def test_a_price_of_transit_follows_the_unit_of_the_requests(imported, refusal):
    table = "name,parent,capacity,cost (EUR),requests (Gbps),Transit (EUR/Mbps)\na,,5,3,,\nb,a,,,2,0.4"
    network = imported("n.csv", table)
    assert (network.column("transit")["b"], "a price for each Gbps" in network.warnings) == (400, True)
    assert "the requests are in" in refusal("n.csv", table.replace("Gbps", "req/s"))
