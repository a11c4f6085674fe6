from fractions import Fraction

import pytest

from replica_solvers.model import UNLIMITED


def table(*headings, values=("7", "3")):
    """A root with 900 under the first heading, and a client with the values under the others."""
    return f"name;parent;{';'.join(headings)}\ntop;;900\nu;top;;{';'.join(values[: len(headings) - 1])}"


@pytest.mark.parametrize(
    ("heading", "key"),
    [
        *((each, "qos") for each in ("qos_ms", "QoS [max. ms]", "qosMs", "QoS..ms.", "qos.ms", "QoS, ms", "Deadline")),
        *((each, "qos") for each in ("max latency", "Max. Latency (ms)", "latency_max_ms", "Latency (max ms)")),
        *((each, "requests") for each in ("Requests.per.s", "requests/s", "Requests..2030.", "Demand (Mbps)")),
        *((each, "bandwidth") for each in ("bandwidth_mbps", "BW", "Link capacity")),
        *((each, "latency") for each in ("Latency (ms to parent)", "delay_ms")),
    ],
)
def test_a_key_under_another_heading(imported, heading, key):
    network = imported("t.csv", table("capacity", heading))
    assert network.column(key)["u"] == 7
    assert not network.instance.objects


@pytest.mark.parametrize(
    "heading", ["SLA", "allowed delay", "qos_gold", "Uplink speed", "Port (Gbps)", "max users", "latency_min"]
)
def test_what_may_be_a_limit_is_not_dropped_with_a_note(imported, heading):
    network = imported("t.csv", table("capacity", heading))
    assert (network.column("qos")["u"], network.column("bandwidth")["u"]) == (UNLIMITED, UNLIMITED)
    assert f'the column "{heading}" is not used, but may be' in network.warnings


def test_the_same_holds_in_a_graph(imported):
    network = imported("g.dot", "digraph { b [qos_ms=4 latency=2 capacty=3]; a -> b [qos=1] }")
    assert network.column("qos")["b"] == 4
    for heading in '"latency"', '"capacty"', 'link attribute "qos"':
        assert f"{heading} is not used, but may be" in network.warnings


def test_other_numbers_get_a_warning_and_other_columns_a_note(imported):
    network = imported("t.csv", table("capacity", "Floor", "Services", values=("3", "web")))
    assert 'columns with numbers not used: "Floor"' in network.warnings
    assert 'note: columns not used: "Services"' in network.said


@pytest.mark.parametrize(
    ("headings", "asked"),
    [
        (["Requests (2025)", "Requests (2030)"], "requests (2030)"),
        (["requests", "Requests (peak)"], "Requests (peak)"),
        (["requests", "requests.1"], "requests.1"),
        (["2025", "2030"], "2030"),
        (["requests.low", "Users [k=1]"], "users"),
    ],
)
def test_an_option_gets_the_heading_that_it_names(imported, headings, asked):
    assert imported("t.csv", table("capacity", *headings), "--requests", asked).column("requests")["u"] == 3


@pytest.mark.parametrize(
    ("headings", "options", "cause"),
    [
        (["qos", "qos.1"], [], '"qos.1" is a second column "qos", renamed by pandas or R; choose one with --qos'),
        (["Requests (2025)", "Requests (2030)"], [], '"Requests (2025)" or "Requests (2030)"; choose one'),
        (["Users (2025)", "Users (2030)"], ["--requests", "users"], '"users" could be any of'),
    ],
)
def test_two_columns_for_one_key(refusal, headings, options, cause):
    assert cause in refusal("t.csv", table("capacity", *headings), *options)


def test_a_suffix_that_declares_an_object_gets_a_warning(imported):
    network = imported("t.csv", table("Capacity (Gbps)", "requests.video (Mbps)", "requests.2"))
    assert [kind.name for kind in network.instance.objects] == ["video", "2"]
    assert network.column("capacity") == {"top": 900_000}
    assert "as the requests for separate objects" in network.warnings


@pytest.mark.parametrize(
    ("capacity", "requests", "expected"),
    [
        ("Capacity (Gbps)", "Requests (Mbit/s)", (900_000, 7)),
        ("capacity_mbps", "requests_gbps", (900, 7000)),
        ("Capacity (MB/s)", "Requests (Mb/s)", (7200, 7)),
        ("Capacity (req/s)", "Requests per minute", (54_000, 7)),
        ("Capacity (k req/s)", "Requests..rps.", (900_000, 7)),
        ("Capacity", "Requests (thousands)", (900, 7000)),
    ],
)
def test_plain_units_are_converted(imported, capacity, requests, expected):
    network = imported("t.csv", table(capacity, requests))
    assert (network.column("capacity")["top"], network.column("requests")["u"]) == expected
    assert "units: converted" in network.warnings


@pytest.mark.parametrize("units", [("Gbps", "Gbit/s, peak 2030"), ("users", "Users"), ("k", "thousands")])
def test_equal_units_change_nothing(imported, units):
    network = imported("t.csv", table(f"Capacity ({units[0]})", f"Requests ({units[1]})"))
    assert (network.column("capacity")["top"], network.column("requests")["u"], network.warnings) == (900, 7, "")


@pytest.mark.parametrize(
    "headings",
    [
        ("Capacity (Gbps)", "Requests (req/s)"),
        ("Capacity (servers)", "Requests (Mbps)"),
        ("Capacity (GB)", "Requests (Gbps)"),
        ("Capacity (100 Mbps)", "Requests (Mbps)"),
        ("Capacity (Gbps per port)", "Requests (Gbps)"),
        ("Capacity", "Latency (km)", "QoS (ms)"),
        ("Capacity", "Latency (ms)", "QoS (hops)"),
    ],
)
def test_other_units_are_refused(refusal, headings):
    assert "cannot be converted" in refusal("t.csv", table(*headings))


def test_units_in_cells_and_in_options(imported):
    text = table("capacity", "Latency (s)", "bandwidth", values=("0,004", "1,5 Gbps"))
    network = imported("t.csv", text, "--qos", "12ms", "--requests", "200 Mbps")
    client = network.instance.clients[0]
    assert (client.latency, client.qos, client.bandwidth, client.requests) == (4, 12, 1500, 200)
    assert 'took the numbers without a unit in "capacity" to be in Mbps' in network.warnings


def test_units_in_another_attribute(imported):
    dot = "digraph { a -> b [LinkSpeed=2.5 LinkSpeedUnits=G]; a -> c [LinkSpeed=622 LinkSpeedUnits=M] }"
    network = imported("g.dot", dot, "--bandwidth", "linkspeed")
    assert network.column("bandwidth") == {"a": UNLIMITED, "b": 2500, "c": 622}
    assert '"LinkSpeed" (with "LinkSpeedUnits") from Gbps to Mbps' in network.warnings


def test_latencies_are_converted_before_the_tree_is_chosen(imported):
    text = "source,target,length,unit\nx,y,2,km\nx,z,300,m\nz,y,400,m"
    assert imported("l.csv", text, "--latency", "length", "--root", "x").column("parent")["y"] == "z"


def test_coordinates_in_a_table_give_milliseconds_in_the_unit_of_qos(imported):
    text = "name,parent,capacity,Lat,Lon,QoS (µs)\nParis,,9,48.85,2.35,\nLyon,Paris,,45.75,4.85,2500"
    assert imported("t.csv", text, "--latency", "geo").column("latency")["Lyon"] == 1964


def test_qos_in_milliseconds_with_no_latency_gets_a_warning(imported):
    assert "each link counts as 1 ms" in imported("t.csv", table("capacity", "qos_ms")).warnings


def test_a_demand_table_has_its_own_unit_and_headings(imported, save):
    demand = save("d.csv", "Town,Gbps 2025,Forecast (Gbps)\nu,1,0.25")
    text = "Town,parent,Capacity (Mbps)\ntop,,900\nu,top,"
    network = imported("t.csv", text, "--demand", demand, "--name", "Town", "--requests", "Forecast (Gbps)")
    assert network.column("requests")["u"] == Fraction(250)


@pytest.mark.parametrize("heading", ["Kapazität", "timeout", "cf_capacity_x", "Min bandwidth", "maxbw"])
def test_numbers_under_any_other_heading_get_a_warning(imported, heading):
    network = imported("t.csv", f"name,parent,capacity,requests,ID,Latitude,{heading}\na,,9,1,7,48.1,3")
    assert [heading in line for line in network.warnings.splitlines()] == [True]


def test_netbox_s_custom_fields_and_a_unit_in_camel_case(imported):
    text = "name,parent,cf_capacity (Mbps),PeakLoadGbps\na,,5000,2"
    root = imported("t.csv", text, "--requests", "PeakLoadGbps").instance.root
    assert (root.capacity, root.requests) == (5000, 2000)
