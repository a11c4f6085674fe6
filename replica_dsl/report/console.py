"""The consoles that all commands share: `out` for results, `err` for diagnostics and progress.

They read no markup and no emoji codes, so a name is only ever text: style with `rich.text.Text`, and pass names
through `printable`. Only a terminal gets lines wrapped, so that a file or a pipe can be searched.
"""

from collections.abc import Iterable

from rich.console import Console
from rich.text import Text

from replica_dsl.report.wrapping import Screen, wrapped


class PlainConsole(Console):
    def __init__(self, *, stderr: bool) -> None:
        super().__init__(stderr=stderr, markup=False, emoji=False, highlight=False, soft_wrap=True)

    @property
    def room(self) -> Screen:
        return Screen(self.width, self.height) if self.is_terminal else Screen()

    def show(self, lines: Iterable[Text]) -> None:
        if self.is_terminal:
            for line in wrapped(lines, self):
                self.print(line)
        else:
            self.file.writelines(f"{line.plain}\n" for line in lines)  # many times quicker, with no colour to work out
        self.file.flush()

    def on_broken_pipe(self) -> None:
        raise BrokenPipeError  # Rich would exit with 1, which says "infeasible"


out = PlainConsole(stderr=False)
err = PlainConsole(stderr=True)
