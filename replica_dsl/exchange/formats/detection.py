"""Tells a file's format from its content, and hands it to the reader."""

import re
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import ParseError
from xml.parsers.expat import ExpatError

from replica_dsl.common.errors import InputError
from replica_dsl.common.files import StrPath, read_within
from replica_dsl.common.text import printable
from replica_dsl.exchange.basics import limits
from replica_dsl.exchange.basics.notes import Notes, shown
from replica_dsl.exchange.basics.options import Frame, ImportOptions, Input
from replica_dsl.exchange.basics.topology import Topology
from replica_dsl.exchange.formats import delimited, foreign, or_library, workbook
from replica_dsl.exchange.tables.sheets import Sheet
from replica_dsl.language.decoding import ZIP, decode

OPENING = 100_000  # characters, in which a format shows
XML_ENCODING = re.compile(rb"""<\?xml[^>]{1,100}encoding=["']([\w.-]+)""")
XML_PROLOGUE = r"(?s:\s++|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^\[>]*+(?:\[.*?\]\s*)?>)*+"
XML_ROOT = re.compile(rf"{XML_PROLOGUE}<(?:[\w.-]++:)?([\w.-]++)[\s>/]")
COMMENTS = r"(?:\s++|/\*(?s:.*?)\*/|(?://|#).*+)*+"
DOT_OPENING = re.compile(rf'(?i)\A{COMMENTS}(?:strict\s+)?(?:di)?graph\b\s*+(?:"[^"]*"|[\w.]*+){COMMENTS}\{{')

Content = Topology | list[Sheet]
Reader = Callable[[str, ImportOptions, Notes], Content]


class Format(NamedTuple):
    name: str
    module: str  # with a function `read`, loaded when it is needed
    suffixes: tuple[str, ...]
    opening: re.Pattern[str] | None = None
    xml_root: str | None = None


FORMATS = [
    Format("GraphML", "graphml", ("graphml",), xml_root="graphml"),
    Format("GEXF", "gexf", ("gexf",), xml_root="gexf"),
    Format("JSON", "json_files", ("json", "cyjs", "jsonl"), re.compile(r"\A\s*(?:\{|\[\s*[\[{])")),
    Format("DOT", "dot", ("dot", "gv"), DOT_OPENING),
    Format("GML", "gml", ("gml",), re.compile(r"(?m)^[ \t]*graph\s*\[")),
]


def read_file(file: Input, options: ImportOptions, notes: Notes) -> Content:
    if isinstance(file, Frame):
        from replica_dsl.exchange.formats import frames  # which loads numpy

        return [frames.read(file.frame)]
    data, suffix = read_bytes(file), Path(file).suffix.lower().removeprefix(".")
    if data.startswith(ZIP):
        return workbook.read(data)
    text = _decoded(data, options.encoding, notes)
    if not text or text.isspace():
        raise InputError("the file is empty")
    if format := _format_of(text[:OPENING], suffix):
        if (options.source or options.target) and format.name != "JSON":
            raise InputError(f"--source and --target are for tables and JSON, and this is {format.name}")
        return _read(format, text, options, notes)
    is_table = suffix in ("csv", "tsv") or options.source or options.target or options.nodes
    return (None if is_table else or_library.read(text, options, notes)) or delimited.read(text)


def read_bytes(file: StrPath) -> bytes:
    """Those of a workbook or a text, within the limit."""
    if (data := read_within(file, limits.MOST_BYTES)) is None:
        raise InputError(f"over the limit of {limits.MOST_BYTES // limits.MB} MB")
    foreign.refuse_binary(data)
    return data


def _decoded(data: bytes, encoding: str | None, notes: Notes) -> str:
    declared = XML_ENCODING.match(data)
    if declared and not declared[1].lower().startswith(b"utf"):  # an editor may save as UTF-16 what claims to be UTF-8
        encoding = encoding or declared[1].decode()
    decoded = decode(data, encoding=encoding)
    if decoded.notice:
        notes.warn(f"{decoded.notice}; if that is wrong, set --encoding")
    return decoded.text


def _format_of(opening: str, suffix: str) -> Format | None:
    """By the content, and only then by the extension. None stands for delimited text."""
    if suffix == "rpl":
        raise InputError("this is a network already; `rpl solve` reads it as it is")
    if suffix in ("csv", "tsv"):
        return None
    if root := XML_ROOT.match(opening):
        if format := next((each for each in FORMATS if each.xml_root == root[1].lower()), None):
            return format
        raise foreign.other_xml(root[1], opening)
    if format := next((each for each in FORMATS if each.opening and each.opening.search(opening)), None):
        return format
    foreign.refuse_text(opening, suffix)
    return next((each for each in FORMATS if suffix in each.suffixes), None)


def _read(format: Format, text: str, options: ImportOptions, notes: Notes) -> Content:
    read: Reader = import_module(f"{__package__}.{format.module}").read
    try:
        return read(text, options, notes)
    except InputError:
        raise
    except RecursionError as error:
        raise InputError("nested deeper than the limit of a few hundred levels") from error
    except (ExpatError, ParseError, ValueError, ArithmeticError) as error:
        raise InputError(f"not valid {format.name}: {printable(str(error)[:200])}") from error
    except (LookupError, TypeError, AttributeError) as error:
        raise InputError(f"not valid {format.name}: a part is missing or out of place ({shown(error)})") from error
