"""The protocol's requests about the solver's answers. One that an edit overtakes gets an empty answer."""

import asyncio

from lsprotocol import types as lsp

from replica_dsl.server import annotations
from replica_dsl.server.answers import EditorJob
from replica_dsl.server.fixes import policy_edit
from replica_dsl.server.session import server
from replica_solvers.model import Policy

VERIFY = "rpl.verify"
SET_POLICY = "rpl.setPolicy"
VERIFY_SECONDS = 60.0


@server.feature(lsp.TEXT_DOCUMENT_INLAY_HINT)
async def inlay_hints(params: lsp.InlayHintParams) -> list[lsp.InlayHint]:
    file = server.file(params.text_document.uri)
    if not await file.until(lambda: bool(file.document.answers.results)):
        return []
    hints = annotations.hints(file.document, file.positions.span(params.range))
    return [lsp.InlayHint(file.positions.position(offset), label, padding_left=True) for offset, label in hints]


@server.feature(lsp.TEXT_DOCUMENT_CODE_LENS)
async def code_lenses(params: lsp.CodeLensParams) -> list[lsp.CodeLens]:
    """A client that can be told to ask again gets what is known; any other waits for it all."""
    file = server.file(params.text_document.uri)
    document = file.document
    if not await file.until(lambda: server.support.lens_refresh) or not document.analysis.is_valid:
        return []
    policies = list(Policy) if server.time_limit else []
    commands = [
        lsp.Command(annotations.policy_title(document, each), SET_POLICY, arguments=[file.uri, str(each)])
        for each in policies
    ]
    commands.append(lsp.Command(annotations.verify_title(document), VERIFY, arguments=[file.uri]))
    return [lsp.CodeLens(file.positions.range(annotations.lens_anchor(document)), command) for command in commands]


@server.command(SET_POLICY)
def set_policy(uri: str, policy: Policy) -> None:
    file = server.file(uri)
    if file.document.analysis.is_valid:
        server.apply(file, policy_edit(file.document, policy), f"Set the policy to {policy}")


@server.command(VERIFY)
async def verify(uri: str) -> dict[str, object] | None:
    file = server.file(uri)
    if not file.document.analysis.is_valid:
        server.tell("Mend the errors first.")
        return None
    await asyncio.wait([file.start(server.ask(file, EditorJob(file.document.text, VERIFY_SECONDS, verify=True)))])
    if file.superseded or not (verification := file.document.answers.verification):
        return None
    message = " ".join(verification.lines)
    server.tell(message, lsp.MessageType.Info if verification.holds else lsp.MessageType.Warning)
    return {"verified": verification.holds, "message": message}
