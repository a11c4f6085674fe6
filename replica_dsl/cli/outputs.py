"""The files that `rpl solve --output` writes, and what they say of where they came from."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import click

from replica_dsl.answers.assumptions import Inputs
from replica_dsl.answers.checked import CheckedResult
from replica_dsl.answers.places import require_places
from replica_dsl.cli import common, what_if
from replica_dsl.common.errors import InputError
from replica_dsl.common.text import listed
from replica_solvers.control.clock import Clock
from replica_solvers.model import Instance

SUFFIXES = (".xlsx", ".pdf", ".html", ".geojson", ".json", ".csv")
DRAWING_SECONDS = 15  # for a page or a PDF, of which up to half go to finding a conflict


def inputs_of(file: str, plan: str | None = None) -> Inputs:
    network, plan = ("standard input" if name == "-" else name for name in (file, plan))
    then = click.get_current_context().params.get("then")
    return Inputs(network, (*what_if.as_options(), *[f"--then {then}"] * bool(then)), plan)


def title_of(file: str) -> str:
    return "Network" if file == "-" else Path(file).stem


def require_known_suffixes(outputs: Sequence[str]) -> None:
    for output in outputs:
        if Path(output).suffix.lower() not in SUFFIXES:
            endings = listed(SUFFIXES, len(SUFFIXES), "or")
            raise InputError(f"{output}: error: the name must end in {endings}; rpl draw makes pictures")


def require_suitable(instance: Instance, outputs: Sequence[str]) -> None:
    if any(Path(output).suffix.lower() == ".geojson" for output in outputs):
        require_places(instance)


def content_of(solution: CheckedResult, output: str, file: str) -> str | bytes:
    """Each writer is loaded only if it is needed."""
    match suffix := Path(output).suffix.lower():
        case ".xlsx":
            from replica_dsl.exchange.writing.workbook import workbook

            return workbook(solution, inputs_of(file))
        case ".geojson":
            from replica_dsl.exchange.writing.geojson import geojson

            return geojson(solution, inputs_of(file))
        case ".csv":
            from replica_dsl.exchange.writing.assignment import assignment_csv

            return assignment_csv(solution)
        case ".pdf" | ".html":
            from replica_dsl.picture.drawing import Style, draw_result

            style = Style(suffix[1:], whole=False, title=title_of(file), inputs=inputs_of(file))
            with warnings_told():
                return draw_result(solution, style, Clock(DRAWING_SECONDS)).content
        case _:
            return solution.to_json()


@contextmanager
def warnings_told() -> Iterator[None]:
    with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught:
        yield
    for warning in caught:
        common.tell(f"warning: {warning.message}")
