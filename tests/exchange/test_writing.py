import csv
import io
import re
from dataclasses import replace
from pathlib import Path

import highspy
import pytest
from hypothesis import given
from hypothesis import strategies as st

import replica_dsl
from replica_dsl.exchange import assignment_csv
from replica_dsl.exchange.basics import names
from replica_dsl.exchange.writing.instances import WRITERS
from replica_solvers.model import KEYS, Client, Instance, Node, ObjectType, Policy
from replica_solvers.problem.lowering import CONSTRUCT_OF
from tests.cli.command_line import EXAMPLES, rpl
from tests.profiles import examples
from tests.strategies import EXTENSIONS, LIMITS, random_instance

EVERYTHING = """policy multiple
object Video size=0.5 work=2
object "a, b"
minimize storage=0 read=0.000000001 write=3 updates=steiner
client early parent=edge requests.Video=1.250 qos=7 qos."a, b"=unlimited writes=2
node edge parent=origin capacity=999999999999999.999999999 cost=1e15 pinned=true pinned.Video=false bandwidth=0.1
node origin capacity=unlimited cost=0 cost.Video=3 service=0.25 latency=4 bandwidth=9
"""
PLANNING = """server small capacity=20 disk=100 cost=14.5 power=0.5
server "x;=1 (b)" capacity=unlimited cost=52
server Small capacity=1 cost=1
object small share=0.7 space=4 size=2
object news share=0.3 space=0.25
minimize storage=2
units requests="Gbit/s" latency=ms cost="=k€, net" disk=TB power=unlimited
budget storage=900.5 sites=30
node origin capacity=1500 disk=7 power=9 cost=0 setup=1.5 pinned.news=true {
  node lyon slots=2 slots."x;=1 (b)"=0 slots.Small=1 installed.small=1 setup=8 requests=64.5 requests.news=3
  client brest requests=1 lat=48.390394123 lon=-4
  node shut slots=0 installed.small=0 cost=4 { node bare capacity=0 }
}
"""
DESIGN = """scenario noon
scenario "8:00 (=am)" growth=1.5 weight=0
scenario 08.30
survive server qos=false
minimize storage=1 late=0 transit=2.5
budget late=5%
node origin capacity=9 protected=true {
  client brest requests=1 requests@noon=0 requests@"8:00 (=am)"=2.5 transit=0.3
  client caen requests@noon=1 requests@"8:00 (=am)"=2 requests@08.30=3
  node relay capacity=0
}
link caen to=relay latency=2 bandwidth=7 transit=1
"""
AWKWARD_NAMES = [
    "=HYPERLINK(1)", "+1", "-1", "@a", "'=a", "\t=a", " a", "a  b", "a\xa0b", "a\nb", "a\rb", "\x00", "\x1b[2J",
    '"a"', '"', "“a”", "a;“b”;c", "e\u0301", "é", "<a>&amp;", "none", "007", "7", "7.0", "```", "A", "a", "node", "😀",
    "\uffff", "x;=2+2", "x|@a", "1e5", "3/4", "MARCH1", "TRUE", "NA", "Total", "ditto", "a_x000D_", "'007", "--",
]  # fmt: skip


def star(leaves):
    clients = [Client(name=name, parent="=root", requests=1, overrides={"=x\n": {"requests": 2}}) for name in leaves]
    return Instance((Node(name="=root", capacity=100, cost=1), *clients), objects=(ObjectType("=x\n"),))


def cases():
    drawn = [random_instance(seed, LIMITS + EXTENSIONS) for seed in range(25)]
    texts = ["units requests=Gbps cost=EUR node a capacity=9 requests=1", "units disk=TB node a capacity=1 requests=1"]
    texts += [
        EVERYTHING,
        PLANNING,
        DESIGN,
        "units cost=EUR node a capacity=1",
        "budget sites=0 node a capacity=1 { node b slots=1 }",
    ]
    return [*map(replica_dsl.loads, texts), star(AWKWARD_NAMES), star(["a;“b”;c"]), star([]), *drawn]


@pytest.mark.parametrize("format", WRITERS)
def test_an_export_imports_back_to_the_same_instance(imported, format):
    for instance in cases():
        assert imported(f"network.{format}", WRITERS[format](instance)).instance == instance


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_so_does_a_networkx_graph():
    for instance in cases():
        assert replica_dsl.from_networkx(replica_dsl.to_networkx(instance)) == instance


def test_the_round_trip_tries_every_key_of_the_model():
    written = EVERYTHING + PLANNING + DESIGN
    for key in KEYS:
        assert re.search(rf"\b({'|'.join(key.statements)}) .*\b{key.name}[.=]", written), key


@pytest.mark.parametrize("format", WRITERS)
def test_shares_are_not_written_out_for_each_vertex(format):
    titles = "".join(f"object title{number} share=0.01\n" for number in range(100))
    text = WRITERS[format](replica_dsl.loads(titles + "node a capacity=5 requests=2 { client b requests=3 }"))
    assert text.count("title99") == 1


@pytest.mark.parametrize("format", WRITERS)
def test_what_the_first_release_exported_still_imports(imported, format):
    saved = Path(__file__).with_name("released") / f"everything.{format}"
    assert imported(saved.name, saved.read_bytes()).instance == replica_dsl.loads(EVERYTHING)


def test_a_networkx_graph_has_plain_values():
    graph = replica_dsl.to_networkx(replica_dsl.loads("node a capacity=5 { client b requests=2 latency=0.1 }"))
    assert graph.nodes["a"] == {"kind": "node", "capacity": 5, "cost": 5, "requests": 0}
    assert list(graph.edges(data=True)) == [("a", "b", {"latency": 0.1})]


@examples(3)
@given(st.text(min_size=1) | st.text("'\"=“” \\a", min_size=1))
def test_any_name_comes_back(name):
    assert names.unescaped(names.cell(name)) == names.unescaped(names.escaped(name)) == name


def test_no_cell_is_a_formula_or_steers_a_terminal():
    instance = star(AWKWARD_NAMES)
    for text in WRITERS["csv"](instance), assignment_csv(replica_dsl.solve(instance)):
        cells = [cell for row in csv.reader(io.StringIO(text)) for cell in row]
        assert "'=HYPERLINK(1)" in cells
        assert not [cell for cell in cells if re.search(r"^\s*[=+@-]|[\x00-\x1f]", cell)]


@pytest.mark.parametrize("separator", ",;\t|")
def test_names_stay_text_whatever_the_list_separator(separator):
    instance = star(["007", "1e5", "1.10", "3-4", "SEPT2", "true", "50%", "x;=2+2", "x; -1", 'x;"@a', "x|=1", "x;007"])
    instance = replace(instance, objects=(*instance.objects, ObjectType("o;=1")))
    for text in WRITERS["csv"](instance), assignment_csv(replica_dsl.solve(instance)):
        cells = [cell.strip() for row in csv.reader(io.StringIO(text), delimiter=separator) for cell in row]
        assert not [cell for cell in cells if re.match(r"[=+@-]|(007|1e5|1\.10|3-4|SEPT2|true|50%)$", cell)]


def test_an_object_s_name_cannot_split_a_heading(imported):
    instance = replica_dsl.loads('object "o;=1" node a capacity=5 requests."o;=1"=2')
    assert ";" not in WRITERS["csv"](instance)
    assert imported("t.csv", WRITERS["csv"](instance)).instance == instance


def test_ordinary_names_are_written_as_they_are():
    for name in "7", "Paris; Nord", "rack 12", "e1x", "March", "10th Street":
        assert names.cell(name) == name


def test_names_that_were_once_written_bare_still_import(imported):
    bare = ["007", "'007", "NA", "Total", "ditto", "x;=2", "a_x000D_"]
    text = "name,parent,kind,capacity,requests\nr,,node,9,0\n" + "".join(f"{name},r,client,,1\n" for name in bare)
    assert [client.name for client in imported("t.csv", text).instance.clients] == bare


def test_graphml_booleans_are_in_lower_case():
    instance = replica_dsl.loads("object v node True capacity=1 pinned=true pinned.v=false")
    xml = WRITERS["graphml"](instance)
    assert (">true<" in xml, ">false<" in xml, ">True<" in xml, 'id="True"' in xml) == (True, True, False, True)


def test_no_program_is_written_that_leaves_a_limit_out(save, monkeypatch):
    monkeypatch.delitem(CONSTRUCT_OF, "budget")
    run = rpl("export", save("n.rpl", "budget sites=0 node a capacity=1 requests=1"), "--format", "lp")
    assert (run.stdout, "cannot honour budget" in run.stderr) == ("", True)


def test_a_table_too_large_to_import_gets_a_warning(monkeypatch):
    assert "JSON" not in rpl("export", EXAMPLES / "geant.rpl", "--format", "csv").stderr
    monkeypatch.setattr("replica_dsl.cli.export.MOST_CELLS", 10)
    assert "JSON holds this" in rpl("export", EXAMPLES / "geant.rpl", "--format", "csv").stderr


def test_the_assignment():
    result = replica_dsl.solve(replica_dsl.loads('node a capacity=5 { client "b, c" requests=0.25 }'))
    assert assignment_csv(result) == 'client,node,requests\n"b, c",a,0.25\n'
    assert assignment_csv(replace(result, placement=None)) == "client,node,requests\n"


def test_the_format_follows_the_output_and_the_policy_is_kept(tmp_path):
    assert rpl("export", EXAMPLES / "geant.rpl", "--policy", "multiple", "-o", tmp_path / "g.GraphML").exit_code == 0
    expected = replace(replica_dsl.load(EXAMPLES / "geant.rpl"), policy=Policy.MULTIPLE)
    assert replica_dsl.loads(rpl("import", tmp_path / "g.GraphML").stdout) == expected
    assert "Give --format" in rpl("export", EXAMPLES / "geant.rpl").stderr


@pytest.mark.parametrize(("format", "policy"), [("lp", "closest"), ("mps", "multiple")])
def test_another_solver_finds_the_same_cost_in_the_program(tmp_path, format, policy):
    assert rpl("export", EXAMPLES / "geant.rpl", "--policy", policy, "-o", tmp_path / f"p.{format}").exit_code == 0
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / f"p.{format}"))
    highs.run()
    expected = replica_dsl.solve(replica_dsl.load(EXAMPLES / "geant.rpl"), policy).cost
    assert highs.getObjectiveValue() == pytest.approx(expected)
