"""How a command ends when it has no answer. No failure may exit with 1, which says "infeasible"."""

import io
import os
import re
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from enum import IntEnum
from itertools import islice
from pathlib import Path
from typing import NoReturn

import click

from replica_dsl.cli.alarm import OutOfTime
from replica_dsl.cli.headroom import has_memory_to_spare, headroom_kept
from replica_dsl.common.errors import InputError, SolverFault
from replica_dsl.common.text import printable
from replica_dsl.language.spelling import nearest
from replica_dsl.questions.own_methods.blame import is_blamed, own_traceback
from replica_solvers.model import Unsupported

BUG = "This is a bug in rpl, not in your input. Please report it, with the file and the command."
NO_MEMORY = "error: out of memory: the work is over the limit of what this process may use"
MOST_NEIGHBOURS = 10_000


class Exit(IntEnum):
    OK = 0
    NO = 1
    BAD_INPUT = 2
    UNDECIDED = 3
    BUG = 70  # EX_SOFTWARE
    INTERRUPTED = 130
    CLOSED_PIPE = 141  # what a shell reports of a program that SIGPIPE ended


def prepare_streams() -> None:
    """Lets any name be printed, whatever the locale, and treats a stream that was closed as an empty one."""
    for name, mode in ("stdin", "r"), ("stdout", "w"), ("stderr", "w"):
        if getattr(sys, name) is None:
            setattr(sys, name, Path(os.devnull).open(mode))  # noqa: SIM115
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")


@contextmanager
def failures_reported() -> Iterator[None]:
    try:
        try:
            with headroom_kept(), _own_methods_answer_for_themselves():
                yield
        finally:
            sys.stdout.flush()
    except (click.ClickException, click.exceptions.Exit):
        raise
    except (KeyboardInterrupt, click.Abort):
        _fail(Exit.INTERRUPTED, "Interrupted.")
    except OutOfTime as error:
        _fail(Exit.UNDECIDED, str(error))
    except BrokenPipeError:
        _drop_output()
        sys.exit(Exit.CLOSED_PIPE)
    except (InputError, Unsupported) as error:
        _fail(Exit.BAD_INPUT, str(error) if re.search(r"\berror: ", str(error)) else f"error: {error}")
    except OSError as error:
        _drop_output()
        _fail(Exit.BAD_INPUT, file_fault(error, error.filename))
    except SolverFault as error:
        _fail(Exit.BUG, f"internal error: {error}\nThe answer was withheld. {BUG}")
    except Exception as error:
        # With no memory, a library may raise anything: that an import failed, say, or that a thread cannot start.
        if isinstance(error, MemoryError) or not has_memory_to_spare():
            _fail(Exit.BAD_INPUT, NO_MEMORY)
        _fail(Exit.BUG, f"{traceback.format_exc()}{BUG}")


@contextmanager
def _own_methods_answer_for_themselves() -> Iterator[None]:
    """An exception in the user's code is bad input, and is shown with the user's lines of the traceback."""
    try:
        yield
    except Exception as error:
        if not is_blamed(error):
            raise
        _fail(Exit.BAD_INPUT, f"error: a method of your own failed.\n{own_traceback(error)}".rstrip())


def tell(message: str) -> None:
    """Writes to standard error. Only a terminal gets lines wrapped, so that a file or a pipe can be searched."""
    if sys.stderr.isatty():
        from replica_dsl.report.console import err
        from replica_dsl.report.messages import fitted

        message = fitted(message, err.width)
    click.echo(message, err=True)


def file_fault(error: OSError, file: str | None) -> str:
    """The system's word for what went wrong, and for a missing file the one beside it that was probably meant."""
    if not file:
        return f"error: {error.strerror or error}"
    message = f"{file}: error: {error.strerror or error}"
    if isinstance(error, FileNotFoundError):
        with suppress(OSError, ValueError):
            path = Path(file)
            others = [each.name for each in islice(path.parent.iterdir(), MOST_NEIGHBOURS) if each.name != path.name]
            if meant := f"{path.name}.rpl" if f"{path.name}.rpl" in others else nearest(path.name, others, 0.8):
                message += f'; did you mean "{path.with_name(meant)}"?'
    return printable(message)


def _fail(code: Exit, message: str) -> NoReturn:
    with suppress(OSError):
        tell("\n".join(printable(line.expandtabs()) for line in message.split("\n")))
    sys.exit(code)


def _drop_output() -> None:
    """Keeps Python from trying again at exit, and complaining, if standard output cannot be written."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
