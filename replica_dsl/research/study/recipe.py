"""The settings of a random tree, and the ways of drawing that its parts share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from random import Random

from replica_dsl.language.limits import MOST_DEMANDS, MOST_SETTINGS, MOST_VERTICES
from replica_dsl.research.study.options import (
    SHARE,
    Interval,
    OptionError,
    OptionSet,
    Weight,
    Whole,
    Word,
    flag,
    option,
)
from replica_solvers.model import Number, Policy, Updates
from replica_solvers.model.decimals import decimal_text
from replica_solvers.model.keys import MOST_SERVER_TYPES, MOST_SLOTS

MOST_WRITTEN_DEMANDS = 5_000_000  # vertices × objects, where each takes a key; the file stays within its own limit
MOST_TITLES = MOST_SETTINGS - 1_000  # leaves room for the other statements

# The next node's parent, given the parents so far; the root stands as its own.
SHAPES: dict[str, Callable[[Random, list[int]], int]] = {
    "random": lambda rng, parents: rng.randrange(len(parents)),
    "hubs": lambda rng, parents: rng.choice(parents) if rng.random() < 0.5 else rng.randrange(len(parents)),
    "deep": lambda rng, parents: rng.randrange(max(0, len(parents) - 8), len(parents)),
    "binary": lambda rng, parents: (len(parents) - 1) // 2,
    "chain": lambda rng, parents: len(parents) - 1,
    "star": lambda rng, parents: 0,
}
# A client's weight in the total demand.
DEMANDS: dict[str, Callable[[Random], float]] = {
    "uniform": lambda rng: 1 - rng.random(),
    "equal": lambda rng: 1,
    "exponential": lambda rng: rng.expovariate(1),
    "pareto": lambda rng: rng.paretovariate(1.5),
}
ATTACHMENTS = ("leaves", "anywhere")
# The options that have no effect without one of some others.
NEEDS = {"slots": ["servers"], "installed": ["servers"], "zipf": ["titles"], "disk": ["titles", "objects"]}


@dataclass(frozen=True, kw_only=True)
class Recipe(OptionSet):
    """The options of `generate`."""

    size: int = option(100, Whole(2, MOST_VERTICES), "N", "Nodes and clients together.")
    seed: int = option(1, Whole(), "N", "The same options and seed give the same file.")
    load: float = option(0.3, Interval(1000), "λ", "All requests over all capacity.")
    shape: str = option("random", Word(list(SHAPES)), None, "How nodes choose their parents.")
    node_share: float = option(0.2, SHARE, "S", "The share of the vertices that are nodes.")
    attach: str = option("leaves", Word(ATTACHMENTS), None, "Clients under childless nodes only, or under any node.")
    demand: str = option("uniform", Word(list(DEMANDS)), None, "The distribution of the requests.")
    capacity: int = option(1000, Whole(1, 10**12), "W", "The mean capacity of a node.")
    heterogeneity: float = option(0, SHARE, "H", "Capacities lie within W × (1 ± H).")
    latency: int = option(1, Whole(1, 10**6), "N", "Latencies lie between 1 and N.")
    qos: float = option(0, SHARE, "T", "Tightness: at 0 there is no QoS, at 1 a client reaches only its parent.")
    bandwidth: float = option(
        0, SHARE, "T", "Tightness: at 0 there is no limit, at 1 a link carries only what must cross it."
    )
    objects: int = option(0, Whole(0, 1000), "N", "Object types, of falling popularity.")
    read: Number = option(0, Weight(), "X", "The weight of the read cost.")
    write: Number = option(0, Weight(), "X", "The weight of the write cost; the root writes once.")
    updates: Updates = option(Updates.MST, Word(list(Updates)), None, "The tree that carries the writes.")
    service: int = option(0, Whole(0, 10**6), "N", "Service times lie between 0 and N.")
    pinned: float = option(0, SHARE, "S", "The share of the nodes that are pinned, the root first.")
    servers: int = option(0, Whole(0, MOST_SERVER_TYPES), "N", "Types of server; nodes get slots in place of capacity.")
    slots: int = option(4, Whole(1, MOST_SLOTS), "N", "The slots of a node of capacity W.")
    installed: float = option(0, SHARE, "S", "The share of the nodes that have a server already.")
    setup: int = option(0, Whole(0, 10**12), "N", "Setup costs lie between 0 and N.")
    titles: int = option(0, Whole(0, MOST_TITLES), "N", "A catalogue: objects with a share and a space.")
    zipf: float = option(0.9, Interval(10), "A", "The share of the k-th title is in proportion to 1/k^A.")
    disk: float = option(0, SHARE, "S", "The share of the catalogue that fits on a node; at 0 there is no limit.")
    budget_sites: float = option(
        0, SHARE, "T", "Tightness: at 0 there is no budget, at 1 just the sites of a greedy placement."
    )
    budget_storage: float = option(0, SHARE, "T", "The same for the storage cost.")
    policy: Policy | None = option(None, Word(list(Policy)), None, "The policy line of the file.")

    def __post_init__(self) -> None:
        super().__post_init__()
        for name, most in ("objects", MOST_WRITTEN_DEMANDS), ("titles", MOST_DEMANDS):
            if self.size * getattr(self, name) > most:
                raise OptionError(f"`size` × `{name}` is over the limit of {most:,}")
        if self.objects and self.titles:
            raise OptionError("`objects` and `titles` are two ways to have several objects; choose one")
        for name, needed in NEEDS.items():
            if getattr(self, name) != getattr(Recipe, name) and not any(getattr(self, each) for each in needed):
                raise OptionError(f"`{name}` needs `{'` or `'.join(needed)}`")

    def command_line(self) -> str:
        """The command that writes this tree."""
        words = ["rpl generate"]
        for name, value in vars(self).items():
            if name in ("size", "seed") or value != getattr(Recipe, name):
                words.append(f"{flag(name)} {decimal_text(value) if name in ('read', 'write') else value}")
        return " ".join(words)

    def stream(self, aspect: str) -> Random:
        return Random(f"{self.seed}/{aspect}")


def apportion(total: int, weights: Sequence[float]) -> list[int]:
    """Whole parts that add up to the total, about in proportion to the weights, and none zero if there is enough."""
    least = min(1, total // len(weights))
    sums = [0, *accumulate(1 + int(weight * 2**32) for weight in weights)]
    marks = [(total - least * len(weights)) * so_far // sums[-1] for so_far in sums]
    return [least + after - before for before, after in pairwise(marks)]
