"""Reads files within a limit, and writes them so that a failure destroys nothing."""

import io
import os
import shutil
import sys
from contextlib import nullcontext
from pathlib import Path

StrPath = str | os.PathLike[str]

CHUNK = 2**20  # one read reserves all that it asks for, however little there is


def source_name(path: StrPath) -> str:
    """What messages call an input."""
    return "<stdin>" if path == "-" else os.fspath(path)


def read_within(path: StrPath, most_bytes: int) -> bytes | None:
    """The content of a file, or of standard input for `-`. None if there is more than the limit."""
    if path != "-" and Path(path).stat().st_size > most_bytes:
        return None
    data = io.BytesIO()
    with nullcontext(sys.stdin.buffer) if path == "-" else Path(path).open("rb") as file:
        while data.write(file.read(CHUNK)) == CHUNK:
            if data.tell() > most_bytes:
                return None
    return data.getvalue() if data.tell() <= most_bytes else None


def write_atomically(path: StrPath, content: str | bytes) -> None:
    """Replaces the file with all of the content, as UTF-8 if it is text, or leaves it as it was."""
    data = content.encode() if isinstance(content, str) else content
    try:
        if Path(path).exists() and not Path(path).is_file():
            Path(path).write_bytes(data)  # a device or a pipe cannot be replaced
        else:
            _replace(Path(path).resolve(), data)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from error


def _replace(target: Path, data: bytes) -> None:
    draft = target.with_name(f".rpl-{os.urandom(6).hex()}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
