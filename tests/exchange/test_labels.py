"""Import keeps the units of the headings, and the coordinates."""

from fractions import Fraction

import pytest

from replica_solvers.model import Units


def test_the_units_are_those_that_the_numbers_were_brought_to(imported):
    network = imported("t.csv", "name,parent,capacity (Gbps),requests (Mbps),setup (k€),qos (ms)\na,,1,5,2,3\n")
    assert network.instance.units == Units(requests="Mbps", latency="ms", cost="k€")
    assert (network.instance.root.capacity, "setup" in network.warnings) == (1000, False)


@pytest.mark.parametrize("heading", ["capacity", "capacity (2030)", "capacity (busy evening)", "capacity (thousands)"])
def test_what_is_no_known_unit_names_none(imported, heading):
    assert imported("t.csv", f"name,parent,{heading},requests\na,,9,1\n").instance.units == Units()


def test_a_network_s_own_units_are_kept_and_another_is_warned_of(imported, save):
    demand = save("demand.csv", "name,requests (Mbps)\na,5\n")
    network = imported("n.rpl", "units requests=Gbps cost=EUR node a capacity=9", "--demand", demand)
    assert network.instance.units == Units(requests="Gbps", cost="EUR")
    assert "neither was converted" in network.warnings


def test_coordinates_are_kept_where_they_are_degrees(imported):
    table = "name;parent;capacity;Latitude;Longitude\na;;9;48,39;-4,49\nb;a;9;0;350\nc;a;9;;\nd;a;9;6861000;652000\n"
    network = imported("t.csv", table)
    places = [(vertex.lat, vertex.lon) for vertex in network.instance.vertices]
    assert places == [(Fraction("48.39"), Fraction("-4.49")), (0, -10), (None, None), (None, None)]
    assert 'lat, lon: left out for "d"' in network.warnings


@pytest.mark.parametrize(
    ("written", "lon"),
    [("−4.5", -4.5), ("4.5° W", -4.5), ("w 4.5", -4.5), ("４．５E", 4.5), ("-4.5 W", None), ("4.5 S", None)],
)
def test_a_hemisphere_may_be_a_sign_or_a_letter(imported, written, lon):
    assert imported("t.csv", f"name,parent,capacity,lat,lon\na,,9,3 N,{written}\n").instance.root.lon == lon


def test_lat_alone_is_no_place(imported):
    assert imported("t.csv", "name,parent,capacity,lat\na,,9,3\n").instance.root.lat is None
