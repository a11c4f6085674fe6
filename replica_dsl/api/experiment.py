"""`experiment`, and the `Study` that it returns."""

import math
import os
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, SupportsFloat, SupportsIndex

from replica_dsl.answers.frames import data_frame, html_table
from replica_dsl.api.arguments import as_seconds
from replica_dsl.common.errors import InputError
from replica_dsl.common.text import counted
from replica_dsl.questions.own_methods.naming import MethodFunction, as_methods
from replica_dsl.research.study.experiment import StudyResult, run_study
from replica_dsl.research.study.options import Whole, Word, checked
from replica_dsl.research.study.summary import methods_table, results_table, summary_table
from replica_dsl.research.study.trials import StudySettings, trials_of
from replica_solvers.control.clock import Clock
from replica_solvers.model import Policy

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


@dataclass(frozen=True, repr=False)
class Study(StudyResult):
    """The measurements of a study. A notebook shows how each method did over all the trees."""

    def table(self, name: str = "summary") -> "DataFrame":
        """A row for each point of the figures ("summary"), each tree and method ("results"), or each of the "methods".

        It needs pandas, which `replica-dsl[tables]` installs.
        """
        tables = {
            "summary": lambda: summary_table(self.points),
            "results": lambda: results_table(self.settings, self.records),
            "methods": lambda: methods_table(self.records),
        }
        return data_frame(tables[checked("name", Word(list(tables)), name)]())

    def figure(self, measure: str = "cost", servers: str | None = None) -> "Figure":
        """Relative "cost", or "success", against the load. `servers` is "equal" or "mixed"; by default, the first."""
        from replica_dsl.research.study.figures import MEASURES, figure

        kind = checked("servers", Word(self.settings.servers), servers or self.settings.servers[0])
        return figure(self.settings, self.points, kind, checked("measure", Word(list(MEASURES)), measure))

    def __repr__(self) -> str:
        methods = {point.method for point in self.points}
        left = "" if self.finished else f", {len(trials_of(self.settings)) - len(self.records):,} still to run"
        return f"<Study of {counted(len(methods), 'method')} on {counted(len(self.records), 'tree')}{left}>"

    def _repr_html_(self) -> str:
        return html_table(methods_table(self.records))


def experiment(
    output: str | os.PathLike[str] | None = None,
    *,
    methods: Iterable[str | MethodFunction] = (),
    policy: Policy | str | None = None,
    seed: SupportsIndex | None = None,
    trees: SupportsIndex | None = None,
    loads: Iterable[SupportsFloat] | SupportsFloat | None = None,
    min_size: SupportsIndex | None = None,
    max_size: SupportsIndex | None = None,
    generators: Iterable[str] | None = None,
    servers: Iterable[str] | None = None,
    limits: Iterable[str] | None = None,
    shape: str | None = None,
    demand: str | None = None,
    heterogeneity: SupportsFloat | None = None,
    tightness: SupportsFloat | None = None,
    effort: SupportsIndex | None = None,
    time_limit: SupportsFloat = math.inf,
    workers: SupportsIndex | None = None,
    scheduler: str | None = None,
    on_progress: Callable[[int, int], None] | None = None,
) -> Study:
    """Runs the study of §7, as `rpl experiment` does with the options of the same names; its `--help` describes each.

    With `output`, the study is saved in that folder and can be resumed. A setting left out is the folder's own, or
    else the paper's, with which the study takes minutes. `methods` and `policy` are as for `compare`.
    After `time_limit` seconds it warns, and returns the trees that are finished. `on_progress` gets (done, all).
    """
    arguments = dict(locals())
    asked = {name: arguments[name] for name in StudySettings.declared() if arguments[name] is not None}
    if workers is not None and scheduler is not None:
        raise InputError("workers is for this machine, and scheduler for a cluster: give one of them")
    where = scheduler if workers is None else checked("workers", Whole(1), workers)
    folder, clock = None if output is None else Path(output), Clock(as_seconds(time_limit))
    result = run_study(
        folder, asked, as_methods(methods), where, clock, on_progress or (lambda *_: None), warnings.warn
    )
    study = Study(result.settings, result.methods, result.records, result.files)
    if not study.finished:
        warnings.warn(f"the time limit of {clock.seconds:g} s was reached: {study!r}", stacklevel=2)
    return study
