"""The protocol's requests about the text."""

import asyncio
from collections.abc import Iterator
from functools import partial

from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException

from replica_dsl.language.diagnostics import Fault
from replica_dsl.language.source import Span
from replica_dsl.server import completion, fixes, navigation, outline
from replica_dsl.server.capabilities import ClientSupport, plain_text
from replica_dsl.server.document import Edit
from replica_dsl.server.hover import hover
from replica_dsl.server.positions import Positions
from replica_dsl.server.session import OpenFile, server

Item = lsp.CompletionItemKind
ITEM_KINDS = {
    "keyword": Item.Keyword,
    "key": Item.Property,
    "word": Item.Value,
    "node": Item.Class,
    "object": Item.Struct,
    "server": Item.Struct,
    "scenario": Item.Event,
}
SYMBOL_KINDS = {
    "NODE": lsp.SymbolKind.Class,
    "CLIENT": lsp.SymbolKind.Variable,
    "OBJECT": lsp.SymbolKind.Struct,
    "SERVER": lsp.SymbolKind.Struct,
}
QUICK_FIX_KINDS = (lsp.CodeActionKind.Empty, lsp.CodeActionKind.QuickFix)  # a kind includes those below it
APPLY_FIX = "rpl.applyFix"
ROLES = list(outline.Role)

AtCursor = lsp.DefinitionParams | lsp.ReferenceParams | lsp.PrepareRenameParams | lsp.RenameParams


@server.feature(lsp.INITIALIZE)
def initialize(params: lsp.InitializeParams) -> None:
    server.support = ClientSupport(params.capabilities)
    if server.support.action_literals:  # only such a client may be told the kinds
        kinds = lsp.CodeActionOptions([lsp.CodeActionKind.QuickFix])
        server.protocol.fm.feature_options[lsp.TEXT_DOCUMENT_CODE_ACTION] = kinds
    server.encoding = server.workspace.position_encoding or server.encoding
    server.keeper = asyncio.create_task(server.workers.close_on_exit())
    match params.initialization_options:
        case {"timeLimit": int(seconds) | float(seconds)} if seconds >= 0:
            server.time_limit = seconds


@server.feature(lsp.SHUTDOWN)
def shutdown(params: None) -> None:
    for file in server.files.values():
        file.supersede()


@server.feature(lsp.TEXT_DOCUMENT_DID_OPEN)
def did_open(params: lsp.DidOpenTextDocumentParams) -> None:
    server.update(params.text_document.uri, params.text_document.version, params.text_document.text, delay=0)


@server.feature(lsp.TEXT_DOCUMENT_DID_CHANGE)
def did_change(params: lsp.DidChangeTextDocumentParams) -> None:
    text = server.file(params.text_document.uri).document.text
    for change in params.content_changes:
        if isinstance(change, lsp.TextDocumentContentChangePartial):
            start, end = Positions(text, server.encoding).span(change.range)
            text = text[:start] + change.text + text[end:]
        else:
            text = change.text
    server.update(params.text_document.uri, params.text_document.version, text)


@server.feature(lsp.TEXT_DOCUMENT_DID_CLOSE)
def did_close(params: lsp.DidCloseTextDocumentParams) -> None:
    server.close(params.text_document.uri)


@server.feature(lsp.TEXT_DOCUMENT_HOVER)
def show_hover(params: lsp.HoverParams) -> lsp.Hover | None:
    file = server.file(params.text_document.uri)
    found = hover(file.document, file.positions.offset(params.position))
    return found and lsp.Hover(_markup(found[1], server.support.markdown_hover), file.positions.range(found[0]))


@server.feature(lsp.TEXT_DOCUMENT_COMPLETION, lsp.CompletionOptions(trigger_characters=["=", "."]))
def complete(params: lsp.CompletionParams) -> lsp.CompletionList:
    file = server.file(params.text_document.uri)
    word, offers, is_cut = completion.complete(file.document, file.positions.offset(params.position))
    in_quotes = file.document.text.startswith('"', word.start, word.end)
    documentation = partial(_markup, is_wanted=True) if server.support.markdown_completion else plain_text
    items = [
        lsp.CompletionItem(
            str(offer.label),
            kind=_item_kind(offer),
            documentation=documentation(offer.meaning) if offer.meaning else None,
            sort_text=f"{rank:03}",
            filter_text=f'"{offer.label}"' if in_quotes else None,
            text_edit=lsp.TextEdit(file.positions.range(word), str(offer.text)),
        )
        for rank, offer in enumerate(offers)
    ]
    return lsp.CompletionList(is_cut, items)


@server.feature(lsp.TEXT_DOCUMENT_DEFINITION)
def definition(params: lsp.DefinitionParams) -> lsp.Location | None:
    file, mention = _mention(params)
    statement = mention and navigation.declaration(file.document, mention.name, mention.namespace)
    return lsp.Location(file.uri, file.positions.range(statement.name_span)) if statement else None


@server.feature(lsp.TEXT_DOCUMENT_REFERENCES)
def references(params: lsp.ReferenceParams) -> list[lsp.Location]:
    file, mention = _mention(params)
    found = navigation.references(file.document, mention) if mention else []
    wanted = [each for each in found if params.context.include_declaration or not each.declares]
    return [lsp.Location(file.uri, file.positions.range(each.span)) for each in wanted]


@server.feature(lsp.TEXT_DOCUMENT_PREPARE_RENAME)
def prepare_rename(params: lsp.PrepareRenameParams) -> lsp.PrepareRenamePlaceholder | None:
    file, mention = _mention(params)
    return lsp.PrepareRenamePlaceholder(file.positions.range(mention.span), mention.name) if mention else None


@server.feature(lsp.TEXT_DOCUMENT_RENAME)
def rename(params: lsp.RenameParams) -> lsp.WorkspaceEdit | None:
    file, mention = _mention(params)
    try:
        return file.workspace_edit(navigation.rename(file.document, mention, params.new_name)) if mention else None
    except Fault as fault:
        raise JsonRpcException(str(fault), lsp.LSPErrorCodes.RequestFailed) from None


@server.feature(lsp.TEXT_DOCUMENT_DOCUMENT_SYMBOL)
def symbols(params: lsp.DocumentSymbolParams) -> list[lsp.DocumentSymbol] | list[lsp.SymbolInformation]:
    file = server.file(params.text_document.uri)
    top = outline.symbols(file.document)
    return [_symbol(file, each) for each in top] if server.support.nested_symbols else list(_flattened(file, top))


@server.feature(lsp.TEXT_DOCUMENT_FOLDING_RANGE)
def folding(params: lsp.FoldingRangeParams) -> list[lsp.FoldingRange]:
    folds = outline.folds(server.file(params.text_document.uri).document)
    return [lsp.FoldingRange(first, last, kind="comment" if comment else None) for first, last, comment in folds]


@server.feature(lsp.TEXT_DOCUMENT_SEMANTIC_TOKENS_FULL, lsp.SemanticTokensLegend(list(map(str, ROLES)), []))
def semantic_tokens(params: lsp.SemanticTokensParams) -> lsp.SemanticTokens:
    file = server.file(params.text_document.uri)
    data: list[int] = []
    last_line = last_column = 0
    for span, role in outline.roles(file.document):
        if role not in (server.support.token_types or ROLES):
            continue
        line, column = file.positions.line_and_column(span.start)
        step = column - last_column if line == last_line else column
        data += [line - last_line, step, file.positions.width(span), ROLES.index(role), 0]
        last_line, last_column = line, column
    return lsp.SemanticTokens(data)


@server.feature(lsp.TEXT_DOCUMENT_FORMATTING)
def formatting(params: lsp.DocumentFormattingParams) -> list[lsp.TextEdit]:
    file = server.file(params.text_document.uri)
    return file.text_edits(fixes.layout_edits(file.document))


@server.feature(lsp.TEXT_DOCUMENT_CODE_ACTION)
def code_actions(params: lsp.CodeActionParams) -> list[lsp.CodeAction] | list[lsp.Command]:
    """Each is a quick fix. A client that takes no edit in an action gets a command, which then sends it the edit."""
    if params.context.only and not any(kind in QUICK_FIX_KINDS for kind in params.context.only):
        return []
    file = server.file(params.text_document.uri)
    found = fixes.fixes(file.document, file.positions.span(params.range))
    if server.support.action_literals:
        return [_action(file, fix) for fix in found]
    return [_fix_command(file, fix) for fix in found if server.support.apply_edit]


@server.command(APPLY_FIX)
def apply_fix(uri: str, version: int, title: str, start: int, end: int, text: str) -> None:
    file = server.file(uri)
    if file.superseded or file.version != version:
        server.tell("The file has changed since this fix was offered.")
    else:
        server.apply(file, Edit(Span(start, end), text), title)


def _action(file: OpenFile, fix: fixes.Fix) -> lsp.CodeAction:
    mends = [file.diagnostic(each) for each in fix.mends]
    return lsp.CodeAction(fix.title, lsp.CodeActionKind.QuickFix, mends, edit=file.workspace_edit([fix.edit]))


def _fix_command(file: OpenFile, fix: fixes.Fix) -> lsp.Command:
    arguments = [file.uri, file.version, fix.title, *fix.edit.span, str(fix.edit.text)]
    return lsp.Command(fix.title, APPLY_FIX, arguments=arguments)


def _markup(markdown: str, is_wanted: bool) -> lsp.MarkupContent:
    if is_wanted:
        return lsp.MarkupContent(lsp.MarkupKind.Markdown, markdown)
    return lsp.MarkupContent(lsp.MarkupKind.PlainText, plain_text(markdown))


def _item_kind(offer: completion.Offer) -> lsp.CompletionItemKind:
    """Every client knows the kinds up to `Reference`."""
    kind = ITEM_KINDS[offer.kind]
    return kind if kind <= Item.Reference or kind in server.support.completion_kinds else Item.Reference


def _mention(params: AtCursor) -> tuple[OpenFile, navigation.Mention | None]:
    file = server.file(params.text_document.uri)
    return file, navigation.mention_at(file.document, file.positions.offset(params.position))


def _symbol(file: OpenFile, symbol: outline.Symbol) -> lsp.DocumentSymbol:
    return lsp.DocumentSymbol(
        symbol.name,
        _symbol_kind(symbol),
        file.positions.range(symbol.statement.span),
        file.positions.range(symbol.statement.name_span),
        symbol.detail,
        children=[_symbol(file, child) for child in symbol.children],
    )


def _flattened(
    file: OpenFile, level: list[outline.Symbol], within: str | None = None
) -> Iterator[lsp.SymbolInformation]:
    for symbol in level:
        location = lsp.Location(file.uri, file.positions.range(symbol.statement.span))
        yield lsp.SymbolInformation(location, symbol.name, _symbol_kind(symbol), container_name=within)
        yield from _flattened(file, symbol.children, symbol.name)


def _symbol_kind(symbol: outline.Symbol) -> lsp.SymbolKind:
    """Every client knows the kinds up to `Array`."""
    kind = SYMBOL_KINDS.get(symbol.statement.type, lsp.SymbolKind.Property)
    return kind if kind <= lsp.SymbolKind.Array or kind in server.support.symbol_kinds else lsp.SymbolKind.Constant
