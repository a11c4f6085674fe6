"""A live line on the terminal while long work runs."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction

from rich.console import RenderableType
from rich.live import Live
from rich.spinner import Spinner
from rich.text import Text

from replica_dsl.common.text import percent
from replica_dsl.report.console import err
from replica_solvers.control.clock import Progress
from replica_solvers.model.decimals import decimal_text as text

Activity = str | Callable[[], str]  # a function, if it changes as the work goes on

QUIET_SECONDS = 0.4  # quick work shows nothing


class ProgressLine:
    def __init__(self, activity: Activity) -> None:
        self.activity = activity
        self.latest = Progress(0, None, None)
        self.started = time.monotonic()
        self.spinner = Spinner("dots")

    def update(self, progress: Progress) -> None:
        self.latest = progress

    def __rich__(self) -> RenderableType:
        seconds = time.monotonic() - self.started
        activity = self.activity if isinstance(self.activity, str) else self.activity()
        parts = [f"{activity} {seconds:.0f} s", *self._figures(), "Ctrl-C stops"]
        self.spinner.update(text=Text(" · ".join(parts)))
        return self.spinner if seconds > QUIET_SECONDS else Text()

    def _figures(self) -> Iterator[str]:
        _, cost, bound = self.latest
        if cost is not None:
            yield f"cost {text(cost)}"
        if bound:
            yield f"bound {text(bound)}"
        if cost and bound:
            yield f"gap {percent(Fraction(cost - bound) / cost)}"


@contextmanager
def progress_line(activity: Activity) -> Iterator[ProgressLine]:
    line = ProgressLine(activity)
    with Live(line, console=err, transient=True, refresh_per_second=8, redirect_stdout=False, redirect_stderr=False):
        yield line
