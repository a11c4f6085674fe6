import math

from replica_dsl.research.study.figures import figure
from replica_dsl.research.study.summary import summarise
from replica_dsl.research.study.trials import Outcome, StudySettings, Trial, TrialRecord, study_runs

RUNS = study_runs(StudySettings())


def record(load, tree, *, optimum=None, bound=None, mg=None):
    """A tree on which only the engine under Multiple, and MG, may have found anything."""
    status = "infeasible" if optimum is None else "optimal" if optimum == bound else "feasible"
    found = {("fronts", "multiple"): (status, optimum, bound)}
    if mg is not None:
        found["mg", "multiple"] = ("feasible", mg, None)
    outcomes = [Outcome(*run, *found.get(run, ("unknown", None, None)), 0) for run in RUNS]
    return TrialRecord(Trial("edge", "equal", "none", load, tree), outcomes)


POINTS = summarise(
    [
        record(0.1, 1, optimum=10, bound=10, mg=20),
        record(0.1, 2, optimum=10, bound=10),
        record(0.1, 3, optimum=10, bound=7, mg=10),
        record(0.1, 4),
        record(0.9, 1),
    ]
)


def test_relative_cost_counts_a_failure_as_zero_and_leaves_out_trees_with_no_placement():
    light, heavy = (point for point in POINTS if point.method == "mg")
    assert (light.trees, light.solved, light.success_rate, light.relative_cost) == (4, 2, 0.5, 0.4)  # (0.5 + 0.7) / 3
    assert (heavy.success_rate, heavy.relative_cost) == (0, None)


def test_an_unproved_optimum_is_measured_against_its_bound():
    light, _ = (point for point in POINTS if (point.method, point.policy) == ("fronts", "multiple"))
    assert (light.solved, light.proved, light.relative_cost) == (3, 3, 0.9)


def test_a_figure_plots_the_summary_and_leaves_a_hole_where_nothing_was_solvable():
    settings = StudySettings(generators=("edge",), limits=("none",))
    for measure, expected in ("success", [0.5, 0]), ("cost", [0.4, None]):
        (axes,) = figure(settings, POINTS, "equal", measure).axes
        curves = {line.get_label(): line for line in axes.lines}
        assert len(curves) == len(RUNS)
        assert list(curves["MG"].get_xdata()) == [0.1, 0.9]
        assert [None if math.isnan(y) else y for y in curves["MG"].get_ydata()] == expected
