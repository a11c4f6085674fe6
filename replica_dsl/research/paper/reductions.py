"""The constructions of Theorems 2 and 3 (§4.2, §4.3), on numbers for `reduce` and on Z3 terms for `claims`.

A partition gives each number a part, counted from 0. Number i becomes client i, and a server is a place in `nodes`.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import ClassVar, NamedTuple

from replica_dsl.research.paper import partitions
from replica_dsl.research.paper.arithmetic import Condition, choose, divided, part_sums
from replica_solvers.model import Client, Node, Number, Policy
from replica_solvers.smt.linear import Amount


class Premise(NamedTuple):
    holds: Condition
    statement: str
    culprit: int | None = None  # the place of the number that it is about


class Reduction(ABC):
    """The numbers have a partition exactly if the tree has a placement that costs at most `budget`."""

    problem: ClassVar[str]
    theorem: ClassVar[str]
    policies: ClassVar[tuple[Policy, ...]]
    steps: ClassVar[tuple[Number, ...]]  # every `Instance.step` that the tree can have
    numbers_per_m: ClassVar[int]
    least_m: ClassVar[int]  # below it there is no partition, and so nothing to prove

    part_count: int
    budget: Amount

    def __init__(self, numbers: Sequence[Amount]) -> None:
        self.numbers = numbers
        self.total = sum(numbers)
        self.m = len(numbers) // self.numbers_per_m

    def premises(self) -> Iterator[Premise]:
        for i, number in enumerate(self.numbers):
            yield Premise(number > 0, "the numbers are positive integers", i)

    def is_partition(self, parts: Sequence[Amount]) -> Iterator[Condition]:
        """Each number is in a part, and all parts have the same sum."""
        for part in parts:
            yield from (part >= 0, part < self.part_count)
        for part_sum in part_sums(self.numbers, parts, self.part_count):
            yield part_sum * self.part_count == self.total

    @abstractmethod
    def nodes(self) -> list[Node]: ...

    @abstractmethod
    def clients(self) -> list[Client]: ...

    @abstractmethod
    def servers_for(self, parts: Sequence[Amount]) -> list[Amount]:
        """From a partition, the one server of each client."""

    @abstractmethod
    def parts_for(self, servers: Sequence[Amount]) -> list[Amount]:
        """From the nearest server that each client uses, a partition."""

    @staticmethod
    @abstractmethod
    def search(numbers: Sequence[int], tick: Callable[[], None]) -> list[int] | None:
        """A partition found with no placement in sight, or None if there is none."""


class ThreePartition(Reduction):
    """Can 3m numbers be split into m triples of sum B? A chain of m nodes of capacity B, above all the clients."""

    problem, theorem = "3-partition", "Theorem 2"
    policies, steps = (Policy.UPWARDS,), (1,)
    numbers_per_m, least_m = 3, 1
    search = staticmethod(partitions.triples)

    def __init__(self, numbers: Sequence[Amount]) -> None:
        super().__init__(numbers)
        self.part_count, self.budget = self.m, self.total

    def premises(self) -> Iterator[Premise]:
        yield from super().premises()
        yield Premise(len(self.numbers) % 3 == 0, "there are 3m numbers, a multiple of 3")
        yield Premise(self.total % self.m == 0, f"the sum is mB for an integer B, so a multiple of m = {self.m}")
        b = divided(self.total, self.m)
        bounds = f"each number is strictly between B/4 and B/2, where B = {b}"
        for i, number in enumerate(self.numbers):
            yield Premise((b < 4 * number) & (2 * number < b), bounds, i)

    def is_partition(self, parts: Sequence[Amount]) -> Iterator[Condition]:
        yield from super().is_partition(parts)
        for size in part_sums([1] * len(parts), parts, self.m):
            yield size == 3

    def nodes(self) -> list[Node]:
        b = divided(self.total, self.m)
        return [
            Node(name=f"n{j}", parent=f"n{j + 1}" if j < self.m else None, capacity=b, cost=b)
            for j in range(1, self.m + 1)
        ]

    def clients(self) -> list[Client]:
        return [Client(name=f"c{i}", parent="n1", requests=a) for i, a in enumerate(self.numbers, start=1)]

    def servers_for(self, parts: Sequence[Amount]) -> list[Amount]:
        return list(parts)

    def parts_for(self, servers: Sequence[Amount]) -> list[Amount]:
        return list(servers)


class TwoPartition(Reduction):
    """Can m numbers of sum S be split in two halves? A node for each number, under a root of capacity S/2 + 1.

    The paper argues for Closest and Multiple. Upwards lies between them, so the same tree serves.
    """

    problem, theorem = "2-partition", "Theorem 3"
    policies, steps = tuple(Policy), (1, Fraction(1, 10))
    numbers_per_m, least_m = 1, 2
    search = staticmethod(partitions.halves)

    def __init__(self, numbers: Sequence[Amount]) -> None:
        super().__init__(numbers)
        self.part_count, self.budget = 2, self.total + 1

    def nodes(self) -> list[Node]:
        capacity = divided(self.total, 2) + 1
        root = Node(name="r", capacity=capacity, cost=capacity)
        return [root, *(Node(name=f"n{j}", parent="r", capacity=a, cost=a) for j, a in enumerate(self.numbers, 1))]

    def clients(self) -> list[Client]:
        clients = [Client(name=f"c{i}", parent=f"n{i}", requests=a) for i, a in enumerate(self.numbers, start=1)]
        return [*clients, Client(name=f"c{self.m + 1}", parent="r", requests=1)]

    def servers_for(self, parts: Sequence[Amount]) -> list[Amount]:
        """Part 1 is the paper's set I, whose clients stay at their own nodes. The root, server 0, takes the rest."""
        return [*(choose(part == 1, own, 0) for own, part in enumerate(parts, start=1)), 0]

    def parts_for(self, servers: Sequence[Amount]) -> list[Amount]:
        return [choose(server == 0, 0, 1) for server in servers[: self.m]]


REDUCTIONS: dict[str, type[Reduction]] = {each.problem: each for each in (TwoPartition, ThreePartition)}
