"""What the server asks of a worker process, and what comes back."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from replica_dsl.questions.explaining import Explanation
from replica_solvers.model import Instance, Policy, Result

MOST_LIVE_DEMANDS = 200_000  # vertices × objects; an answer has a row for each, and is made anew after every edit


def is_solved_live(instance: Instance) -> bool:
    """A larger catalogue is analysed, but solved only on request."""
    return len(instance.objects) <= 1 or len(instance.vertices) * len(instance.objects) <= MOST_LIVE_DEMANDS


class EditorJob(NamedTuple):
    """Solve under each policy, the file's own first, for `seconds` each. Or else verify, for `seconds` in all."""

    text: str
    seconds: float
    verify: bool = False


@dataclass(frozen=True, kw_only=True)
class EditorOutcome(Result):
    """A result without its placement. Under the file's own policy, `hints` sums that up for each vertex."""

    hints: Mapping[str, list[str]]
    remarks: Mapping[str, list[str]] = field(default_factory=dict)  # more on each, for a hover


class Conflict(NamedTuple):
    explanation: Explanation
    sentences: tuple[str, ...]


class Verification(NamedTuple):
    holds: bool
    lines: tuple[str, ...]  # the verdict, then what it rests on


class Failure(NamedTuple):
    reason: str


Answer = EditorOutcome | Conflict | Verification | Failure


@dataclass
class Answers:
    """What is known so far about one version of a file."""

    results: dict[Policy, EditorOutcome] = field(default_factory=dict)
    conflict: Conflict | None = None
    verification: Verification | None = None
    finished: bool = False  # no more results will come

    def add(self, answer: Answer) -> None:
        if isinstance(answer, EditorOutcome):
            self.results[answer.policy] = answer
        elif isinstance(answer, Conflict):
            self.conflict = answer
        elif isinstance(answer, Verification):
            self.verification = answer
