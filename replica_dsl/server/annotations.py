"""The solver's answers as the editor shows them: hints beside vertices, lenses, and marks on a conflict."""

from collections.abc import Iterator

from replica_dsl.common.text import percent
from replica_dsl.language import Diagnostic, Severity
from replica_dsl.language.source import Span
from replica_dsl.language.writer import value_text
from replica_dsl.questions.explaining.locating import holder_of, span_of, written_key
from replica_dsl.server.answers import is_solved_live
from replica_dsl.server.document import Document
from replica_solvers.model import Basis, Policy, Status
from replica_solvers.model.decimals import decimal_text

MOST_MARKED = 200


def hints(document: Document, within: Span) -> Iterator[tuple[int, str]]:
    """An offset and a label for each site, and for who serves each demand."""
    outcome = document.answers.results.get(document.policy) if document.analysis.is_valid else None
    if outcome:
        for name, statement in document.network.statements.items():
            if within.touches(statement.end):
                yield from ((statement.end, label) for label in outcome.hints.get(name, ()))


def lens_anchor(document: Document) -> Span:
    """The `policy` line, or else the first statement."""
    statement = document.network.settings.declarations.get("policy") or document.syntax.statements[0]
    return Span(statement.start, statement.name_end)


def policy_title(document: Document, policy: Policy) -> str:
    return f"{policy}{' (current)' if policy is document.policy else ''}: {_standing(document, policy)}"


def _standing(document: Document, policy: Policy) -> str:
    if not is_solved_live(document.analysis.instance):
        return "too large to solve as you type; run rpl solve"
    if not (result := document.answers.results.get(policy)):
        return "no answer" if document.answers.finished else "solving…"
    basis = " (floating-point)" if result.basis is Basis.FLOATING_POINT else ""
    if result.cost is None:
        return f"infeasible{basis}" if result.status is Status.INFEASIBLE else "unknown, out of time"
    gap = f", gap {percent(result.gap)}" if result.gap else ""
    return f"cost {decimal_text(result.cost)}, {result.status}{gap}{basis}"


def verify_title(document: Document) -> str:
    verification = document.answers.verification
    return verification.lines[0].removesuffix(".") if verification else "Verify"


def conflict_marks(document: Document) -> list[Diagnostic]:
    """A diagnostic on each value of the conflict. A default that supplies several of them gets one."""
    if not (conflict := document.answers.conflict):
        return []
    why, source = conflict.explanation, document.syntax.source
    verdict = f"no placement exists under {why.policy}"
    story = " ".join(conflict.sentences)
    marks: dict[Span, Diagnostic] = {}
    for row in why.conflict[:MOST_MARKED]:
        span = span_of(document.network, row) or lens_anchor(document)
        value = f"{written_key(row) if row.scenario else row.key}={value_text(row.value)} of {holder_of(row)}"
        message = f"{verdict}: {value} is part of a {'minimal ' * why.minimal}conflict"
        marks.setdefault(span, Diagnostic(source, span, Severity.ERROR, message, story))
    return list(marks.values()) or [Diagnostic(source, lens_anchor(document), Severity.ERROR, verdict)]
