import json
import re
import zipfile

import openpyxl
import pandas as pd
import pytest

import replica_dsl as rpl
from replica_dsl.answers.fixed_plan import FixedPlan
from replica_dsl.exchange.basics.notes import Notes
from replica_dsl.exchange.plans.reading import read_plan
from tests.cli.command_line import rpl as run
from tests.exchange.hostile import workbook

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


@pytest.mark.parametrize(
    ("table", "warning"),
    [
        ("Site,Small,Large,Notes\nOrléans,2,0,new\n007,0,,none\nplain,,,\n", None),
        ("node,small\nOrléans,2\n007,\nplain,0\n", "kept row 4 as a site"),
        ("node,small,large\nOrléans,2,\nplain,,\nTotal,2,0\n", "left out row 4"),
        ("node,server,count\nOrléans,small,2\nSubtotal,,2\nplain,,\n", "left out row 3"),
        ("client,node,requests,server,count\nhome,plain,4,,\n007,007,0.0,,\n,Orléans,,small,2\n", None),
        ("node,server,count,load\nOrléans,small,2,9\nplain,,,0\n", '"load" is 0 in row 3'),
        ("node,server,count,year\nOrléans,small,1,2030\nOrléans,small,1,2031\nplain,,,\n", 'passed over "year"'),
        ("City,server,count\nOrléans,small,2\nplain,,\n", '--column plan.node="City"'),
        (workbook([["owner"], ["Ann"]], [["node", "small"], ["Orléans", 2], ["plain"]]), 'not "Sheet1"'),
    ],
    ids=lambda value: value[-24:] if isinstance(value, str) else "",
)
def test_other_layouts_of_a_table(tmp_path, table, warning):
    held, servers, warnings = read(tmp_path, table)
    assert (held, servers) == ({"Orléans": [], "plain": []}, {("Orléans", "small"): 2})
    assert warning in "".join(warnings) if warning else not warnings


def test_an_option_names_the_columns(tmp_path):
    (plan := tmp_path / "plan.csv").write_text("Where,Box,N\nOrléans,large,2\n007,small,1\n", encoding="utf-8")
    asked = {"plan.node": "Where", "server": "Box", "count": "N"}
    done = run("assess", "-", plan, *(f"--column={key}={asked[key]}" for key in asked), "--json", stdin=SERVERS)
    assert "warning" not in done.stderr
    assert json.loads(done.stdout)["cost"] == rpl.assess(rpl.loads(SERVERS), plan, columns=asked).cost == 65
    assert "--column plan.node=" in run("assess", "-", plan, stdin=SERVERS).stderr


@pytest.mark.parametrize(("table", "is_given"), [("node\nplain\n", False), ("node,object\nplain,film\n", True)])
def test_a_plan_says_whether_it_names_objects(tmp_path, table, is_given):
    (path := tmp_path / "plan.csv").write_text(table)
    assert read_plan(path, rpl.loads(CATALOGUE), Notes()).plan.contents_given == is_given


def solved(tmp_path, network):
    """The workbook of a solution, and its plan."""
    result, book = tmp_path / "result.json", tmp_path / "plan.xlsx"
    result.write_text(run("solve", "-", "--json", "-o", book, stdin=network).stdout, encoding="utf-8")
    return book, read(tmp_path, result.read_bytes(), network)


@pytest.mark.parametrize("network", [SERVERS, CATALOGUE])
def test_edits_to_the_sheet_of_servers_count(tmp_path, network):
    path, (held, servers, _) = solved(tmp_path, network)
    book = openpyxl.load_workbook(path)
    book["servers"].append(["007", "large", 1])
    book.create_sheet("mine").append(["idea"])
    book.save(path)
    found = read(tmp_path, path.read_bytes(), network)
    assert found[:2] == (held, servers | {("007", "large"): 1})
    assert re.search('"sites" differs .* at "007".*not "mine"', "".join(found[2]))


def test_a_table_may_go_on_in_further_sheets(tmp_path):
    path, plan = solved(tmp_path, CATALOGUE)
    book = openpyxl.load_workbook(path)
    for name in "sites", "servers", "replicas", "assignment":
        header, *_, last = book[name].values
        book[name].delete_rows(book[name].max_row)
        further = book.create_sheet(f"{name} 2")
        further.append(header)
        further.append(last)
    book.save(path)
    assert read(tmp_path, path.read_bytes(), CATALOGUE) == plan


def test_the_size_of_the_assignment_does_not_count(tmp_path, monkeypatch):
    clients = " ".join(f"client c{number} requests=1" for number in range(500))
    path, plan = solved(tmp_path, network := f"node top capacity=500 {{ {clients} }}")
    monkeypatch.setattr("replica_dsl.exchange.basics.limits.MOST_VALUES", 1500)
    assert read(tmp_path, path.read_bytes(), network) == plan


def test_names_that_look_like_a_spreadsheet_s_escapes_come_back(tmp_path):
    network = CATALOGUE.replace("Orléans", "a_x0041_").replace("film", "_x000D_").replace("small", "_x005F_")
    path, plan = solved(tmp_path, network)
    assert read(tmp_path, path.read_bytes(), network) == plan


def test_escapes_in_shared_strings_are_undone_once(tmp_path):
    cells = '<row r="1"><c r="A1" t="s"><v>0</v></c></row><row r="2"><c r="A2" t="s"><v>1</v></c></row>'
    main = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
    kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.sharedStrings+xml"
    (path := tmp_path / "empty.xlsx").write_bytes(workbook([]))
    with zipfile.ZipFile(path) as empty, zipfile.ZipFile(made := tmp_path / "made.xlsx", "w") as book:
        parts = {name: empty.read(name).decode() for name in empty.namelist()}
        parts["xl/worksheets/sheet1.xml"] = f"<worksheet {main}><sheetData>{cells}</sheetData></worksheet>"
        parts["xl/sharedStrings.xml"] = f"<sst {main}><si><t>node</t></si><si><t>_x005F_x0041_</t></si></sst>"
        listed = f'<Override PartName="/xl/sharedStrings.xml" ContentType="{kind}"/></Types>'
        parts["[Content_Types].xml"] = parts["[Content_Types].xml"].replace("</Types>", listed)
        for name, part in parts.items():
            book.writestr(name, part)
    assert read(tmp_path, made.read_bytes(), "node _x0041_ capacity=1 { node A capacity=1 }")[0] == {"_x0041_": []}
