"""The consoles that all commands share: `out` for results, `err` for diagnostics and progress.

They read no markup and no emoji codes, so a name is only ever text: style with `rich.text.Text`, and pass names
through `printable`. They wrap no line, so that a file or a pipe can be searched.
"""

from rich.console import Console


class PlainConsole(Console):
    def __init__(self, *, stderr: bool) -> None:
        super().__init__(stderr=stderr, markup=False, emoji=False, highlight=False, soft_wrap=True)

    def on_broken_pipe(self) -> None:
        raise BrokenPipeError  # Rich would exit with 1, which says "infeasible"


out = PlainConsole(stderr=False)
err = PlainConsole(stderr=True)
