"""The study of §7.2: which trees are drawn, and what is measured on each."""

import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from random import Random
from typing import NamedTuple

from replica_dsl.questions.own_methods.naming import AnyMethod, MethodFunction, OwnMethod
from replica_dsl.questions.own_methods.running import solve_with
from replica_dsl.research.study.comparison import REFUSED
from replica_dsl.research.study.generator import generate
from replica_dsl.research.study.options import SHARE, Interval, OptionError, OptionSet, Several, Whole, Word, option
from replica_dsl.research.study.recipe import DEMANDS, SHAPES, Recipe
from replica_dsl.research.study.runs import HEURISTICS, Run, runs_of
from replica_solvers.control.clock import Options
from replica_solvers.model import Instance, Policy, Unsupported

ENGINE = "fronts"
REFERENCE = Run(ENGINE, Policy.MULTIPLE)  # its optimum is the paper's mixed bound (§7.1)

Fingerprints = dict[str, str | None]  # the methods that a study names; one's own has the fingerprint of its code


GENERATORS = {"edge": (0.1, "leaves"), "spread": (0.33, "anywhere")}  # a recipe's `node_share` and `attach`
SERVERS = ("equal", "mixed")
LIMITS = ("none", "qos", "bandwidth", "both")


@dataclass(frozen=True, kw_only=True)
class StudySettings(OptionSet):
    """All that decides the trees and their costs."""

    seed: int = option(1, Whole(), "N", "Decides every tree.")
    trees: int = option(30, Whole(1, 10_000), "N", "Trees for each load.")
    loads: tuple[float, ...] = option(
        (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9),
        Several(Interval(1, without_zero=True)),
        "λ,…",
        "All requests over all capacity.",
    )
    min_size: int = option(15, Whole(2, 100_000), "N", "The fewest vertices of a tree.")
    max_size: int = option(400, Whole(2, 100_000), "N", "The most vertices of a tree.")
    generators: tuple[str, ...] = option(
        tuple(GENERATORS),
        Several(Word(list(GENERATORS))),
        "G,…",
        "edge: a tenth are nodes, with clients under childless ones; spread: a third, with clients under any.",
    )
    servers: tuple[str, ...] = option(SERVERS, Several(Word(SERVERS)), "S,…", "equal or mixed capacities.")
    limits: tuple[str, ...] = option(
        ("none", "qos", "bandwidth"), Several(Word(LIMITS)), "L,…", "none (as in the paper), qos, bandwidth or both."
    )
    shape: str = option("random", Word(list(SHAPES)), None, "How nodes choose their parents.")
    demand: str = option("uniform", Word(list(DEMANDS)), None, "The distribution of the requests.")
    heterogeneity: float = option(0.5, SHARE, "H", "Mixed capacities lie within 1000 × (1 ± H).")
    tightness: float = option(0.5, SHARE, "T", "Of QoS and bandwidth, as in rpl generate.")
    effort: int = option(3, Whole(0), "N", "Rounds that the engine may spend on proving an optimum.")
    policy: Policy | None = option(None, Word(list(Policy)), None, "Run the heuristics under this policy alone.")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.min_size > self.max_size:
            raise OptionError(f"`min_size` {self.min_size} is over `max_size` {self.max_size}")


class Trial(NamedTuple):
    """One tree of the study."""

    generator: str
    servers: str
    limits: str
    load: float
    tree: int


class Outcome(NamedTuple):
    """What one method found on one tree. `seconds` is processor time, and the only field that varies between runs."""

    method: str
    policy: str
    status: str
    cost: int | None
    lower_bound: int | None
    seconds: float
    violation: str | None = None  # the first, if the checker rejected what a method of one's own returned

    @property
    def run(self) -> Run:
        return Run(self.method, Policy(self.policy))


class Task(NamedTuple):
    """What is still to be measured on one tree."""

    trial: Trial
    runs: list[Run]


class TrialRecord(NamedTuple):
    trial: Trial
    outcomes: list[Outcome]


def study_runs(settings: StudySettings, named: Sequence[str] = ()) -> list[Run]:
    """The optima, then the heuristics."""
    optima = [Run(ENGINE, policy) for policy in Policy if settings.policy in (None, policy)]
    return list(dict.fromkeys([*optima, REFERENCE, *runs_of(named, HEURISTICS, settings.policy)]))


def trials_of(settings: StudySettings) -> list[Trial]:
    axes = settings.generators, settings.servers, settings.limits, settings.loads, range(1, settings.trees + 1)
    return [Trial(*values) for values in product(*axes)]


def recipe_of(settings: StudySettings, trial: Trial) -> Recipe:
    """Trials that differ only in their limits share a tree, so that a difference in cost is due to the limits."""
    rng = Random(f"{settings.seed}/{trial.load}/{trial.tree}")
    node_share, attach = GENERATORS[trial.generator]
    return Recipe(
        size=rng.randint(settings.min_size, settings.max_size),
        seed=rng.randrange(10**9),
        load=trial.load,
        shape=settings.shape,
        demand=settings.demand,
        heterogeneity=settings.heterogeneity if trial.servers == "mixed" else 0,
        qos=settings.tightness if trial.limits in ("qos", "both") else 0,
        bandwidth=settings.tightness if trial.limits in ("bandwidth", "both") else 0,
        node_share=node_share,
        attach=attach,
    )


def measure(settings: StudySettings, functions: Mapping[str, MethodFunction], task: Task) -> TrialRecord:
    """Runs the methods on the trial's tree. Effort ends a search, never the clock, so any machine gets these costs."""
    instance = generate(recipe := recipe_of(settings, task.trial))
    options = Options(time_limit=math.inf, effort=settings.effort)
    own = {name: OwnMethod(name, function) for name, function in functions.items()}
    try:
        outcomes = [_outcome(instance, run, own.get(run.method, run.method), options) for run in task.runs]
    except Exception as error:
        error.add_note(f"The tree is that of: {recipe.command_line()}")
        raise
    return TrialRecord(task.trial, outcomes)


def _outcome(instance: Instance, run: Run, method: AnyMethod, options: Options) -> Outcome:
    started = time.thread_time()
    try:
        solution = solve_with(instance, run.policy, method, options)
    except Unsupported:
        return Outcome(run.method, run.policy.value, REFUSED, None, None, 0)
    seconds = round(time.thread_time() - started, 4)
    cost, bound = (None if amount is None else int(amount) for amount in (solution.cost, solution.lower_bound))
    violation = solution.violations[0].message if solution.violations else None
    return Outcome(run.method, run.policy.value, solution.status.value, cost, bound, seconds, violation)
