"""A share of a search's time."""

import time

from replica_solvers.search import Search, Stopped

LONGEST = 600.0  # seconds, so that a search with no time limit moves on too


class Stage:
    def __init__(self, search: Search, share_of_what_is_left: float) -> None:
        self.search = search
        self.seconds = min(share_of_what_is_left * search.seconds_left, LONGEST)
        self.deadline = time.monotonic() + self.seconds

    def tick(self) -> None:
        self.search.tick()
        if time.monotonic() >= self.deadline:
            raise Stopped
