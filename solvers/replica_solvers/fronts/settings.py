"""What the rounds tell the kernel: which tree to solve, and how wide a round may be."""

from typing import NamedTuple

from replica_solvers.control.clock import Tick
from replica_solvers.control.parameters import Parameters
from replica_solvers.model import Policy
from replica_solvers.problem.tree import Choices, Tree


class Charges(NamedTuple):
    """Every cost is multiplied by `scale`. Then each unit of price is charged, and each replica."""

    scale: int = 1
    per_price: int = 0
    per_site: int = 0


class TreeSettings(NamedTuple):
    tree: Tree
    choices: Choices
    policy: Policy
    parameters: Parameters
    tick: Tick
    by_price: bool = False  # a choice that costs no less than a larger one stays if its price is lower
    may_split: bool = False  # the steps are Multiple's, with the policy's deadlines, so that every round is relaxed
    held: tuple[tuple[int, bool], ...] = ()  # nodes that must hold a replica, or must not
    charges: Charges = Charges()


class Widths(NamedTuple):
    """What both kinds of label filter take. `LabelFilter` says what each means."""

    target: int | None
    window: int
    width: int
    most_unsplittable: int
    most_placings: int
