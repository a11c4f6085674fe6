"""Every handler, on every prefix of the small examples and on random edits: no exception, no range outside the text.

The handlers are called in this process, which is a hundred times quicker than through the pipe.
"""

import random
from unittest import mock

import attrs
import pytest
from hypothesis import example, given
from lsprotocol import types as lsp

from replica_dsl.language.source import Span
from replica_dsl.server import handlers
from replica_dsl.server.capabilities import ClientSupport
from replica_dsl.server.document import Document
from replica_dsl.server.positions import Positions
from replica_dsl.server.session import OpenFile, server
from tests.language.texts import EVERYTHING, EXAMPLES, any_texts, seeds
from tests.server.editor import CAPABLE, lines_of, offset_at, position_at

URI = "file:///any.rpl"
ID = lsp.TextDocumentIdentifier(URI)
SMALL = {path.name: path.read_text(encoding="utf-8") for path in EXAMPLES if path.stat().st_size < 2000}


@pytest.fixture(autouse=True, scope="module")
def capable_client():
    with mock.patch.object(server, "support", ClientSupport(CAPABLE)):
        yield


def responses(text, cursor):
    file = server.files[URI] = OpenFile(URI, 1, Document(text), Positions(text))
    yield [file.diagnostic(each) for each in file.document.analysis.diagnostics]
    yield handlers.show_hover(lsp.HoverParams(ID, cursor))
    yield handlers.complete(lsp.CompletionParams(ID, cursor))
    yield handlers.definition(lsp.DefinitionParams(ID, cursor))
    yield handlers.references(lsp.ReferenceParams(lsp.ReferenceContext(True), ID, cursor))
    yield handlers.prepare_rename(lsp.PrepareRenameParams(ID, cursor))
    yield handlers.rename(lsp.RenameParams(ID, cursor, "a new name"))
    yield handlers.code_actions(
        lsp.CodeActionParams(ID, lsp.Range(lsp.Position(0, 0), cursor), lsp.CodeActionContext([]))
    )
    yield handlers.symbols(lsp.DocumentSymbolParams(ID))
    yield handlers.formatting(lsp.DocumentFormattingParams(ID, lsp.FormattingOptions(2, True)))
    for fold in handlers.folding(lsp.FoldingRangeParams(ID)):
        yield lsp.Range(lsp.Position(fold.start_line, 0), lsp.Position(fold.end_line, 0))
    line = column = end = 0
    data = handlers.semantic_tokens(lsp.SemanticTokensParams(ID)).data
    for down, right, length, _, _ in zip(*[iter(data)] * 5, strict=True):
        line, column = line + down, right if down else column + right
        assert length > 0
        assert down or column >= end, "tokens overlap"
        yield lsp.Range(lsp.Position(line, column), lsp.Position(line, end := column + length))


def assert_within(text, cursor):
    widths = [len(line.encode("utf-16-le", "surrogatepass")) // 2 for line in lines_of(text)]
    parts = list(responses(text, cursor))
    for part in parts:
        if isinstance(part, lsp.Range):
            assert part.start <= part.end
            assert all(each.character <= widths[each.line] for each in (part.start, part.end))
        elif attrs.has(type(part)):
            parts += filter(None, attrs.astuple(part, recurse=False))
        elif isinstance(part, list | dict):
            parts += part.values() if isinstance(part, dict) else part


@pytest.mark.parametrize("name", ["everything", *SMALL])
@pytest.mark.slow
def test_every_prefix(name):
    text = SMALL.get(name, EVERYTHING)
    for length in range(len(text) + 1):
        assert_within(text[:length], position_at(text, length))


@given(any_texts, seeds)
@example("\\\r\n", 0)
@example('node a \\" "#" cost=1', 0)
def test_random_edits(text, seed):
    rng = random.Random(seed)
    assert_within(text, lsp.Position(9999, 9999))
    for _ in range(3):
        assert_within(text, position_at(text, rng.randint(0, len(text))))


@given(any_texts, seeds)
def test_positions_agree_with_the_plain_count(text, seed):
    position = position_at(text, random.Random(seed).randint(0, len(text)))
    offset = Positions(text).offset(position)
    assert (offset, Positions(text).position(offset)) == (offset_at(text, position), position)


@pytest.mark.parametrize(("encoding", "column"), [("utf-8", 7), ("utf-16", 4), ("utf-32", 3)])
def test_each_position_encoding(encoding, column):
    positions = Positions("\r\né😋\fx\r\n", encoding)
    assert positions.position(5) == lsp.Position(1, column)
    assert positions.span(lsp.Range(lsp.Position(1, column), lsp.Position(1, 99))) == Span(5, 6)
