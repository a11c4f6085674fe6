"""The protocol's code actions."""

from lsprotocol import types as lsp

from replica_dsl.language.source import Span
from replica_dsl.server import fixes
from replica_dsl.server.document import Edit
from replica_dsl.server.session import OpenFile, server

QUICK_FIX_KINDS = (lsp.CodeActionKind.Empty, lsp.CodeActionKind.QuickFix)  # a kind includes those below it
APPLY_FIX = "rpl.applyFix"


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
