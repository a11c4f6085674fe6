"""Refuses oversized and hostile files before a library spends time or memory on them."""

import io
import zipfile
from collections.abc import Callable, Mapping
from contextlib import suppress
from xml.parsers import expat

from replica_dsl.common.errors import InputError
from replica_dsl.language.limits import LONGEST_NAME, MOST_VERTICES

MB = 2**20
MOST_BYTES = 128 * MB
MOST_ROWS = MOST_VERTICES
MOST_VERTICES_AND_LINKS = 1_000_000
MOST_VALUES = 5_000_000  # XML elements, or values in JSON, GML and DOT
MOST_CELLS = 20_000_000  # empty ones included
MOST_MERGED_CELLS = 1_000_000
MOST_COLUMNS = 16_384  # as in a spreadsheet
MOST_DEPTH = 100
MOST_PARTS = 1_000
MOST_COMPRESSION = 100  # spreadsheets reach about 20

Visitor = Callable[[str, dict[str, str]], None]  # takes an XML element's local name and its attributes


def within(limit: int, amount: int, unit: str) -> None:
    if amount > limit:
        raise InputError(f"over the limit of {limit:,} {unit}")


def check_size(size: int, unit: str) -> None:
    within(MOST_BYTES // MB, -(-size // MB), unit)


def check_graph(vertices_and_links: int) -> None:
    within(MOST_VERTICES_AND_LINKS, vertices_and_links, "vertices and links")


def check_defaults(defaults: Mapping[str, object], copies: int) -> None:
    check_copied(len(defaults) * copies, len(str(defaults)) * copies)


def check_copied(values: int, characters: int) -> None:
    """A default is copied to every vertex or link, so a small file can stand for many values."""
    within(MOST_VALUES, values, "default values")
    check_size(characters, "MB of default values")


def check_parts(data: bytes) -> None:
    within(MOST_PARTS, data.count(b"PK\1\2"), "parts in a workbook")


def check_archive(data: bytes, visitor_for: Callable[[str], Visitor]) -> None:
    """Holds every part of a workbook to the limits. `zipfile` never unpacks more than the size that a part declares."""
    check_parts(data)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        unpacked = sum(part.file_size for part in archive.infolist())
        check_size(unpacked, "MB once unpacked")
        if unpacked > 4 * MB:
            within(MOST_COMPRESSION, unpacked // len(data), "times its size once unpacked")
        parts = [(part.filename, archive.read(part)) for part in archive.infolist()]
    within(MOST_VALUES, sum(_count_elements(part) for _, part in parts), "XML elements")
    for name, part in parts:
        with suppress(expat.ExpatError):  # a picture, or damage that the workbook's reader will meet at the same place
            scan_xml(part, visitor_for(name))


def scan_xml(xml: bytes, visit: Visitor) -> None:
    """Holds a document to the limits, and shows `visit` each element."""
    within(MOST_VALUES, _count_elements(xml), "XML elements")
    depth = 0

    def enter(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        within(MOST_DEPTH, depth, "levels of nesting")
        visit(tag.rpartition("}")[2], attributes)

    def leave(_tag: str) -> None:
        nonlocal depth
        depth -= 1

    parser = expat.ParserCreate(namespace_separator="}")
    parser.StartElementHandler, parser.EndElementHandler = enter, leave
    parser.StartDoctypeDeclHandler = _refuse_declarations
    parser.StartNamespaceDeclHandler = lambda _, uri: within(LONGEST_NAME, len(uri or ""), "characters in a namespace")
    for start in range(0, len(xml), MB):
        within(1, (start - parser.CurrentByteIndex) // MB, "MB in one XML tag")  # which expat reads in quadratic time
        parser.Parse(xml[start : start + MB], start + MB >= len(xml))


def _count_elements(xml: bytes) -> int:
    return xml.count(b"<") - xml.count(b"</")


def _refuse_declarations(_name: str, _system: str | None, _public: str | None, has_declarations: bool) -> None:
    if has_declarations:
        raise InputError("its DOCTYPE declares XML entities or defaults, which can expand without limit; remove it")
