"""Tells an exception in the caller's code from a bug in rpl. The mark is a note, which survives pickling."""

import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from replica_dsl.common.errors import InputError
from replica_solvers.model import Unsupported

BLAME = "This comes from your method"


@contextmanager
def blamed_on(name: str) -> Iterator[None]:
    """The exception goes on as it is. `Unsupported` is no failure: by it a method refuses a network."""
    try:
        yield
    except Unsupported:
        raise
    except Exception as error:
        frames = [frame for frame in traceback.extract_tb(error.__traceback__) if _is_callers(frame.filename)]
        vars(error)["callers_frames"] = "".join(traceback.format_list(frames))
        error.add_note(f"{BLAME} {name}.")
        raise
    except SystemExit as error:  # its code would read as rpl's verdict
        raise InputError(f"the method {name} ended the program, with sys.exit({error.code!r})") from error


def is_blamed(error: BaseException) -> bool:
    return any(note.startswith(BLAME) for note in getattr(error, "__notes__", ()))


def own_traceback(error: BaseException) -> str:
    return str(vars(error).get("callers_frames", "")) + "".join(traceback.format_exception_only(error))


def _is_callers(file: str) -> bool:
    return Path(__file__).parent != Path(file).parent and "importlib" not in file
