"""A share of a search's time."""

import time
from collections.abc import Iterator

from replica_solvers.clock import Stopped
from replica_solvers.search import Search

LONGEST = 600.0  # seconds, so that a search with no time limit moves on too


class Stage:
    def __init__(self, search: Search, share_of_what_is_left: float) -> None:
        self.search = search
        self.deadline = time.monotonic() + min(share_of_what_is_left * search.seconds_left, LONGEST)

    def tick(self) -> None:
        self.search.tick()
        if time.monotonic() >= self.deadline:
            raise Stopped

    def progress(self, steps: int) -> Iterator[float]:
        """Rises from 0 towards 1 in so many steps, or in fewer where the stage has no time for all."""
        started = time.monotonic()
        for step in range(steps):
            self.search.tick()
            if (now := time.monotonic()) >= self.deadline:
                return
            yield max(step / steps, (now - started) / (self.deadline - started))
