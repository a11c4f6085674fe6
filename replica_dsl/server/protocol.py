"""The rules of LSP 3.17 that pygls leaves out: the life cycle, and an answer to every request."""

from collections.abc import Generator
from enum import Enum, EnumType
from typing import Any, NamedTuple

from cattrs import Converter
from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException
from pygls.protocol import LanguageServerProtocol, default_converter, lsp_method

Code = lsp.ErrorCodes


class Unreadable(NamedTuple):
    """A request whose parameters are not those of its method."""

    id: int | str
    method: str


class Protocol(LanguageServerProtocol):
    exit_code = 0  # also where the input ends with no `exit`

    @property
    def is_initialized(self) -> bool:
        return hasattr(self, "server_capabilities")

    def structure_message(self, data: dict[str, Any]) -> Any:
        try:
            return super().structure_message(data)
        except JsonRpcException:
            if "id" in data and "method" in data:
                return Unreadable(data["id"], data["method"])
            raise

    def handle_message(self, message: Any) -> None:
        method = getattr(message, "method", None)  # a response has none
        if method == lsp.EXIT:
            self.exit_code = 0 if self._shutdown else 1
        elif method is not None and (refusal := self._refusal(message)):
            if hasattr(message, "id"):  # a notification is dropped
                self.refuse(message.id, *refusal)
            return
        super().handle_message(message)

    def refuse(self, request: int | str | None, code: Code, reason: str) -> None:
        self._send_data({"jsonrpc": self.VERSION, "id": request, "error": {"code": code, "message": reason}})

    def _refusal(self, message: Any) -> tuple[Code, str] | None:
        if self._shutdown:
            return Code.InvalidRequest, "The server has shut down."
        if not self.is_initialized and message.method != lsp.INITIALIZE:
            return Code.ServerNotInitialized, "The first request must be initialize."
        if self.is_initialized and message.method == lsp.INITIALIZE:
            return Code.InvalidRequest, "The server is initialized already."
        if isinstance(message, Unreadable):
            return Code.InvalidParams, f"These are not the parameters of {message.method}."
        return None

    @lsp_method(lsp.TEXT_DOCUMENT_DID_CHANGE)
    def lsp_text_document__did_change(self, params: lsp.DidChangeTextDocumentParams) -> Generator[Any, Any, None]:
        """Leaves the changes to our handler, as pygls would count lines in its own way."""
        yield self.fm.features[lsp.TEXT_DOCUMENT_DID_CHANGE], (params,), None


def lenient_converter() -> Converter:
    """A newer client may declare kinds and formats that this version of the protocol lacks. They are kept as sent."""
    converter: Converter = default_converter()  # type: ignore[no-untyped-call]
    for kind in vars(lsp).values():
        if isinstance(kind, EnumType):
            converter.register_structure_hook(kind, _member)
    return converter


def _member(value: Any, kind: type[Enum]) -> Any:
    return next((member for member in kind if member.value == value), value)
