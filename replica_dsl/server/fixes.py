"""Edits that the editor offers: what a diagnostic proposes, the repairs of a conflict, and the canonical layout."""

from collections.abc import Iterator
from typing import NamedTuple

from replica_dsl.language import Diagnostic, InvalidNetwork
from replica_dsl.language.diagnostics import shown
from replica_dsl.language.formatter import formatted
from replica_dsl.language.source import Source, Span
from replica_dsl.language.writer import value_text
from replica_dsl.questions.explaining import Repair
from replica_dsl.questions.explaining.locating import holder_of, pair_of, statement_of, written_key
from replica_dsl.server.annotations import conflict_marks
from replica_dsl.server.document import Document, Edit
from replica_solvers.model import Policy


class Fix(NamedTuple):
    title: str
    edit: Edit
    mends: list[Diagnostic]


def fixes(document: Document, selection: Span) -> Iterator[Fix]:
    """The fixes for the diagnostics on the selected lines."""
    source = document.syntax.source
    lines = Span(source.line_around(selection.start).start, source.line_around(selection.end).end)
    for diagnostic in document.analysis.diagnostics:
        if diagnostic.fix is not None and diagnostic.span.meets(lines):
            title = f"Change to {shown(diagnostic.fix)}" if diagnostic.fix else "Remove it"
            yield Fix(title, Edit(diagnostic.span, diagnostic.fix), [diagnostic])
    marks = [mark for mark in conflict_marks(document) if mark.span.meets(lines)]
    if marks and (conflict := document.answers.conflict):
        yield from (_repair(document, repair, marks) for repair in conflict.explanation.repairs)
        if policy := conflict.explanation.looser_policy:
            yield Fix(f"Set the policy to {policy}", policy_edit(document, policy), marks)


def _repair(document: Document, repair: Repair, marks: list[Diagnostic]) -> Fix:
    """The edit is to the vertex itself, never to a default, which would change others too."""
    constraint, value = repair.constraint, value_text(repair.value)
    statement, key = statement_of(document.network, constraint), written_key(constraint)
    if statement is None:
        start = document.syntax.statements[0].start
        edit = Edit(Span(start, start), f"{holder_of(constraint)} {key}={value}{document.line_end}")
    elif pair := pair_of(document.network, statement, constraint):
        edit = Edit(pair.value_span, value)
    else:
        edit = Edit(Span(statement.end, statement.end), f" {key}={value}")
    return Fix(f"Set {key} of {holder_of(constraint)} to {value}", edit, marks)


def policy_edit(document: Document, policy: Policy) -> Edit:
    if statement := document.network.settings.declarations.get("policy"):
        return Edit(statement.name_span, policy)
    start = document.syntax.statements[0].start
    return Edit(Span(start, start), f"policy {policy}{document.line_end}")


def layout_edits(document: Document) -> list[Edit]:
    """No edit for a file with a syntax error. Line ends stay as they are: they are the editor's to choose."""
    try:
        text = formatted(Source("", document.text)).replace("\n", document.line_end)
    except InvalidNetwork:
        return []
    return [] if text == document.text else [Edit(Span(0, len(document.text)), text)]
