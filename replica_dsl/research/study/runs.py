"""Which methods a comparison or a study runs, and under which policies."""

from collections.abc import Sequence
from typing import NamedTuple

from replica_solvers.methods.table import METHODS
from replica_solvers.model import Policy

HEURISTICS = ("ctda", "ctdlf", "cbu", "utd", "ubcf", "mtd", "mbu", "mg", "mb")
MIXED_BEST = "mb"


class Run(NamedTuple):
    method: str
    policy: Policy


def policy_of(heuristic: str) -> Policy:
    """MixedBest has no policy of its own; in the paper it is the best of all eight."""
    return METHODS[heuristic].policy or Policy.MULTIPLE


def runs_of(named: Sequence[str], usual: Sequence[str], policy: Policy | None) -> list[Run]:
    """Methods of one's own join the usual ones. To name any of rpl's leaves out those that are not named.

    With no `policy`, a heuristic of the paper runs under its own, and any other method under all three.
    """
    if not any(name in METHODS for name in named):
        named = [*(name for name in usual if policy is None or _is_valid_under(policy, name)), *named]
    return [Run(name, each) for name in named for each in ([policy] if policy else _policies_of(name))]


def _is_valid_under(policy: Policy, method: str) -> bool:
    return list(Policy).index(METHODS[method].policy or Policy.CLOSEST) <= list(Policy).index(policy)


def _policies_of(method: str) -> list[Policy]:
    has_one = method == MIXED_BEST or (method in METHODS and METHODS[method].policy)
    return [policy_of(method)] if has_one else list(Policy)
