"""What `rpl reduce` prints."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from replica_dsl.common.text import counted, listed
from replica_dsl.research.paper.answers import Answer, BothAnswers, Witness
from replica_dsl.research.paper.reductions import Reduction
from replica_solvers.model import Instance
from replica_solvers.model.decimals import decimal_text

MOST_SHOWN = 8  # parts, numbers in a part, or replicas; the JSON has them all
WORDS = {True: "yes", False: "no", None: "undecided"}


def heading(reduction: Reduction, instance: Instance) -> str:
    return (
        f"{reduction.theorem}: {reduction.problem} of {counted(len(reduction.numbers), 'number')} has a solution\n"
        f"exactly if this tree has a placement under {instance.policy} that costs at most {reduction.budget}."
    )


def lines(reduction: Reduction, comparison: BothAnswers) -> Iterator[str]:
    directly, by_placement = comparison.directly, comparison.by_placement
    yield f"Directly: {WORDS[directly.yes]}"
    if directly.witness:
        yield f"  partition  {_partition_text(reduction, directly.witness)}"
        yield f"  maps to    {_placement_text(directly.witness)}"
    yield f"Through placement: {WORDS[by_placement.yes]}"
    if by_placement.witness:
        yield f"  placement  {_placement_text(by_placement.witness)}"
        yield f"  maps to    {_partition_text(reduction, by_placement.witness)}"
    elif by_placement.least_cost is not None:
        yield f"  the cheapest placement costs {decimal_text(by_placement.least_cost)}"
    elif by_placement.yes is False:
        yield f"  no placement costs {reduction.budget} or less"
    yield _conclusion(comparison)


def document(reduction: Reduction, instance: Instance, comparison: BothAnswers) -> dict[str, Any]:
    return {
        "format": "rpl-reduction/1",
        "problem": reduction.problem,
        "policy": instance.policy,
        "budget": reduction.budget,
        "answer": WORDS[comparison.yes],
        "directly": _side(reduction, comparison.directly),
        "by_placement": _side(reduction, comparison.by_placement),
    }


def _conclusion(comparison: BothAnswers) -> str:
    if comparison.yes is None:
        return "Undecided: there are not two answers to compare. A longer --time-limit may help."
    if comparison.directly.yes == comparison.by_placement.yes:
        return f"The two answers agree: both are {WORDS[comparison.yes]}."
    return "The two answers agree: both are yes. One search did not finish; the other's witness holds on both sides."


def _side(reduction: Reduction, answer: Answer) -> dict[str, Any]:
    side: dict[str, Any] = {"answer": WORDS[answer.yes]}
    if answer.witness:
        side["partition"] = _groups(reduction, answer.witness)
        side["servers"] = {row.client: row.node for row in answer.witness.placement.assignment}
        side["cost"] = answer.witness.cost
    elif answer.least_cost is not None:
        side["cost"] = answer.least_cost
    return side


def _groups(reduction: Reduction, witness: Witness) -> list[list[int]]:
    groups = defaultdict(list)
    for number, part in zip(reduction.numbers, witness.parts, strict=True):
        groups[part].append(number)
    return list(groups.values())


def _partition_text(reduction: Reduction, witness: Witness) -> str:
    sums = [_joined(" + ", [str(number) for number in group]) for group in _groups(reduction, witness)]
    return f"{_joined(' = ', sums)} = {reduction.total // reduction.part_count}"


def _joined(sign: str, terms: list[str]) -> str:
    return sign.join(terms if len(terms) <= MOST_SHOWN else [*terms[: MOST_SHOWN - 1], "…", terms[-1]])


def _placement_text(witness: Witness) -> str:
    clients = defaultdict(list)
    for row in witness.placement.assignment:
        clients[row.node].append(row.client)
    servers = [f"{node} serves {listed(names, MOST_SHOWN)}" for node, names in clients.items()]
    return f"{_joined('; ', servers)}; cost {decimal_text(witness.cost)}"
