"""The server's state: the open files, and the work that follows an edit."""

import asyncio
from collections.abc import Callable, Coroutine
from dataclasses import dataclass, field
from functools import partial
from json import JSONDecodeError
from typing import Any

from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException
from pygls.lsp.server import LanguageServer

from replica_dsl.common.version import VERSION
from replica_dsl.language import Diagnostic, Severity
from replica_dsl.server.annotations import conflict_marks
from replica_dsl.server.answers import Answer, Conflict, EditorJob, Failure
from replica_dsl.server.capabilities import ClientSupport
from replica_dsl.server.document import Document, Edit
from replica_dsl.server.positions import Positions
from replica_dsl.server.protocol import Protocol, lenient_converter
from replica_dsl.server.workers import Workers

DEBOUNCE = 0.15  # seconds of quiet after an edit
TIME_LIMIT = 5.0  # seconds for each policy
MOST_PUBLISHED = 1_000
SEVERITIES = {Severity.ERROR: lsp.DiagnosticSeverity.Error, Severity.WARNING: lsp.DiagnosticSeverity.Warning}


@dataclass(eq=False)
class OpenFile:
    """One version of a file, with the tasks that work on it."""

    uri: str
    version: int
    document: Document
    positions: Positions
    tasks: list[asyncio.Task[None]] = field(default_factory=list)
    news: asyncio.Event = field(default_factory=asyncio.Event)
    superseded: bool = False

    def start(self, work: Coroutine[Any, Any, None]) -> asyncio.Task[None]:
        self.tasks.append(task := asyncio.create_task(work))
        return task

    def supersede(self) -> None:
        self.superseded = True
        self.news.set()
        for task in self.tasks:
            task.cancel()

    async def until(self, known: Callable[[], bool] = lambda: False) -> bool:
        """Waits until something is known, or solving is over. False if an edit came first."""
        while not (self.superseded or self.document.answers.finished or known()):
            self.news.clear()
            await self.news.wait()
        return not self.superseded

    def diagnostic(self, found: Diagnostic) -> lsp.Diagnostic:
        message = f"{found.message}\n{found.hint}".rstrip()
        return lsp.Diagnostic(self.positions.range(found.span), message, SEVERITIES[found.severity], source="rpl")

    def text_edits(self, edits: list[Edit]) -> list[lsp.TextEdit]:
        return [lsp.TextEdit(self.positions.range(edit.span), str(edit.text)) for edit in edits]

    def workspace_edit(self, edits: list[Edit]) -> lsp.WorkspaceEdit:
        return lsp.WorkspaceEdit(changes={self.uri: self.text_edits(edits)})


class Session(LanguageServer):
    protocol: Protocol

    def __init__(self) -> None:
        super().__init__("rpl", VERSION, protocol_cls=Protocol, converter_factory=lenient_converter)
        self.support = ClientSupport(lsp.ClientCapabilities())
        self.files: dict[str, OpenFile] = {}
        self.workers = Workers()
        self.time_limit = TIME_LIMIT
        self.encoding = "utf-16"
        self.keeper: asyncio.Task[None] | None = None

    def report_server_error(self, error: Exception, source: Any) -> None:
        if isinstance(error, JSONDecodeError | UnicodeDecodeError) and source is JsonRpcException:
            self.protocol.refuse(None, lsp.ErrorCodes.ParseError, f"This is not JSON: {error}")
        elif self.protocol.is_initialized:  # until then, a server may send nothing but answers
            super().report_server_error(error, source)

    def tell(self, message: str, kind: lsp.MessageType = lsp.MessageType.Warning) -> None:
        self.window_show_message(lsp.ShowMessageParams(kind, message))

    def apply(self, file: OpenFile, edit: Edit, title: str) -> None:
        if self.support.apply_edit:
            self.workspace_apply_edit(lsp.ApplyWorkspaceEditParams(file.workspace_edit([edit]), title))
        else:
            self.tell(f"{title} by hand: this editor takes no edits from a server.")

    def file(self, uri: str) -> OpenFile:
        """A file that is not open counts as empty."""
        return self.files.get(uri) or OpenFile(uri, 0, Document(""), Positions(""), superseded=True)

    def update(self, uri: str, number: int, text: str, delay: float = DEBOUNCE) -> None:
        self.file(uri).supersede()
        file = self.files[uri] = OpenFile(uri, number, Document(text), Positions(text, self.encoding))
        file.start(self._follow(file, delay))

    def close(self, uri: str) -> None:
        self.file(uri).supersede()
        self.files.pop(uri, None)
        self.text_document_publish_diagnostics(lsp.PublishDiagnosticsParams(uri, []))

    async def ask(self, file: OpenFile, job: EditorJob) -> None:
        await self.workers.run(job, partial(self._receive, file))

    async def _follow(self, file: OpenFile, delay: float) -> None:
        await asyncio.sleep(delay)
        try:
            self._publish(file)
            if file.document.analysis.is_valid and self.time_limit:
                await self.ask(file, EditorJob(file.document.text, self.time_limit))
        finally:
            file.document.answers.finished = True
            file.news.set()

    def _receive(self, file: OpenFile, answer: Answer) -> None:
        if file.superseded:
            return
        if isinstance(answer, Failure):
            self.tell(f"Solving failed: {answer.reason}", lsp.MessageType.Error)
        file.document.answers.add(answer)
        file.news.set()
        if isinstance(answer, Conflict):
            self._publish(file)
        elif self.support.lens_refresh:
            self.workspace_code_lens_refresh(None)

    def _publish(self, file: OpenFile) -> None:
        found = [*file.document.analysis.diagnostics[:MOST_PUBLISHED], *conflict_marks(file.document)]
        diagnostics = [file.diagnostic(each) for each in found]
        self.text_document_publish_diagnostics(lsp.PublishDiagnosticsParams(file.uri, diagnostics, file.version))


server = Session()
