"""The study of §7.2: which trees are drawn, and what is measured on each."""

import math
import time
from dataclasses import dataclass
from itertools import product
from random import Random
from typing import NamedTuple

from replica_dsl.errors import InputError
from replica_dsl.solving import solve_checked
from replica_dsl.study.comparison import HEURISTICS, policy_of
from replica_dsl.study.generator import generate
from replica_dsl.study.recipe import Recipe
from replica_solvers.clock import Options
from replica_solvers.model import Instance, Policy

ENGINE = "fronts"
RUNS = [*((ENGINE, policy) for policy in Policy), *((method, policy_of(method)) for method in HEURISTICS)]


class Generator(NamedTuple):
    node_share: float
    attach: str


GENERATORS = {"edge": Generator(0.1, "leaves"), "spread": Generator(0.33, "anywhere")}
SERVERS = ("equal", "mixed")
LIMITS = ("none", "qos", "bandwidth", "both")


@dataclass(frozen=True, kw_only=True)
class StudySettings:
    """All that decides the trees and their costs. `rpl experiment` describes each."""

    seed: int = 1
    trees: int = 30
    loads: tuple[float, ...] = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)
    min_size: int = 15
    max_size: int = 400
    generators: tuple[str, ...] = tuple(GENERATORS)
    servers: tuple[str, ...] = SERVERS
    limits: tuple[str, ...] = ("none", "qos", "bandwidth")
    shape: str = "random"
    demand: str = "uniform"
    heterogeneity: float = 0.5
    tightness: float = 0.5
    effort: int = 3

    def __post_init__(self) -> None:
        if self.min_size > self.max_size:
            raise InputError(f"--min-size {self.min_size} is over --max-size {self.max_size}")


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


class TrialRecord(NamedTuple):
    trial: Trial
    outcomes: list[Outcome]


def trials_of(settings: StudySettings) -> list[Trial]:
    axes = settings.generators, settings.servers, settings.limits, settings.loads, range(1, settings.trees + 1)
    return [Trial(*values) for values in product(*axes)]


def recipe_of(settings: StudySettings, trial: Trial) -> Recipe:
    """Trials that differ only in their limits share a tree, so that a difference in cost is due to the limits."""
    rng = Random(f"{settings.seed}/{trial.load}/{trial.tree}")
    return Recipe(
        size=rng.randint(settings.min_size, settings.max_size),
        seed=rng.randrange(10**9),
        load=trial.load,
        shape=settings.shape,
        demand=settings.demand,
        heterogeneity=settings.heterogeneity if trial.servers == "mixed" else 0,
        qos=settings.tightness if trial.limits in ("qos", "both") else 0,
        bandwidth=settings.tightness if trial.limits in ("bandwidth", "both") else 0,
        **GENERATORS[trial.generator]._asdict(),
    )


def measure(settings: StudySettings, trial: Trial) -> TrialRecord:
    """Runs every method on the trial's tree. Effort ends a search, never the clock, so any machine gets these costs."""
    instance = generate(recipe_of(settings, trial))
    options = Options(time_limit=math.inf, effort=settings.effort)
    return TrialRecord(trial, [_outcome(instance, method, policy, options) for method, policy in RUNS])


def _outcome(instance: Instance, method: str, policy: Policy, options: Options) -> Outcome:
    started = time.thread_time()
    solution = solve_checked(instance, policy, method, options)
    cost, bound = (None if amount is None else int(amount) for amount in (solution.cost, solution.lower_bound))
    return Outcome(method, policy.value, solution.status.value, cost, bound, round(time.thread_time() - started, 4))
