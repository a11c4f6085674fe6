"""A placement and a front proof as the terms that Coq's checker takes. Nothing here is trusted.

Checker/Decoding.v reads the numbers in the order in which they are written here.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from typing import Any

from replica_dsl.verifying.formal.network import CoqNetwork
from replica_dsl.verifying.formal.syntax import LONGEST_LIST, list_term
from replica_solvers.model import Node, Placement, Policy

WORD_BYTES = 7  # of Coq's 63-bit integers
MALFORMED = (LookupError, TypeError, ValueError)


def decisions_term(network: CoqNetwork, placement: Placement) -> str:
    """Each node's choice, and its share of each client of its subtree."""
    senders = [sender.name for node in network.nodes for sender in network.senders(node)]
    position = {name: index for index, name in enumerate(senders)}
    served: dict[str, Counter[int]] = defaultdict(Counter)
    for row in placement.assignment:
        served[row.node][position[row.client]] += row.requests // network.step
    below: dict[str, int] = {}
    for node in reversed(network.nodes):
        below[node.name] = len(network.senders(node)) + sum(below[child.name] for child in network.children(node))

    held = network.held_by(placement)
    numbers: list[int] = []
    first = 0  # a subtree's clients are one run of the depth-first order
    for node in network.nodes:
        choices, chosen = network.choices[node.name], held[node.name]
        shares = dict(served[node.name])
        if below[node.name]:
            shares.setdefault(first + below[node.name] - 1, 0)
        numbers += [choices.index(chosen) if chosen in choices else len(choices), len(shares)]
        after = first
        for index, share in sorted(shares.items()):
            numbers += [index - after, share]
            after = index + 1
        first += len(network.senders(node))
    return f"unpack (read_decisions network) {_packed(numbers)}"


class FrontProof:
    """A front proof as `settings`, a target and an `argument`.

    The Python checker reads no further than its first contradiction, so what comes later may be malformed. It is
    left out, which can only keep Coq from accepting.
    """

    def __init__(self, network: CoqNetwork, policy: Policy, proof: Mapping[str, Any]) -> None:
        self.network = network
        [self.claim] = proof["objects"]
        self.target: int | None = self.claim["bound"]
        self.unit = Fraction(*proof["cost_unit"]) / network.cost_unit
        self.scale = math.lcm(*_scales(self.claim))
        demands = [sender.requests // network.step for node in network.nodes for sender in network.senders(node)]
        self.demand = sum(demands)
        self.grain = 1 if policy is Policy.MULTIPLE else math.gcd(*demands) or 1

    def settings_term(self) -> str:
        quickest = min(node.service for node in self.network.nodes) // self.network.time_unit
        numbers = self.unit.numerator, self.unit.denominator, self.scale, self.grain, self.demand, quickest
        return f"Settings {' '.join(map(str, numbers))}"

    def argument_term(self) -> str:
        return self._case(self.claim, closed=())

    def _case(self, case: Any, closed: tuple[str, ...]) -> str:
        with suppress(*MALFORMED):
            return self._split(case, closed) if "split" in case else self._rounds(case, closed)
        return "ByRounds no_hints []"

    def _split(self, case: Any, closed: tuple[str, ...]) -> str:
        path: list[str] = []
        vertex = self.network.instance.by_name[case["split"]]
        while vertex.parent is not None:
            siblings = [each.name for each in self.network.instance.children[vertex.parent] if isinstance(each, Node)]
            path.insert(0, f"N.to_nat {siblings.index(vertex.name)}")
            vertex = self.network.instance.by_name[vertex.parent]
        sides = self._case(case["held"], closed), self._case(case["closed"], (*closed, case["split"]))
        return f"Split {list_term(path)} holds_replica\n({sides[0]})\n({sides[1]})"

    def _rounds(self, case: Any, closed: tuple[str, ...]) -> str:
        rank = {name: index for index, name in enumerate(case["order"])}
        steps = list(self._steps(rank))
        rounds: list[list[int]] = []
        with suppress(*MALFORMED):
            for round_ in case["rounds"]:
                rounds.append([len(steps), *map(_count, self._entries(round_, rank, steps))])
        hints = _packed(
            number
            for node in self.network.nodes
            for number in (rank[node.name], 0 if node.name in closed else self._counted_capacity(node))
        )
        numbers = _packed([len(rounds), *(number for round_ in rounds for number in round_)])
        return f"ByRounds (unpack (read_hints network) {hints}) (unpack read_rounds {numbers})"

    def _counted_capacity(self, node: Node) -> int:
        """What the proof's deadlines count for the node: its most capacity, whether or not a choice has that much."""
        most = self.network.in_requests(node, self.network.instance.most_capacity(node))
        return int(min(most, self.demand)) // self.grain * self.grain

    def _steps(self, rank: Mapping[str, int]) -> Iterator[tuple[Node, int, bool]]:
        """Each step after those below it: its node, its place among the node's steps, and whether it is the last."""
        waiting: list[Node | tuple[Node, int, bool]] = [self.network.nodes[0]]
        while waiting:
            if not isinstance(node := waiting.pop(), Node):
                yield node
                continue
            yield node, 0, False
            children = sorted(self.network.children(node), key=lambda child: rank[child.name])
            waiting.append((node, len(children) + 1, True))
            for index, child in reversed(list(enumerate(children, start=1))):
                waiting += [(node, index, False), child]

    def _entries(self, round_: Any, rank: Mapping[str, int], steps: list[tuple[Node, int, bool]]) -> Iterator[int]:
        entries = round_["nodes"]
        for node, index, leaves in steps:
            if isinstance(entry := entries[rank[node.name]], list):
                yield from (0, len(entry[index]))
                for label in sorted(entry[index]):
                    yield from _label(label)
                continue
            if leaves:  # what leaves a node pays the multiplier of the parent
                entry = 0 if node.parent is None else entries[rank[node.parent]]
            yield from (1, _count(entry) * (self.scale // (_count(round_["scale"]) or 1)))


def cases_of(*claims: Any) -> Iterator[dict[str, Any]]:
    """The arguments at the ends of the claims' splits."""
    cases = list(claims)
    while cases:
        if not isinstance(case := cases.pop(), dict):
            continue
        if "split" in case:
            cases += [case.get("held"), case.get("closed")]
        else:
            yield case


def _scales(claim: Any) -> set[int]:
    scales: set[int] = set()
    for case in cases_of(claim):
        with suppress(*MALFORMED):
            scales.update(_count(round_["scale"]) or 1 for round_ in case["rounds"])
    return scales


def _label(row: list[int]) -> Iterator[int]:
    yield from (row[0], row[1])
    parts = sorted(zip(row[2::3], row[3::3], row[4::3], strict=True), reverse=True)
    for unsplittable in True, False:
        chosen = [(amount, deadline) for grain, deadline, amount in parts if bool(grain) is unsplittable]
        yield len(chosen)
        for part in chosen:
            yield from part


def _count(value: Any) -> int:
    if type(value) is not int or value < 0:
        raise ValueError
    return value


def _packed(numbers: Iterable[int]) -> str:
    data = bytearray()
    for number in numbers:
        for shift in range((number.bit_length() - 1) // 7 * 7, 0, -7):
            data.append(number >> shift & 127 | 128)
        data.append(number & 127)
    words = [str(int.from_bytes(data[at : at + WORD_BYTES], "little")) for at in range(0, len(data), WORD_BYTES)]
    rows = [list_term(words[at : at + LONGEST_LIST]) for at in range(0, len(words), LONGEST_LIST)]
    return f"{list_term(rows, 2)}%uint63"
