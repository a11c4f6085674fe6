"""How much each round may spend. Every level about doubles the work of the one before."""

from collections.abc import Callable
from functools import partial

from replica_solvers.fronts.narrowed import Narrowed
from replica_solvers.fronts.relaxed import PAIRS_PER_STEP, Relaxed
from replica_solvers.fronts.site import Site
from replica_solvers.fronts.subset_sum import full_subsets
from replica_solvers.model import Policy

LEVELS = 24  # by then every width has met its cap
LAST_STEPS = 200
REPACKING_LEVELS = range(2, 8)  # after that it would only hold up the exact rounds


def relaxed(site: Site, level: int, target: int | None, merges: bool, tick: Callable[[], None]) -> Relaxed:
    """At level 0 clients stay whole only in the subtrees that are small enough to list exactly."""
    keeps_whole = site.policy is Policy.UPWARDS and level > 0
    if target is not None:  # a pruned round may be the last, so it is worth all the memory
        plain_width, pairs = min(2048 * 8**level, 1_000_000), min(200_000 * 8**level, 12_000_000)
    elif merges:  # these fronts are all full, and joining them is quadratic
        plain_width, pairs = min(256 << level, 8192), min(2_000_000 << level, 6_000_000)
    else:
        plain_width, pairs = min(2048 << level, 1_000_000), min(200_000 << level, 2_000_000)
    return Relaxed(
        site=site,
        tick=tick,
        target=target,
        window=_window(site, level),
        width=(8 if keeps_whole else 48) << level,
        most_whole=round((4 if site.timed else 6) * 1.5**level) if keeps_whole else 0,
        exact_width=64,
        plain_width=plain_width,
        allowance=pairs + PAIRS_PER_STEP * len(site.own),
        merges=merges,
    )


def narrowed(site: Site, level: int, target: int, steps: int, wide_steps: int, tick: Callable[[], None]) -> Narrowed:
    """Where the beam will be full at very many steps, as on a long chain, it is narrow until the last few."""
    usual, affordable = (8, 20_000) if site.shaped else (24, 100_000)
    first_width = max(2, min(usual, affordable // (1 + wide_steps)))
    width = min(first_width << level, 4 + 3_000_000 // (1 + steps))
    return Narrowed(
        site=site,
        tick=tick,
        target=target,
        window=_window(site, level + 1) if target < site.never else site.never,
        width=width,
        most_whole=64 << level,
        tries=1 + level,
        fill=partial(full_subsets, sums=min(1 + level, 3), each=1 + level, exact_up_to=min(14 + 2 * level, 36)),
        steps_to_finish=steps - LAST_STEPS,
        final_width=width if first_width == usual else 32 * width,
    )


def repacking_work(level: int) -> int:
    return 2000 << level


def _window(site: Site, level: int) -> int:
    """At first half a typical replica's cost. The guide does not see deadlines, so with them no outcome is far off."""
    return site.never if site.timed else max(1, (site.never << level) // (2 * len(site.own)))
