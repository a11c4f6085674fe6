"""A report as a notebook shows it."""

import html
from collections.abc import Iterable

from rich.text import Text


def as_html(lines: Iterable[Text]) -> str:
    rows = (f"<b>{html.escape(x.plain)}</b>" if "bold" in str(x.style) else html.escape(x.plain) for x in lines)
    return '<pre style="white-space: pre-wrap">' + "\n".join(rows) + "</pre>"
