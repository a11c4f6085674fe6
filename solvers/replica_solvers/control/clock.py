"""The one clock, for a whole command or for one stage of a search, and the options that a method runs under."""

import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

from replica_solvers.control.parameters import DEFAULTS, Parameters
from replica_solvers.model import Number

Tick = Callable[[], None]  # raises `Stopped` when it is time to. Long work calls it several times a second.


class Stopped(Exception):
    """Time ran out, the run was cancelled, or the gap is small enough. What the search holds still stands."""


class Progress(NamedTuple):
    seconds: float
    cost: Number | None
    lower_bound: Number | None


class RoundStatistics(NamedTuple):
    """One round of a search, and the best cost and bound after it."""

    name: str
    seconds: float
    labels: int | None
    cost: Number | None
    lower_bound: Number | None


@dataclass(frozen=True, kw_only=True)
class Options:
    time_limit: float = 60.0
    gap: Number | float = 0  # stop once (cost - bound) / cost is at most this
    effort: int | None = None  # a cap on the engine's levels; unlike a time limit, it always gives the same answer
    certify: bool = False  # keep what a proof needs
    solver: str | None = None  # PuLP's name of an integer solver
    cancel: threading.Event = field(default_factory=threading.Event)
    on_progress: Callable[[Progress], None] | None = None
    on_round: Callable[[RoundStatistics], None] | None = None
    parameters: Parameters = DEFAULTS


@dataclass(frozen=True)
class Clock:
    seconds: float
    cancel: threading.Event = field(default_factory=threading.Event)
    on_progress: Callable[[Progress], None] | None = None
    started: float = field(default_factory=time.monotonic)
    finished: Callable[[], bool] = lambda: False  # whether the work is done before its time
    parameters: Parameters = DEFAULTS

    @classmethod
    def of(cls, options: Options) -> Self:
        return cls(options.time_limit, options.cancel, options.on_progress, parameters=options.parameters)

    @property
    def deadline(self) -> float:
        """By `time.monotonic`, which all processes share."""
        return self.started + self.seconds

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.started

    @property
    def left(self) -> float:
        return max(0.0, self.deadline - time.monotonic())

    @property
    def spent(self) -> bool:
        return time.monotonic() >= self.started + self.seconds or self.cancel.is_set() or self.finished()

    def tick(self) -> None:
        if self.spent:
            raise Stopped

    def lasting(self, seconds: float) -> Self:
        """A clock that starts now, and that the same Ctrl-C stops."""
        return replace(self, seconds=seconds, started=time.monotonic())

    def with_grace(self) -> Self:
        """A clock for a step that deserves a moment even when the time is up."""
        return self.lasting(max(self.left, self.parameters.step_grace_seconds))

    def share(self, share: float) -> Self:
        """A clock for one step, which leaves the rest of the time to later ones."""
        return self.lasting(share * self.left)

    def stage(self, share: float) -> Self:
        """A share that ends even if there is no time limit, so that the search moves on."""
        return self.lasting(min(share * self.left, self.parameters.longest_stage_seconds))

    def progress(self, steps: int) -> Iterator[float]:
        """Rises from 0 towards 1 in so many steps, or in fewer where there is no time for all."""
        clock = self.share(1)
        for step in range(steps):
            if clock.spent:
                return
            yield max(step / steps, clock.elapsed / clock.seconds)

    def options(self, **more: Any) -> Options:
        return Options(
            time_limit=self.left, cancel=self.cancel, on_progress=self.on_progress, parameters=self.parameters, **more
        )
