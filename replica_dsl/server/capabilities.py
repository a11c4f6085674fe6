"""What the client declared that it can take. Whatever it left out, it cannot (LSP 3.17, "Initialize Request")."""

import re
from collections.abc import Sequence
from typing import NamedTuple, Self

from lsprotocol import types as lsp
from pygls.capabilities import get_capability  # type: ignore[attr-defined]

# All the Markdown that the server writes: a code span, or bold words.
MARKUP = re.compile(r"(?P<fence>`+)(?P<code>[^`].*?)(?<!`)(?P=fence)(?!`)|\*\*(?P<bold>\w+)\*\*")


class ClientSupport(NamedTuple):
    markdown_hover: bool = False
    markdown_completion: bool = False
    completion_kinds: Sequence[int] = ()  # beyond those of the first version of the protocol, which all know
    symbol_kinds: Sequence[int] = ()  # likewise
    nested_symbols: bool = False
    token_types: Sequence[str] = ()
    action_literals: bool = False
    apply_edit: bool = False
    lens_refresh: bool = False

    @classmethod
    def of(cls, capabilities: lsp.ClientCapabilities) -> Self:
        text, workspace = capabilities.text_document, capabilities.workspace
        return cls(
            markdown_hover=_prefers_markdown(get_capability(text, "hover.content_format", ())),
            markdown_completion=_prefers_markdown(
                get_capability(text, "completion.completion_item.documentation_format", ())
            ),
            completion_kinds=get_capability(text, "completion.completion_item_kind.value_set") or (),
            symbol_kinds=get_capability(text, "document_symbol.symbol_kind.value_set") or (),
            nested_symbols=bool(get_capability(text, "document_symbol.hierarchical_document_symbol_support")),
            token_types=get_capability(text, "semantic_tokens.token_types") or (),
            action_literals=bool(get_capability(text, "code_action.code_action_literal_support")),
            apply_edit=bool(get_capability(workspace, "apply_edit")),
            lens_refresh=bool(get_capability(workspace, "code_lens.refresh_support")),
        )


def _prefers_markdown(formats: Sequence[str] | None) -> bool:
    """The client lists its formats in the order of its preference."""
    known = [each for each in formats or () if each in list(lsp.MarkupKind)]
    return known[:1] == [lsp.MarkupKind.Markdown]


def plain_text(markdown: str) -> str:
    return MARKUP.sub(lambda markup: markup["code"] or markup["bold"], markdown)
