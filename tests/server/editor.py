"""An editor for the tests: it drives a real `rpl lsp`, and counts positions by itself, in UTF-16."""

import asyncio
import itertools
import re

from lsprotocol import types as lsp
from lsprotocol.converters import get_converter

NUMBERS = itertools.count()
PATIENCE = 120  # seconds; only a hang takes this long
CAPABLE = get_converter().structure(
    {
        "workspace": {"applyEdit": True},
        "textDocument": {
            "hover": {"contentFormat": ["markdown", "plaintext"]},
            "completion": {
                "completionItem": {"documentationFormat": ["markdown", "plaintext"]},
                "completionItemKind": {"valueSet": list(lsp.CompletionItemKind)},
            },
            "documentSymbol": {
                "hierarchicalDocumentSymbolSupport": True,
                "symbolKind": {"valueSet": list(lsp.SymbolKind)},
            },
            "codeAction": {"codeActionLiteralSupport": {"codeActionKind": {"valueSet": ["quickfix"]}}},
        },
    },
    lsp.ClientCapabilities,
)


def lines_of(text):
    return re.split(r"\r\n|\r|\n", text)


def position_at(text, offset):
    before = lines_of(text[:offset])
    return lsp.Position(len(before) - 1, len(before[-1].encode("utf-16-le", "surrogatepass")) // 2)


def offset_at(text, position):
    """Fails if the position is not in the text."""
    line = lines_of(text)[position.line].encode("utf-16-le", "surrogatepass")
    assert 0 <= 2 * position.character <= len(line)
    start = [0, *(end.end() for end in re.finditer(r"\r\n|\r|\n", text))][position.line]
    return start + len(line[: 2 * position.character].decode("utf-16-le", "surrogatepass"))


def edited(text, edits):
    spans = [(offset_at(text, edit.range.start), offset_at(text, edit.range.end), edit.new_text) for edit in edits]
    for start, end, new in sorted(spans, reverse=True):
        text = text[:start] + new + text[end:]
    return text


class Buffer:
    """An open file. In a needle, `|` is the cursor."""

    def __init__(self, client, text):
        self.client, self.text, self.version = client, text, 1
        self.uri = f"file:///{next(NUMBERS)}.rpl"
        self.id = lsp.TextDocumentIdentifier(self.uri)
        client.text_document_did_open(lsp.DidOpenTextDocumentParams(lsp.TextDocumentItem(self.uri, "rpl", 1, text)))

    def close(self):
        self.client.text_document_did_close(lsp.DidCloseTextDocumentParams(self.id))

    def at(self, needle):
        return position_at(self.text, self.text.index(needle.replace("|", "")) + max(0, needle.find("|")))

    def range_of(self, needle):
        return lsp.Range(self.at(needle), self.at(needle + "|"))

    def __getitem__(self, where):
        return self.text[offset_at(self.text, where.start) : offset_at(self.text, where.end)]

    def apply(self, *edits):
        for edit in sorted(edits, key=lambda each: each.range.start, reverse=True):
            self.text, self.version = edited(self.text, [edit]), self.version + 1
            self.client.diagnostics.pop(self.uri, None)
            change = lsp.TextDocumentContentChangePartial(edit.range, edit.new_text)
            versioned = lsp.VersionedTextDocumentIdentifier(self.version, self.uri)
            self.client.text_document_did_change(lsp.DidChangeTextDocumentParams(versioned, [change]))

    def replace(self, old, new):
        self.apply(lsp.TextEdit(self.range_of(old), new))

    async def diagnostics(self, at_least=0):
        async with asyncio.timeout(PATIENCE):
            while self.uri not in self.client.diagnostics or len(self.client.diagnostics[self.uri]) < at_least:
                await asyncio.sleep(0.01)
        return self.client.diagnostics[self.uri]

    def ask(self, feature, **params):
        method = f"textDocument/{feature}"
        params = lsp.METHOD_TO_TYPES[method][2](text_document=self.id, **params)
        return asyncio.wait_for(self.client.protocol.send_request_async(method, params), PATIENCE)

    async def hover(self, needle):
        return (await self.ask("hover", position=self.at(needle))).contents.value

    async def actions(self, where):
        actions = await self.ask("codeAction", range=where, context=lsp.CodeActionContext([]))
        return {action.title: action.edit.changes[self.uri] for action in actions}

    def hints(self):
        return self.ask("inlayHint", range=lsp.Range(lsp.Position(0, 0), position_at(self.text, len(self.text))))

    async def lenses(self):
        return [lens.command for lens in await self.ask("codeLens")]
