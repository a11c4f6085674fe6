"""How much each round may spend. Every level about doubles the work of the one before."""

from collections.abc import Callable

from replica_solvers.fronts.narrowed import Narrowed
from replica_solvers.fronts.relaxed import Relaxed
from replica_solvers.fronts.site import Site
from replica_solvers.model import Policy

LEVELS = 24  # by then every width has met its cap


def relaxed(site: Site, level: int, target: int | None, merges: bool, tick: Callable[[], None]) -> Relaxed:
    """At level 0 every client may split, so that under Upwards the first bound is the optimum of Multiple."""
    keeps_whole = site.policy is Policy.UPWARDS and level > 0
    # A pruned round may be the last, and is worth all the memory; an unpruned one is kept as a guide.
    growth, most_pairs = (2**level, 6_000_000 if merges else 2_000_000) if target is None else (8**level, 12_000_000)
    return Relaxed(
        site=site,
        tick=tick,
        target=target,
        window=_window(site, level) // 2,
        width=(6 if keeps_whole else 128) << level,
        most_whole=round(3.5 * 1.4**level) if keeps_whole else 0,
        plain_width=min(256 * growth, 8192) if merges else min(2048 * growth, 1_000_000),
        allowance=32 * len(site.own) + min((2_000_000 if merges else 200_000) * growth, most_pairs),
        merges=merges,
    )


def narrowed(site: Site, level: int, target: int, steps: int, wide_steps: int, tick: Callable[[], None]) -> Narrowed:
    """Where the beam will be full at very many steps, as on a long chain, it is narrow until the last few."""
    first_width = max(2, min(24, (20_000 if site.shaped else 100_000) // (1 + wide_steps)))
    width = min(first_width << level, 4 + 3_000_000 // steps)
    return Narrowed(
        site=site,
        tick=tick,
        target=target,
        window=_window(site, level) if target < site.never else site.never,
        width=width,
        most_whole=64 << level,
        tries=1 + level,
        steps_to_finish=steps - 200,
        final_width=width if first_width == 24 else 32 * width,
    )


def repacking_work(level: int) -> int:
    return 2000 << level


def _window(site: Site, level: int) -> int:
    """A share of the mean cost of a replica. The guide does not see deadlines, so with them no outcome is far off."""
    return site.never if site.timed else (site.never << level) // (4 * len(site.own))
