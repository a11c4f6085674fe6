"""Where to split a branch in two."""

from typing import Any, NamedTuple

import numpy as np

from replica_solvers.lagrangian.sites.facilities import Array, Facilities
from replica_solvers.model import Policy


class Decisions(NamedTuple):
    allowed: Array  # by option
    barred: list[int]  # routes
    reserve: int  # some failure takes away at least so much capacity


class Split(NamedTuple):
    """It has one of these."""

    option: int | None = None  # its node takes this one or a smaller, or else a larger
    route: int | None = None  # its demand avoids it, or else takes it
    lost: int | None = None  # no failure takes away more capacity than this, or else one does


def split_of(facilities: Facilities, decisions: Decisions, ascent: Any) -> tuple[Split, bool] | None:
    """Where the mean solution is most in doubt, and whether it leans to the second half. None if all is decided.

    With failures the reserve comes first. Under Closest it is then decided which nodes are sites, the likeliest first,
    since a site rules out farther routes.
    """
    allowed, (shares, all_shares) = np.flatnonzero(decisions.allowed), ascent.mean_options()
    if len(amounts := np.unique(facilities.lost[allowed].clip(decisions.reserve))) > 1:
        return Split(lost=int(amounts[(len(amounts) - 1) // 2])), False
    owner, taken = facilities.owner[allowed], np.array(shares)[allowed].cumsum() / all_shares
    smaller = taken - np.append(0, taken)[owner.searchsorted(owner)]
    larger, can_split = taken[owner.searchsorted(owner, "right") - 1] - taken, np.diff(owner, append=-1) == 0
    may_close = can_split & (allowed == facilities.first_option[owner])
    if facilities.policy is Policy.CLOSEST and may_close.any():
        return Split(option=int(allowed[np.where(may_close, larger, -1).argmax()])), True
    doubt, at_stake = smaller * larger * can_split, 1 + np.diff(facilities.option_cost[allowed], append=0).clip(0)
    place = np.where(can_split, (doubt + 1 / all_shares**2) * at_stake, -1).argmax()
    is_sure = doubt[place] <= facilities.parameters.least_doubt
    if is_sure and facilities.policy is not Policy.MULTIPLE and (route := ascent.most_doubtful_route()) >= 0:
        return Split(route=route), True
    return (Split(option=int(allowed[place])), bool(larger[place] > smaller[place])) if can_split[place] else None


def halves_of(facilities: Facilities, decisions: Decisions, split: Split) -> list[Decisions]:
    if split.route is not None:
        others = set(range(*facilities.first_route[facilities.demand[split.route] :][:2])) - {split.route}
        return [decisions._replace(barred=[*decisions.barred, *routes]) for routes in ([split.route], others)]
    if split.lost is not None:
        is_small = facilities.lost <= split.lost
        reserve = int(facilities.lost[decisions.allowed & ~is_small].min())
        return [decisions._replace(allowed=decisions.allowed & is_small), decisions._replace(reserve=reserve)]
    assert split.option is not None
    first, end = facilities.first_option[facilities.owner[split.option] :][:2]
    smaller, larger = decisions.allowed.copy(), decisions.allowed.copy()
    smaller[split.option + 1 : end], larger[first : split.option + 1] = False, False
    return [decisions._replace(allowed=smaller), decisions._replace(allowed=larger)]
