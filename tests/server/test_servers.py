"""Servers, budgets and catalogues in the editor."""

import pytest
from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException

from replica_dsl import Policy, dumps, generate, loads
from replica_dsl.answers.tables import ResultTables
from replica_dsl.server.annotations import policy_title
from replica_dsl.server.document import Document
from replica_dsl.server.hints import hints_of
from replica_dsl.server.worker import survey
from replica_solvers.control.clock import Clock
from replica_solvers.model import Assignment, Placement, Replica, ServerCount
from tests.report.planned import result_of
from tests.server.editor import edited

in_the_editor = pytest.mark.asyncio(loop_scope="module")
TIME_LIMIT = 0  # no solving

TEXT = """\
server small capacity=20 cost=14 disk=100
server "x large" capacity=120 cost=52
object small share=0.75 space=4
object news share=0.25
budget storage=90
default node capacity=7 slots."x large"=1
node origin {
  node lyon slots=3 installed.small=2 requests=8 requests.small=1 {
    client annecy requests=4 qos=1
  }
}
"""
CATALOGUE = "".join(f"object t{index} share=0.001\n" for index in range(1000))


@in_the_editor
@pytest.mark.parametrize(
    ("needle", "says"),
    [
        (
            "installed.sm|all",
            ["**server** `small`: capacity 20, cost 14, disk 100", "1 node can take it. Installed: 2"],
        ),
        ("requests.sm|all", ["**object** `small`", "space 4, share 0.75", "Requests in all: 4"]),
        ("capa|city=20", ["one server of this type"]),
        ("stor|age", ["before its weight. By default, `unlimited`."]),
        ("ann|ecy", ["Can reach for `news`: `lyon` at 1"]),
        (
            "node ly|on",
            [
                '- slots: 3\n- slots of type `"x large"`: 1 (the default on line 6)\n- installed of type `small`: 2\n',
                "Capacity with the largest servers: 160",
                "4 requests for `small`, 3 requests for `news`",
            ],
        ),
    ],
)
async def test_hover(open_file, needle, says):
    text = await open_file(TEXT).hover(needle)
    assert [each for each in says if each not in text] == []


@in_the_editor
async def test_hover_shows_no_default_of_the_other_kind(open_file):
    file = open_file(TEXT)
    assert "- capacity" not in await file.hover("node ly|on")
    assert "slots" not in await file.hover("node or|igin")


@in_the_editor
async def test_hover_sums_up_a_catalogue(open_file):
    text = await open_file(CATALOGUE + "node a capacity=9 requests=5 requests.t7=1").hover("node |a")
    assert text.endswith("5.995 requests for 1,000 objects (1 node, 0 clients)\n\nCan reach: `a` at 0")


@in_the_editor
@pytest.mark.parametrize(
    ("text", "typed", "offered", "withheld"),
    [
        (TEXT, "node x |", ["capacity", "slots", "installed.small", 'installed."x large"'], ["installed"]),
        (TEXT, "node x slots=1 installed.small=1 |", ['installed."x large"'], ["installed.small", "capacity", "disk"]),
        (TEXT, "node x disk=1 |", ["capacity"], ["slots", "installed.small"]),
        (TEXT, "node x slots.|", ["small", "x large"], ["news"]),
        (TEXT, "node x cost.|", ["small", "news"], ["x large"]),
        (TEXT, "server y cost=1 |", ["capacity", "disk"], ["cost", "slots"]),
        (TEXT, "server y cost.|", [], ["news"]),
        ("", "budget |", ["storage", "sites"], ["read"]),
        ("", "budget storage=|", ["unlimited"], []),
        ("", "minimize storage=|", [], ["unlimited"]),
        (CATALOGUE, "node x requests.t99|", ["t99", "t999"], ["t1"]),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
async def test_completion(open_file, text, typed, offered, withheld):
    file = open_file(text + typed.replace("|", ""))
    labels = [item.label for item in (await file.ask("completion", position=file.at(text + typed))).items]
    assert [label for label in labels if label in offered + withheld] == offered


@in_the_editor
async def test_a_type_is_found_and_renamed_apart_from_an_object_of_its_name(open_file):
    file = open_file(TEXT)
    use = file.at("installed.sm|all")
    assert (await file.ask("definition", position=use)).range.start == lsp.Position(0, 7)
    edit = await file.ask("rename", position=use, new_name="news")
    renamed = TEXT.replace("server small", "server news").replace("installed.small", "installed.news")
    assert edited(TEXT, edit.changes[file.uri]) == renamed
    with pytest.raises(JsonRpcException, match="already the server on line 2"):
        await file.ask("rename", position=use, new_name="x large")


@in_the_editor
async def test_the_outline_and_a_fix(open_file):
    file = open_file(TEXT.replace("installed.small", "installed.smal"))
    names = [symbol.name for symbol in await file.ask("documentSymbol")]
    assert names[:5] == ["small", "x large", "small", "news", "budget"]
    [diagnostic] = await file.diagnostics(1)
    file.apply(*(await file.actions(diagnostic.range))['Change to "installed.small"'])
    assert file.text == TEXT


def test_hints_sum_up_a_catalogue():
    network = "node a capacity=900 { node b slots=2 installed.m=1 requests=1000 } server m capacity=500 cost=1 disk=400"
    where = {f"t{index}": "b" if index < 640 else "a" for index in range(1000)}
    placement = Placement(
        tuple(Replica(node, 1, title) for title, node in where.items()),
        tuple(Assignment("b", node, 1, title) for title, node in where.items()),
        (ServerCount("b", "m", 2),),
    )
    assert hints_of(ResultTables(result_of(loads(CATALOGUE + network), placement))) == {
        "a": ["360 titles: load 360/900, serves 36% of the demand below"],
        "b": [
            "640 titles on 2 × m, 1 installed: disk 640/800, load 640/1,000, serves 64% of the demand below",
            "→ b (64%) and a (36%)",
        ],
    }


def test_a_large_catalogue_is_not_solved_after_each_edit():
    document = Document(dumps(generate(size=500, titles=500)))
    assert list(survey(document.analysis.instance, Clock(0))) == []
    assert policy_title(document, Policy.MULTIPLE) == "multiple: too large to solve as you type; run rpl solve"
