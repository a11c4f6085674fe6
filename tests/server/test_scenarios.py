"""Scenarios and failures in the editor."""

import pytest
from lsprotocol import types as lsp

from tests.server.editor import edited

pytestmark = pytest.mark.asyncio(loop_scope="module")
TIME_LIMIT = 0  # no solving

TEXT = """\
scenario noon
scenario "8:00" growth=2
object noon
survive site
node origin capacity=50 protected=true {
  client annecy requests=4 requests@noon=1 qos=1
}
"""


@pytest.mark.parametrize(
    ("needle", "says"),
    [
        ("requests@no|on", "**scenario** `noon`: growth 1, weight 1\n\nRequests in all: 1"),
        ("survive si|te", "loses all its replicas"),
        ("ann|ecy", "- requests: 4\n- requests in `noon`: 1"),
        ("node ori|gin", 'Subtree demand in `"8:00"`, its busiest scenario: 8 requests'),
    ],
)
async def test_hover(open_file, needle, says):
    assert says in await open_file(TEXT).hover(needle)


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("client x requests@|", ["noon", "8:00"]),
        ('client x requests@"8|', ["noon", "8:00"]),
        ("client x qos@|", []),
        ("survive |", ["site", "server"]),
        ("survive site qos=|", ["true", "false"]),
        ("scenario x growth=1 |", ["weight"]),
    ],
)
async def test_completion(open_file, typed, offered):
    file = open_file(TEXT + typed.replace("|", ""))
    assert [item.label for item in (await file.ask("completion", position=file.at(TEXT + typed))).items] == offered


async def test_a_scenario_is_found_and_renamed_apart_from_an_object_of_its_name(open_file):
    file = open_file(TEXT)
    use = file.at("requests@no|on")
    assert (await file.ask("definition", position=use)).range.start == lsp.Position(0, 9)
    edit = await file.ask("rename", position=use, new_name="12:00")
    renamed = TEXT.replace("scenario noon", 'scenario "12:00"').replace("@noon", '@"12:00"')
    assert edited(TEXT, edit.changes[file.uri]) == renamed
