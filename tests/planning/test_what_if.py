import json
from fractions import Fraction

import pytest

import replica_dsl as rpl
from tests.cli.command_line import OVERLOADED, TUTORIAL
from tests.cli.command_line import rpl as run

TEXT = """policy closest
minimize storage=2 read=1
budget storage=500
server small capacity=20 cost=14
object film share=0.75
object news share=0.25
default client latency=2
node origin capacity=100 {
  node lyon slots=2 installed.small=1 requests=4 { client "Le Puy" requests=8 requests.news=1 qos.news=9 }
  node nice capacity=30 cost=30 { client idle requests=0 latency=5 }
}
"""


def edited(*pairs):
    text = TEXT
    for old, new in zip(pairs[::2], pairs[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    return rpl.loads(text)


@pytest.mark.parametrize(
    ("setting", "edits"),
    [
        ("qos=5", ["requests=4", "requests=4 qos=5", "requests=8", "requests=8 qos=5"]),
        ("qos.film = 5", ["requests=4", "requests=4 qos.film=5", "requests=8", "requests=8 qos.film=5"]),
        ("requests=2", ["requests=4", "requests=2", "requests=8", "requests=2"]),
        (
            "bandwidth=7",
            [
                "default",
                "default node bandwidth=7 default client bandwidth=7 default",
                "100",
                "100 bandwidth=unlimited",
            ],
        ),
        ("setup=3 service=1", ["default", "default node setup=3 service=1 default"]),
        ("slots=3", ["slots=2", "slots=3"]),
        ("capacity=50", ["capacity=100", "capacity=50", "capacity=30", "capacity=50"]),
        ("node origin capacity=200", ["capacity=100", "capacity=200"]),
        ("node origin capacity=unlimited", ["capacity=100", "capacity=unlimited cost=100"]),
        ("node origin slots=1", ["capacity=100", "slots=1"]),
        ("node lyon capacity=9", ["slots=2 installed.small=1", "capacity=9"]),
        ("node lyon pinned=true slots.small=1", ["slots=2", "slots=2 pinned=true slots.small=1"]),
        ('client "Le Puy" requests.news=3', ["requests.news=1", "requests.news=3"]),
        ("budget sites=20", ["storage=500", "storage=500 sites=20"]),
        ("budget storage=unlimited", ["budget storage=500", ""]),
        ("minimize read=0.5", ["read=1", "read=0.5"]),
        ("policy Multiple", ["closest", "multiple"]),
        ("object film space=4", ["film share", "film space=4 share"]),
        ("server small cost=9", ["cost=14", "cost=9"]),
        ("server big capacity=90 cost=40", ["cost=14", "cost=14 server big capacity=90 cost=40"]),
        ("node lyon setup=1 budget sites=2", ["slots=2", "slots=2 setup=1", "storage=500", "storage=500 sites=2"]),
    ],
)
def test_a_setting_does_what_the_edit_of_the_file_would(setting, edits):
    instance = rpl.loads(TEXT)
    assert rpl.override(instance, setting) == edited(*edits)
    assert instance == rpl.loads(TEXT)


def test_a_vertex_can_be_moved():
    assert rpl.override(rpl.loads(TEXT), "node nice parent=lyon").by_name["nice"].parent == "lyon"


def test_growth_multiplies_every_demand_after_the_settings():
    grown = rpl.override(rpl.loads(TEXT), "node lyon requests=10", growth=1.3)
    assert grown == edited("requests=4", "requests=13", "requests=8", "requests=10.4", "news=1", "news=1.3")


def test_growth_rounds_up_what_a_file_could_not_hold():
    grown = rpl.override(rpl.loads("node r capacity=1 requests=0.000000001"), growth=0.1 + 0.2)
    assert grown.root.requests == Fraction(1, 10**9)


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("", "gives no value"),
        ("qos", "gives no value"),
        ("qos=", "qos"),
        ("qso=5", 'did you mean "qos"'),
        ("qos=5ms", "has a unit"),
        ("qos=-1", "negative"),
        ("qos=5 qos=6", "twice"),
        ("qos.flim=5", 'did you mean "film"'),
        ("sites=20", "write budget sites=20"),
        ("policy=multiple", "write policy multiple"),
        ("policy nearest", "closest"),
        ("node lyom pinned=true", 'did you mean "lyon"'),
        ("node idle qos=1", "write client idle"),
        ("client lyon qos=1", "write node lyon"),
        ("node lyon { client x requests=1 }", "braces"),
        ("node lyon slots=0", "1 servers installed"),
        ("node lyon requests=+20", "reads as a change"),
        ("qos = +1", "reads as a change"),
        ("node lyon slots=1.5", "whole number"),
        ("node lyon disk=3", "server NAME disk="),
        ("node nice slots=1 capacity=3", "both slots and capacity"),
        ("node nice installed.small=1", "has no slots"),
        ("node origin parent=lyon", "root"),
        ("server smal cost=1", 'did you mean "small"'),
        ("server huge cost=1", "needs capacity and cost"),
        ("object radio share=1", 'no object is named "radio"'),
        ("default client qos=1", "write the key alone"),
    ],
)
def test_a_bad_setting_is_refused_with_what_to_do(setting, message):
    with pytest.raises(rpl.InputError, match=f"^cannot set .*{message}"):
        rpl.override(rpl.loads(TEXT), setting)


@pytest.mark.parametrize("growth", [-1, float("nan"), float("inf"), "much", 10**15])
def test_a_bad_growth_is_refused(growth):
    with pytest.raises(rpl.InputError, match="growth"):
        rpl.override(rpl.loads(TEXT), growth=growth)


def test_the_command_line_can_set_a_default():
    exported = run("export", "-", "--format", "csv", "--set", "default client latency=3", stdin=TEXT).stdout
    assert exported == run("export", "-", "--format", "csv", stdin=TEXT.replace("latency=2", "latency=3")).stdout


@pytest.mark.parametrize("command", ["solve", "verify", "explain", "draw", "compare", "bound"])
def test_every_command_that_solves_takes_the_options(command):
    text = "node r capacity=10 { client a requests=4 }"
    assert run(command, "-", "--growth", 3, stdin=text).exit_code == (command != "verify")
    assert run(command, "-", "--growth", 3, "--set", "capacity=12", stdin=text).exit_code == 0
    assert run(command, "-", "--set", "capacty=12", stdin=text).exit_code == 2
    assert "write 1.3" in run(command, "-", "--growth", "30%", stdin=text).stderr


def test_a_certificate_holds_only_with_the_same_options(tmp_path):
    proof = tmp_path / "proof.json"
    assert run("solve", TUTORIAL, "--growth", 0.5, "--certificate", proof).exit_code == 0
    assert run("verify", TUTORIAL, proof, "--growth", 0.5).exit_code == 0
    assert run("verify", TUTORIAL, proof).exit_code == 1


def test_a_value_that_was_set_has_no_line_and_the_hint_repeats_the_options():
    options = ["--set", "node paris capacity=90"]
    conflict = json.loads(run("explain", OVERLOADED, *options, "--json").stdout)["conflict"]
    assert {row["key"]: row["line"] for row in conflict if row["vertex"] == "paris"} == {
        "capacity": None,
        "bandwidth": 4,
    }
    assert "--set 'node paris capacity=90' --growth 1.1" in run("solve", OVERLOADED, *options, "--growth", 1.1).stdout
