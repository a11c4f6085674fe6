"""`units`, `lat` and `lon`, which change no answer."""

from dataclasses import replace
from fractions import Fraction

import pytest

from replica_dsl import Builder, dumps, loads, override, solve
from replica_dsl.language import analyse
from replica_dsl.language.formatter import formatted
from replica_dsl.language.source import Source
from replica_solvers.model import Units, features_of

LABELLED = """units requests="Gbit/s" latency=ms cost="€"

node paris capacity=9 lat=48.86 lon=2.35 {
  client lima requests=4 lat=-12.05 lon=-77
}
"""


def test_labels_are_read_and_written_back():
    instance = loads(LABELLED)
    assert instance.units == Units(requests="Gbit/s", latency="ms", cost="€")
    assert (instance.clients[0].lat, instance.clients[0].lon) == (Fraction("-12.05"), -77)
    assert dumps(instance) == LABELLED
    assert analyse(LABELLED).instance == instance
    assert features_of(instance) == set()


def test_a_unit_needs_no_quotes_and_keeps_its_case():
    assert formatted(Source("", LABELLED.replace('"', "").replace("units", "UNITS"))) == LABELLED


def test_builder_and_override_take_labels():
    builder = Builder().units(requests="Gbit/s", latency="ms", cost="€").node("paris", capacity=9, lat=48.86, lon=2.35)
    assert builder.client("lima", "paris", requests=4, lat=-12.05, lon=-77).build() == loads(LABELLED)
    changed = override(loads(LABELLED), "units cost=USD", "node paris lon=-1")
    assert (changed.units.cost, changed.units.latency, changed.root.lon) == ("USD", "ms", -1)
    assert solve(replace(changed, policy="closest")).instance.units == changed.units


@pytest.mark.parametrize(
    "text",
    [
        "node a capacity=9 { client units requests=5 }",
        "node a capacity=9 { client\nunits requests=5 }",
        "node units capacity=9\nclient b parent=\nunits requests=5",
    ],
)
def test_a_vertex_may_be_named_units(text):
    instance = loads(text)
    assert ("units" in instance.by_name, instance.units, instance.clients[0].requests) == (True, Units(), 5)
    assert '"' not in formatted(Source("", text))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("lat=91 lon=0", "lat is in degrees from -90 to 90"),
        ("lat=0 lon=-180.5", "lon is in degrees from -180 to 180"),
        ("lat=48N lon=0", "lat is in degrees"),
        ("lat=--4 lon=0", "lat is in degrees"),
        ("lat=4", "has lat but no lon"),
        ("latitude=4", 'has no key "latitude"'),
        ("units requests=5", "is no unit"),
        ("units cost=EUR units cost=USD", "units is given twice"),
    ],
)
def test_a_wrong_label_is_named(text, message):
    assert any(message in each.message for each in analyse(f"node a capacity=1 requests=1 {text}").diagnostics)
