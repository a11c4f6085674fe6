import asyncio

import pytest
from lsprotocol import types as lsp

from replica_dsl import loads, solve
from replica_solvers.model import Status
from tests.server.editor import edited, offset_at

pytestmark = pytest.mark.asyncio(loop_scope="module")
TIME_LIMIT = 60

SPLIT = """\
policy multiple\r
node origin capacity=10 {\f
  node "😋" capacity=6 {\u2028client "😋😋" requests=12 }
}
"""
CROWDED = """\
default node capacity=100
node origin capacity=500 {
  node "😋" bandwidth=20 {
    client a requests=80
    client b requests=45
  }
  client idle requests=1
}
"""


async def hints_of(file):
    """Each label, after the word that it follows."""
    return [(file.text[: offset_at(file.text, hint.position)].split()[-1], hint.label) for hint in await file.hints()]


async def test_hints_show_loads_and_servers(open_file):
    assert await hints_of(open_file(SPLIT.replace("12", "16"))) == [
        ("capacity=10", "replica: load 10/10"),
        ("capacity=6", "replica: load 6/6"),
        ("requests=16", '→ origin (10) and "😋" (6)'),
    ]


async def test_hints_name_objects(open_file):
    file = open_file("object v work=2 object w node a capacity=unlimited cost=1 requests.v=3 requests.w=1")
    assert [label for _, label in await hints_of(file)] == ["replica of v and w: load 7", "→ a"]


async def test_a_lens_for_each_policy(open_file):
    assert [lens.title for lens in await open_file(SPLIT).lenses()] == [
        "closest: infeasible",
        "upwards: infeasible",
        "multiple (current): cost 16, optimal",
        "Verify",
    ]


async def test_a_policy_lens_sets_the_policy(open_file, client):
    file, asked = open_file(SPLIT), []

    @client.feature(lsp.WORKSPACE_APPLY_EDIT)
    def apply_edit(params):
        asked.extend(params.edit.changes[file.uri])
        return lsp.ApplyWorkspaceEditResult(applied=True)

    lens = (await file.lenses())[1]
    await client.workspace_execute_command_async(lsp.ExecuteCommandParams(lens.command, lens.arguments))
    assert edited(SPLIT, asked) == SPLIT.replace("multiple", "upwards")


async def test_the_verify_lens_holds_until_the_next_edit(open_file, client):
    file = open_file(SPLIT)
    lens = (await file.lenses())[-1]
    verdict = await client.workspace_execute_command_async(lsp.ExecuteCommandParams(lens.command, lens.arguments))
    assert verdict["verified"] is True
    assert client.messages[-1].message.startswith((await file.lenses())[-1].title)
    assert (await file.lenses())[-1].title == "Verified under multiple: optimal, at cost 16"
    file.replace("12", "11")
    assert (await file.lenses())[-1].title == "Verify"


async def test_a_conflict_is_marked_and_each_repair_gives_a_placement(open_file):
    file = open_file(CROWDED)
    marks = await file.diagnostics(1)
    assert {file[mark.range] for mark in marks} == {"capacity=100", "bandwidth=20", "requests=80", "requests=45"}
    assert all("no placement exists under closest" in mark.message for mark in marks)
    assert not await file.actions(file.range_of("idle"))
    repairs = await file.actions(file.range_of("bandwidth"))
    assert 'node "😋" bandwidth=20 capacity=125 {' in edited(CROWDED, repairs['Set capacity of "😋" to 125'])
    for edits in repairs.values():
        assert solve(loads(edited(CROWDED, edits))).status is Status.OPTIMAL
    file.apply(*repairs['Set capacity of "😋" to 125'])
    assert await hints_of(file)
    assert not await file.diagnostics()


@pytest.mark.parametrize(
    ("text", "title"),
    [
        (SPLIT.replace("policy multiple", "# none"), "Set the policy to multiple"),
        (
            'object "a b" object c node n capacity=9 { client x requests=1 requests.c=0 qos=0 }',
            'Set qos."a b" of x to 1',
        ),
        ("budget storage=3 node n capacity=9 requests=1", "Set storage of budget to 9"),
        ("server s capacity=2 cost=1 node n slots=1 requests=3", "Set capacity of server s to 3"),
        ("server s capacity=2 cost=1 node n slots=2 slots.s=1 requests=3", "Set slots.s of n to 2"),
        ("survive site node n capacity=9 requests=1", "Set protected of n to true"),
        ("scenario noon node n capacity=2 requests=1 requests@noon=3", "Set requests@noon of n to 2"),
        ("scenario noon node n capacity=2 requests=4", "Set growth of scenario noon to 0.5"),
        ("node n capacity=9 { client x requests=1 qos=0 }", "Set late of budget to 1"),
        (
            "survive site node n capacity=9 protected=true { node m capacity=1 requests=1 qos=0 }",
            "Set qos of survive to false",
        ),
    ],
)
async def test_other_repairs(open_file, text, title):
    file = open_file(text)
    await file.lenses()
    repairs = await file.actions(file.range_of("requests"))
    assert solve(loads(edited(text, repairs[title]))).status is Status.OPTIMAL


async def test_a_stale_answer_is_never_shown(open_file):
    file = open_file(SPLIT)
    assert await hints_of(file)
    file.replace("12", "2")
    overtaken = asyncio.ensure_future(file.hints())
    await asyncio.sleep(0)
    file.replace("requests=2", "requests=3")
    assert [hint for hint in await overtaken if "load" in hint.label and "3/6" not in hint.label] == []
    assert await hints_of(file) == [("capacity=6", "replica: load 3/6"), ("requests=3", '→ "😋"')]
    file.replace("requests=3", "requests=")
    assert (await hints_of(file), await file.lenses()) == ([], [])


async def test_hover_says_who_takes_over(open_file):
    file = open_file('survive site node "a*" capacity=9 protected=true { node b capacity=5 pinned=true requests=4 }')
    assert await hints_of(file)
    assert r"If it is lost: 4 requests to move; a\* (+4) takes over" in await file.hover("node |b")
