"""With a client that can be told to ask for lenses again, and a solve that would outlast the tests."""

import asyncio

import pytest
from lsprotocol import types as lsp

from tests.language.texts import hard_text
from tests.server.editor import PATIENCE

pytestmark = pytest.mark.asyncio(loop_scope="module")
TIME_LIMIT = 3600
CAPABILITIES = lsp.ClientCapabilities(
    workspace=lsp.WorkspaceClientCapabilities(code_lens=lsp.CodeLensWorkspaceClientCapabilities(refresh_support=True))
)


@pytest.mark.slow
async def test_the_server_answers_during_a_long_solve_and_an_edit_ends_it(open_file, client):
    refreshed = asyncio.Event()
    client.feature(lsp.WORKSPACE_CODE_LENS_REFRESH)(lambda _: refreshed.set())

    file = open_file("node a capacity=1")
    await asyncio.wait_for(refreshed.wait(), PATIENCE)
    assert (await file.lenses())[0].title == "closest (current): cost 0, optimal"

    for _ in range(4):  # more than there are workers, so that solves which went on would block the last one
        file.replace(file.text, hard_text())
        await file.diagnostics()
        assert "capacity: 1000000" in await file.hover("n8|9")
        assert (await file.lenses())[1].title == "upwards (current): solving…"

    file.replace(file.text, "node a capacity=7 requests=2")
    assert [hint.label for hint in await file.hints()] == ["replica: load 2/7", "→ a"]
