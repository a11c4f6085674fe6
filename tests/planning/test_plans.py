import json

import pandas as pd
import pytest

import replica_dsl as rpl
from replica_dsl.answers.fixed_plan import FixedPlan
from replica_dsl.exchange.basics.notes import Notes
from replica_dsl.exchange.plans import read_plan
from tests.cli.command_line import rpl as run

SERVERS = """policy multiple
server small capacity=20 cost=14 disk=1
server large capacity=60 cost=30 disk=9
node origin capacity=10 cost=0 pinned=true {
  node Orléans slots=3 setup=5 requests=75
  node "007" slots=2 installed.small=1 requests=18
  node plain capacity=5 { client home requests=4 }
}
"""
CATALOGUE = SERVERS + "object film share=0.75\nobject news share=0.25\n"


def read(tmp_path, table, network=SERVERS):
    (path := tmp_path / "plan.csv").write_bytes(table if isinstance(table, bytes) else table.encode())
    plan = read_plan(path, rpl.loads(network), notes := Notes()).plan
    held = {node: sorted(filter(None, kinds)) for node, kinds in plan.held.items() if node != "origin"}
    return held, {(row.node, row.server): row.count for row in plan.servers}, notes.warnings


@pytest.mark.parametrize("network", [SERVERS, CATALOGUE])
@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_whatever_solve_writes_is_read_back_as_its_plan(tmp_path, network, suffix):
    result, written = tmp_path / "result.json", tmp_path / f"plan.{suffix}"
    result.write_text(run("solve", "-", "--json", "-o", written, stdin=network).stdout, encoding="utf-8")
    plans = [read_plan(path, rpl.loads(network), notes := Notes()).plan for path in (result, written)]
    assert (plans[0].held, set(plans[0].servers), notes) == (plans[1].held, set(plans[1].servers), [])
    found = json.loads(run("assess", "-", written, "--json", stdin=network).stdout)
    assert (found["format"], found["status"], found["changes"]) == ("rpl-assessment/1", "feasible", [])
    assert found["cost"] == found["optimum"] == json.loads(result.read_bytes())["cost"]


@pytest.mark.parametrize(
    "table",
    [
        "node,server,count\nOrléans,small,2\nplain,,\n",
        "Site;Server type;Qty\r\norléans;Small;2,0\r\nplain;-;1\r\n".encode("utf-8-sig"),
        "node\tserver\nOrléans\tsmall\nOrléans\tsmall\nplain\t\n".encode("utf-16"),
        "node,server,count\nOrléans,small,1\nOrléans,small,1\nOrléans,large,0\n007,small,0\nplain,,\n",
        'node,servers\nOrléans,"2 × small, 1 installed"\nplain,\n',
    ],
)
def test_a_table_is_read_in_its_usual_forms(tmp_path, table):
    assert read(tmp_path, table) == ({"Orléans": [], "plain": []}, {("Orléans", "small"): 2}, [])


def test_a_site_with_no_servers_named_keeps_those_that_are_installed(tmp_path):
    assert read(tmp_path, "node\n007\n") == ({"007": []}, {("007", "small"): 1}, [])


def test_without_objects_named_a_site_holds_them_all(tmp_path):
    assert read(tmp_path, "node,server\nOrléans,large\n", CATALOGUE)[0] == {"Orléans": ["film", "news"]}


def test_servers_that_are_repeated_beside_each_object_count_once(tmp_path):
    table = "node,server,count,object\nOrléans,large,2,film\nOrléans,large,2,news\nplain,,,news\n"
    assert read(tmp_path, table, CATALOGUE) == (
        {"Orléans": ["film", "news"], "plain": ["news"]},
        {("Orléans", "large"): 2},
        [],
    )


def test_a_count_that_is_missing_is_one_with_a_warning(tmp_path):
    _, servers, (warning,) = read(tmp_path, "node,server,count\nOrléans,small,2E+00\nOrléans,large,n/a\n")
    assert (list(servers.values()), warning) == ([2, 1], "took the missing count to be 1 in row 3")


def test_a_column_that_is_passed_over_is_named(tmp_path):
    assert '"units"' in read(tmp_path, "node,server,units\nOrléans,small,2\n")[2][0]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("", 'no column is headed "node"'),
        ("place\nplain\n", 'no column is headed "node"'),
        ("node\nplian\n", 'row 2: no node is named "plian"; did you mean "plain"'),
        ("node\nhome\n", "is a client"),
        ("node\nOrléans\n", "gives no servers"),
        ("node,server\n,small\n", "names no node"),
        ("node,server\nOrléans,huge\n", 'no server is named "huge"'),
        ("node,server,count\nOrléans,small,1.5\n", "whole number"),
        ("node,server,count\nOrléans,small,-1\n", "whole number"),
        ("node,server,count\nOrléans,,2\n", "no type of server"),
        ("node,object\nplain,radio\n", 'no object is named "radio"'),
        ("node,titles\nplain,1\n", "does not name them"),
        ("node,server,count,object\nOrléans,large,2,film\nOrléans,large,1,news\n", "another count"),
        ('{"status": "infeasible"}', "holds no plan"),
        ('{"replicas": [', "plan.csv"),
    ],
)
def test_a_bad_plan_is_refused_with_its_place(tmp_path, table, message):
    with pytest.raises(rpl.InputError, match=message) as refusal:
        read(tmp_path, table, CATALOGUE)
    assert str(refusal.value).startswith(str(tmp_path))


def test_in_python_a_plan_may_be_a_result_its_json_a_frame_or_names():
    instance = rpl.loads(SERVERS)
    result = rpl.solve(instance)
    expected = FixedPlan.behind(result.placement)
    for plan in result, result.to_json(), json.loads(result.to_json()), result.table("sites"), result.table("servers"):
        found = rpl.assess(instance, plan)
        assert (found.plan.held, set(found.plan.servers)) == (expected.held, set(expected.servers))
    found = rpl.assess(instance, pd.DataFrame({"node": ["Orléans"], "server": ["large"], "count": [2.0]}))
    assert repr(found) == "<Assessment infeasible under multiple: optimum 49, growth 0.454, 2 sites>"
    assert found.table().to_dict("list") == {
        "node": ["Orléans", "origin"],
        "unserved": [87, 22],
        "at_least": [87, 22],
        "exact": [True, True],
    }
    assert "The plan does not work" in found._repr_html_()
    assert set(rpl.assess(instance, ["plain"]).plan.held) == {"origin", "plain"}


def test_the_policy_is_the_one_asked_for_or_the_network_s_or_the_result_s():
    instance = rpl.loads("node r capacity=1 requests=1")
    result = rpl.solve(instance, "upwards")
    assert (rpl.assess(instance, result).policy, rpl.assess(instance, result, "closest").policy) == (
        "upwards",
        "closest",
    )
    with pytest.warns(UserWarning, match="made under upwards"):
        assert rpl.assess(rpl.override(instance, "policy multiple"), result).policy == "multiple"


def test_the_exit_code_is_the_plan_s(tmp_path):
    (plan := tmp_path / "plan.csv").write_text("node\nplain\n")
    done = run("assess", "-", plan, stdin=SERVERS)
    assert done.exit_code == 1
    assert "83 of the 97 requests (85.57%) cannot be served." in done.stdout
    assert 'note: added to the plan what the network pins: "origin"' in done.stderr
    assert run("assess", "-", plan, "--growth", 0.1, stdin=SERVERS).exit_code == 0
