"""The formats of a picture, and the suffixes that name them."""

from pathlib import Path

from replica_dsl.common.errors import InputError
from replica_dsl.common.files import StrPath

FORMATS = ("svg", "png", "dot", "html", "pdf")
SUFFIXES = {f".{format}": format for format in FORMATS} | {".gv": "dot", ".htm": "html"}


def format_of(path: StrPath, option: str) -> str:
    """`option` is how the caller can name a format instead."""
    if format := SUFFIXES.get(Path(path).suffix.lower()):
        return format
    raise InputError(f"{path}: error: the name must end in .svg, .png, .dot, .html or .pdf, unless {option} is given")
