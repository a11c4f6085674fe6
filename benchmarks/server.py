"""How soon `rpl lsp` answers: diagnostics against a bare parse, and hover during a long solve against hover at rest.

Usage: python benchmarks/server.py
"""

import asyncio
import statistics
import sys
import time
from collections.abc import Awaitable, Callable

from lsprotocol import types as lsp
from pytest_lsp import LanguageClient, make_test_lsp_client
from trees import tree

from replica_dsl import dumps, loads
from replica_dsl.server.session import DEBOUNCE

URI = "file:///benchmark.rpl"
FILE = lsp.TextDocumentIdentifier(URI)
HOVER = lsp.HoverParams(FILE, lsp.Position(500, 6))
EDITS = 15
HOVERS = 200


async def seconds(action: Callable[[], Awaitable[object]]) -> float:
    started = time.perf_counter()
    await action()
    return time.perf_counter() - started


async def started(text: str, time_limit: float) -> LanguageClient:
    client = make_test_lsp_client()
    await client.start_io(sys.executable, "-m", "replica_dsl", "lsp")
    options = {"timeLimit": time_limit}
    await client.initialize_session(lsp.InitializeParams(lsp.ClientCapabilities(), initialization_options=options))
    client.text_document_did_open(lsp.DidOpenTextDocumentParams(lsp.TextDocumentItem(URI, "rpl", 0, text)))
    await client.wait_for_notification(lsp.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)
    return client


async def stop(client: LanguageClient) -> None:
    await client.shutdown_session()
    await client.stop()


async def edit(client: LanguageClient, version: int) -> None:
    change = lsp.TextDocumentContentChangePartial(lsp.Range(lsp.Position(3000, 0), lsp.Position(3000, 0)), " ")
    versioned = lsp.VersionedTextDocumentIdentifier(version, URI)
    client.text_document_did_change(lsp.DidChangeTextDocumentParams(versioned, [change]))
    await client.wait_for_notification(lsp.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)


async def hover_times(client: LanguageClient) -> list[float]:
    assert await client.text_document_hover_async(HOVER), "there is nothing to hover over"
    times = []
    for _ in range(HOVERS):
        await asyncio.sleep(0.01)
        times.append(await seconds(lambda: client.text_document_hover_async(HOVER)))
    return times


async def main() -> int:
    text = dumps(tree(4000, policy="upwards", kind="wide-numbers", load=0.6))
    client = await started(text, time_limit=0)
    idle = await hover_times(client)
    await stop(client)

    client = await started(text, time_limit=600)
    parses, edits = [], []
    for version in range(1, EDITS + 1):
        parses.append(await seconds(lambda: asyncio.to_thread(loads, text)))
        edits.append(await seconds(lambda version=version: edit(client, version)))
    hints = asyncio.ensure_future(
        client.text_document_inlay_hint_async(lsp.InlayHintParams(FILE, lsp.Range(HOVER.position, HOVER.position)))
    )
    await asyncio.sleep(2)
    busy = await hover_times(client)
    assert not hints.done(), "the solve ended too soon to count as long"
    client.text_document_did_close(lsp.DidCloseTextDocumentParams(FILE))
    await hints
    await stop(client)

    parse, wait, at_rest, solving = (1000 * statistics.median(times) for times in (parses, edits, idle, busy))
    after_debounce = wait - 1000 * DEBOUNCE
    print(f"{len(text.splitlines()):,} lines, medians")
    print(f"bare parse (loads)      {parse:7.1f} ms")
    print(f"edit to diagnostics     {wait:7.1f} ms = the debounce + {after_debounce / parse:.2f} parses (target: 2)")
    print(f"hover at rest           {at_rest:7.1f} ms")
    print(f"hover during a solve    {solving:7.1f} ms = {solving / at_rest:.2f} times as long (target: 3)")
    return int(after_debounce > 2 * parse or solving > 3 * at_rest)


if __name__ == "__main__":
    sys.exit(asyncio.run(main()))
