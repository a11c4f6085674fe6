"""What the client declared that it can take. Whatever it left out, it cannot (LSP 3.17, "Initialize Request")."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from lsprotocol import types as lsp
from pygls.capabilities import get_capability  # type: ignore[attr-defined]

# All the Markdown that the server writes: a code span, or bold words.
MARKUP = re.compile(r"(?P<fence>`+)(?P<code>[^`].*?)(?<!`)(?P=fence)(?!`)|\*\*(?P<bold>\w+)\*\*")


class ClientSupport:
    def __init__(self, capabilities: lsp.ClientCapabilities) -> None:
        text: Callable[[str], Any] = partial(get_capability, capabilities.text_document)
        self.markdown_hover = _prefers_markdown(text("hover.content_format"))
        self.markdown_completion = _prefers_markdown(text("completion.completion_item.documentation_format"))
        # The kinds are those beyond the first version of the protocol, which all know.
        self.completion_kinds: Sequence[int] = text("completion.completion_item_kind.value_set") or ()
        self.symbol_kinds: Sequence[int] = text("document_symbol.symbol_kind.value_set") or ()
        self.nested_symbols = bool(text("document_symbol.hierarchical_document_symbol_support"))
        self.token_types: Sequence[str] = text("semantic_tokens.token_types") or ()
        self.action_literals = bool(text("code_action.code_action_literal_support"))
        self.apply_edit = bool(get_capability(capabilities.workspace, "apply_edit"))
        self.lens_refresh = bool(get_capability(capabilities.workspace, "code_lens.refresh_support"))


def _prefers_markdown(formats: Sequence[str] | None) -> bool:
    """The client lists its formats in the order of its preference."""
    known = [each for each in formats or () if each in list(lsp.MarkupKind)]
    return known[:1] == [lsp.MarkupKind.Markdown]


def plain_text(markdown: str) -> str:
    return MARKUP.sub(lambda markup: markup["code"] or markup["bold"], markdown)
