"""Runs the engine with so little room that small trees take the paths of huge ones: splitting, prices, pruning."""

from dataclasses import replace
from unittest import mock

from replica_dsl.solving import solve_checked
from replica_solvers.clock import Options
from replica_solvers.fronts import relaxed, schedule

ROOMY_RELAXED, ROOMY_NARROWED = schedule.relaxed, schedule.narrowed


def solve_cramped(instance, policy, effort=None, plain_width=1):
    def small_relaxed(site, level, *more):
        sieve = ROOMY_RELAXED(site, level, *more)
        widths = {"width": 1 << level, "exact_width": 2, "few_parts": 1, "plain_width": plain_width << level}
        return replace(sieve, most_whole=min(level, sieve.most_whole), **widths)

    def small_narrowed(site, level, *more):
        return replace(
            ROOMY_NARROWED(site, level, *more),
            width=1 + level,
            final_width=1 + level,
            most_whole=2 + level,
            few_parts=1,
        )

    with (
        mock.patch.multiple(schedule, relaxed=small_relaxed, narrowed=small_narrowed, repacking_work=lambda _: 50),
        mock.patch.multiple(relaxed, TRIES_PER_SHAPE=2, CHOICES_PER_SHAPE=2),
    ):
        return solve_checked(instance, policy, "fronts", Options(certify=True, effort=effort))
