"""The `.rpl` language: text → statements with spans → diagnostics and an `Instance`, and back to text."""

from replica_dsl.language.analysis import Analysis, analyse, analyse_file, load, loads
from replica_dsl.language.diagnostics import Diagnostic, InvalidNetwork, Severity, render_all
from replica_dsl.language.names import quoted
from replica_dsl.language.numbers import parse_number
from replica_dsl.language.writer import dumps

__all__ = [
    "Analysis",
    "Diagnostic",
    "InvalidNetwork",
    "Severity",
    "analyse",
    "analyse_file",
    "dumps",
    "load",
    "loads",
    "parse_number",
    "quoted",
    "render_all",
]
