"""The one place where bytes become text."""

import codecs
import re
from typing import NamedTuple

from replica_dsl.common.errors import InputError

MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark starts the same way
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
ZIP, OLD_WORKBOOK = b"PK\3\4", b"\xd0\xcf\x11\xe0"
CODE_PAGES = [
    "cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874",
    "cp932", "gb18030", "cp949", "cp950", "mac_roman",
]  # fmt: skip
SAMPLE = 2**16
NOT_WESTERN = re.compile(r"\ufffd|[^\x00-\x7f]{4}|[£¥³¹¼¾±¯¿Ÿ][a-z]")  # a hole, a run of accents, a sign in a word


class Decoded(NamedTuple):
    """`notice` is set where the encoding is a guess, and must then be shown to the user."""

    text: str
    encoding: str
    notice: str | None = None


class Undecodable(InputError):
    """The bytes are not text. `before` is the text that could be read up to the fault."""

    def __init__(self, message: str, before: str = "") -> None:
        super().__init__(message)
        self.before = before


def decode(data: bytes, *, encoding: str | None = None) -> Decoded:
    """Reads UTF-8, UTF-16 and UTF-32, with or without a byte-order mark, or else guesses a code page."""
    encoding = encoding or _marked(data) or _wide(data)
    if not encoding and b"\0" in data[:SAMPLE]:
        raise Undecodable("this is not a text file")
    try:
        return Decoded(data.decode(encoding or "utf-8").removeprefix("\ufeff"), encoding or "utf-8")
    except LookupError:
        raise Undecodable(f'no encoding is named "{encoding}"') from None
    except UnicodeDecodeError as error:
        if not encoding and not _mostly_utf8(data) and (guessed := _guess(data, error.start)):
            return guessed
        message = f"byte 0x{error.object[error.start]:02X} is not valid {error.encoding.upper()}"
        before = error.object[: error.start].decode(error.encoding, "replace")
        raise Undecodable(f"{message}; the file is damaged, or mixes encodings: save it as UTF-8", before) from None


def _marked(data: bytes) -> str | None:
    return next((encoding for mark, encoding in MARKS.items() if data.startswith(mark)), None)


def _wide(data: bytes) -> str | None:
    """Without a mark, UTF-16 and UTF-32 show in the zero bytes of their ASCII characters."""
    head = data[:SAMPLE]
    zeros = tuple(head[place::4].count(0) > len(head) / 8 for place in range(4))
    layouts = {
        (0, 1, 0, 1): "utf-16-le",
        (1, 0, 1, 0): "utf-16-be",
        (0, 1, 1, 1): "utf-32-le",
        (1, 1, 1, 0): "utf-32-be",
    }
    return next((encoding for layout, encoding in layouts.items() if layout == zeros), None)


def _mostly_utf8(data: bytes) -> bool:
    """Whether a code page would garble more characters than it would mend."""
    text = data.decode("utf-8", "replace")
    damaged = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - damaged >= damaged


def _guess(data: bytes, first_fault: int) -> Decoded | None:
    from charset_normalizer import from_bytes

    start = data.rfind(b"\n", 0, first_fault) + 1
    words = [word for word in data[start : start + SAMPLE].split() if not word.isascii()]
    sample = b" ".join(words[:-1] if len(data) > start + SAMPLE and len(words) > 1 else words)
    plausible = [match.encoding for match in from_bytes(sample, cp_isolation=CODE_PAGES)]
    for encoding in ["cp1252", *plausible] if _looks_western(sample) else [*plausible, "cp1252"]:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        example = next((word for word in sample.decode(encoding, "replace").split(" ") if not word.isascii()), "")
        example = "".join(filter(str.isprintable, example[:40])).strip('"')
        return Decoded(text, encoding, f'the file is not UTF-8; it was read as {encoding}, which gives "{example}"')
    return None


def _looks_western(sample: bytes) -> bool:
    """Whether Windows-1252 gives words with a few accents. On so little evidence, a detector picks at random."""
    return not NOT_WESTERN.search(sample.decode("cp1252", "replace"))
