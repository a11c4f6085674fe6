"""Scenarios, failures, late requests and transit, in the language and in the model."""

import pickle
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given

import replica_dsl as rpl
from replica_dsl.checker.cost import Terms
from replica_dsl.language import analyse
from replica_dsl.language.formatter import formatted
from replica_dsl.language.plain import read_plain
from replica_dsl.language.source import Source
from replica_solvers.model import Assignment, Budget, Failover, Loss, Objective, Placement, Survive, features_of
from tests.cli import command_line
from tests.strategies import DESIGNS, EXTENSIONS, LIMITS, instances

HOURS = """scenario noon
scenario "8:00" growth=1.5 weight=0
survive server qos=false
budget late=5%
default client requests=2 requests@noon=7
node origin slots=2 protected=true {
  client brest requests@"8:00"=3 qos=4 transit=0.3
  client caen requests=1
}
server small capacity=9 cost=1
"""
ONE = "node a capacity=9 protected=true { node b capacity=9 requests=1 } "


def demands(instance):
    each = {name: instance.in_scenario(name) for name in instance.scenario_names}
    return {name: [client.requests for client in one.clients] for name, one in each.items()}


def test_own_requests_come_before_any_default_and_growth_multiplies_all():
    instance = rpl.loads(HOURS)
    assert demands(instance) == {"noon": [7, 1], "8:00": [Fraction(9, 2), Fraction(3, 2)]}
    assert (instance.survive, instance.budget.late) == (Survive(Loss.SERVER, qos=False), Fraction(1, 20))


def test_both_readers_and_the_formatter_agree():
    assert read_plain(Source("", HOURS)).vertices == analyse(HOURS).network.vertices
    assert (
        formatted(Source("", HOURS.replace("requests@noon", 'Requests@"noon"').replace("survive", "SURVIVE"))) == HOURS
    )


@given(instances(LIMITS + EXTENSIONS + DESIGNS))
def test_what_is_written_is_read_back(instance):
    assert rpl.loads(rpl.dumps(instance)) == instance


def test_a_scenario_alone_keeps_the_step_and_takes_its_weight():
    instance = rpl.override(rpl.loads(HOURS), "minimize read=2 late=3", "scenario noon weight=0.5")
    noon = instance.in_scenario("noon")
    assert (noon.step, noon.scenarios, replace(noon, coarsest_step=1).step) == (Fraction(1, 10), (), 1)
    assert (noon.objective.read, noon.objective.late) == (1, Fraction(3, 2))


def test_shares_apply_in_a_scenario_and_growth_rounds_up():
    instance = rpl.loads(
        "object x share=0.5 object y scenario s growth=0.333333333 node a capacity=9 requests@s=4 requests.y=0.1"
    )
    root = instance.in_scenario("s").root
    assert [root.for_object(name).requests * 10**9 for name in "xy"] == [666666666, 33333334]
    assert instance.step == Fraction(1, 10**9)


@pytest.mark.parametrize(
    ("text", "features"),
    [
        (ONE + "scenario s", {"scenario"}),
        (ONE, set()),
        (ONE + "survive site qos=false", {"survive"}),
        (ONE + "survive site default node protected=true", set()),
        (ONE + "budget late=0", set()),
        (ONE + "minimize storage=1 late=0 default node qos=1", {"late", "qos"}),
        (ONE + "scenario s client c parent=a requests@s=1 qos=1", {"scenario", "qos"}),
        (ONE + "default node transit=1", {"transit"}),
        (ONE + "default node transit=1 minimize storage=0", set()),
        ("node a capacity=1 transit=1 minimize transit=1", set()),
    ],
)
def test_a_feature_is_used_where_it_can_change_the_answer(text, features):
    assert features_of(rpl.loads(text)) == features


def test_the_new_words_are_not_reserved():
    text = 'object "a@b" node\nscenario capacity=1 node survive parent=scenario capacity=1\nclient\nlate parent=survive'
    instance = rpl.loads(text + ' requests."a@b"=2')
    assert [vertex.parent for vertex in instance.vertices] == [None, "scenario", "survive"]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("scenario noon client c parent=a requests@non=1", 'no scenario is named "non"; did you mean "noon"?'),
        ("client c parent=a requests@noon=1", "declare it: scenario noon"),
        ("scenario noon client c parent=a requests.noon=1", "that is a scenario: write requests@noon"),
        ("scenario s scenario t client c parent=a requests@s=1", 'client "c" has no requests in scenario "t"'),
        ("scenario s client c parent=a requests=1 qos@s=1", "qos is the same in every scenario"),
        ("scenario s object x client c parent=a requests.x@s=1", "an object or a scenario after it, not both"),
        ("scenario s scenario s", 'scenario "s" is given twice'),
        ("survive link", "what fails is site or server"),
        ("survive site survive server", "survive is given twice"),
        ("budget late=5", "did you mean 5%?"),
        ("budget late=101%", "late is at most 1, or 100%"),
        ("budget late=unlimited", "write it as 5% or 0.05"),
        ("scenario s scenario t", 'scenario "t" has the same demand as "s"'),
        ("survive site default node protected=true", "nothing can fail"),
        ("survive server", "no node has slots for two servers"),
        ("budget late=5%", "no request can be late"),
        ("minimize storage=1 late=0 default node qos=1", "qos limits nothing"),
        ("minimize storage=1 transit=1", "no link has a price"),
        ("minimize storage=0 default node transit=1", "transit costs nothing here"),
        ("scenario s growth=2 client c parent=a requests@s=3 bandwidth=5", "they need 6"),
        ("scenario s client c parent=a requests@s=3 qos=0", 'no node can serve "c" within its qos'),
    ],
)
def test_what_is_wrong_or_suspect(text, said):
    [diagnostic] = analyse(ONE + text).diagnostics
    assert said in f"{diagnostic.message}; {diagnostic.hint}"


def test_a_demand_that_only_the_root_can_serve_survives_no_failure():
    [warning] = analyse("survive site node a capacity=9 { client c requests=1 }").diagnostics
    assert warning.hint == 'give "a" protected=true'


def test_the_builder_takes_every_statement():
    built = (
        rpl.Builder()
        .scenario("noon")
        .scenario("8:00", growth=1.5, weight=0)
        .survive("server", qos=False)
        .budget(late="5%")
        .server("small", capacity=9, cost=1)
        .default("client", requests=2, **{"requests@noon": 7})
        .node("origin", slots=2, protected=True)
        .client("brest", "origin", requests_in={"8:00": 3}, qos=4, transit=0.3)
        .client("caen", "origin", requests=1)
    )
    assert built.build() == rpl.loads(HOURS)


@pytest.mark.parametrize(
    ("setting", "old", "new"),
    [
        ("budget late=2.5%", "late=5%", "late=0.025"),
        ("survive site", "survive server", "survive site"),
        ("survive none", "survive server qos=false", ""),
        ("scenario noon growth=2", "scenario noon", "scenario noon growth=2"),
        ("scenario final growth=2", "survive", "scenario final growth=2 survive"),
        ("client caen requests@noon=4", "requests=1", "requests=1 requests@noon=4"),
        ("default client requests@noon=4", "noon=7", "noon=4"),
        ("transit=0.3", "requests=1", "requests=1 transit=0.3"),
        ("protected=false", "protected=true", ""),
    ],
)
def test_a_setting_is_as_if_the_file_said_so(setting, old, new):
    from replica_dsl.questions.planning.what_if import WhatIf

    analysis = analyse(HOURS)
    assert WhatIf((setting,)).applied(analysis.instance, analysis.network) == rpl.loads(HOURS.replace(old, new))


@pytest.mark.parametrize(
    ("setting", "said"),
    [
        ("scenario nooon growth=2", 'did you mean "noon"'),
        ("client brest requests=5", "every scenario has requests of its own there"),
        ("late=5%", "budget late=5%"),
        ("survive=site", "write survive site"),
    ],
)
def test_a_setting_that_would_be_read_otherwise_than_meant(setting, said):
    with pytest.raises(rpl.InputError, match=said):
        rpl.override(rpl.loads(HOURS), setting)


def test_growth_reaches_every_scenario():
    assert demands(rpl.override(rpl.loads(HOURS), growth=2)) == {"noon": [14, 2], "8:00": [9, 3]}


def test_survive_is_an_option_of_commands_and_functions():
    text = "node a capacity=9 requests=1"
    assert rpl.override(rpl.loads(text), survive="site") == rpl.loads(text + " survive site")
    placed = rpl.solve(rpl.loads(text))
    assert [bool(rpl.verify(rpl.loads(text), placed, survive=each)) for each in ("none", "site")] == [True, False]
    file = command_line.EXAMPLES / "tutorial.rpl"
    assert "site,,survive" in command_line.rpl("export", file, "--survive", "site", "--format", "csv").stdout


def test_released_tuples_unpack_as_they_did():
    row = Assignment("c", "n", 1, scenario="noon")
    placement = Placement((), (row,), failovers=(Failover("n", "noon", ()),))
    later = [row, placement, Terms(1, 2, 3, late=4), Objective(late=0), Budget(late=1)]
    assert list(map(len, later)) == [4, 3, 3, 4, 2]
    for each in later:
        assert each != type(each)(*each) == tuple(each)
        assert pickle.loads(pickle.dumps(each)) == each == each._replace()
