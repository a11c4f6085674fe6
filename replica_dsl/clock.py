"""One time limit for work of several steps."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Self

from replica_solvers.search import Options, Progress, Stopped

GRACE_SECONDS = 1.5


@dataclass(frozen=True)
class Clock:
    seconds: float
    cancel: threading.Event = field(default_factory=threading.Event)
    on_progress: Callable[[Progress], None] | None = None
    started: float = field(default_factory=time.monotonic)

    @property
    def left(self) -> float:
        return max(0.0, self.started + self.seconds - time.monotonic())

    @property
    def spent(self) -> bool:
        return self.cancel.is_set() or not self.left

    def tick(self) -> None:
        if self.spent:
            raise Stopped

    def lasting(self, seconds: float) -> Self:
        """A clock that starts now, and that the same Ctrl-C stops."""
        return replace(self, seconds=seconds, started=time.monotonic())

    def with_grace(self) -> Self:
        """A clock for a step that deserves a moment even when the time is up."""
        return self.lasting(max(self.left, GRACE_SECONDS))

    def share(self, share: float) -> Self:
        """A clock for one step, which leaves the rest of the time to later ones."""
        return self.lasting(share * self.left)

    def options(self, **more: Any) -> Options:
        return Options(time_limit=self.left, cancel=self.cancel, on_progress=self.on_progress, **more)
