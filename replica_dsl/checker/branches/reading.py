"""Reads a proof by branches, and refuses whatever is not well formed. Any that is well formed proves some bound."""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from replica_dsl.checker.paths import Hop
from replica_dsl.checker.rounds import Rejected, field, is_count, read_unit
from replica_solvers.model import Instance, Number

Array = NDArray[Any]

VERSION = 1
FITS = 2**60  # a few such numbers add up within 64 bits


class BranchProof(NamedTuple):
    cost_unit: Number
    price_unit: Number
    scale: Fraction  # multipliers count 1/this of the cost unit
    grain: int  # the steps that the covering table counts as one
    target: int  # the bound that it sets out to show, in cost units
    nodes: list[str]
    senders: list[str]
    hops: list[Hop]
    branches: list[Any]


class Multipliers(NamedTuple):
    senders: Array
    hops: Array
    per_price: int
    per_site: int
    per_spare: int  # for a step of capacity that is not used
    whole: list[list[int]]  # nodes, each with a capacity for which its knapsack takes demands whole


def read_branch_proof(instance: Instance, data: Any) -> BranchProof:
    if field(data, "version", int) != VERSION:
        raise Rejected(f"the proof has another version than {VERSION}, which is the one that this rpl reads")
    nodes, senders, hops = (field(data, key, list) for key in ("nodes", "senders", "hops"))
    if not _are_names(nodes) or sorted(nodes) != sorted(node.name for node in instance.nodes):
        raise Rejected("the proof does not list the nodes of this file, each once")
    if not _are_names(senders):
        raise Rejected('"senders" is not a list of names')
    if not all(_are_names(hop) and len(hop) == 2 for hop in hops) or len(set(map(tuple, hops))) < len(hops):
        raise Rejected('"hops" is not a list of pairs of names, each once')
    scale, grain, target = field(data, "scale", list), field(data, "grain", int), field(data, "target", int)
    if len(scale) != 2 or not all(is_count(each) and each for each in [*scale, grain]) or not is_count(target):
        raise Rejected('"scale" and "grain" must be positive, and "target" from 0')
    if target * Fraction(*scale) >= FITS or grain >= FITS:
        raise Rejected('"target" times "scale", or "grain", is over the limit of 2^60')
    units = read_unit(data, "cost_unit"), read_unit(data, "price_unit")
    pairs = [(start, end) for start, end in hops]
    return BranchProof(*units, Fraction(*scale), grain, target, nodes, senders, pairs, field(data, "branches", list))


def read_multipliers(proof: BranchProof, data: Any) -> Multipliers:
    values, whole, senders = field(data, "multipliers", list), field(data, "whole", list), len(proof.senders)
    if len(values) != senders + len(proof.hops) + 3 or set(map(type, values)) != {int} or min(values) < 0:
        raise Rejected("a round does not have a whole number from 0 for each sender and hop, and three more")
    if max(values[:-3] + values[-1:]) >= FITS or sum(values[senders:-3]) >= FITS or not is_count(max(values)):
        raise Rejected("a multiplier, or the sum of those of the hops, is over the limit of 2^60")
    for pair in whole:
        if type(pair) is not list or len(pair) != 2 or not all(map(is_count, pair)) or pair[0] >= len(proof.nodes):
            raise Rejected('"whole" is not a list of nodes with capacities')
    listed = np.array(values[:-3], np.int64)
    return Multipliers(listed[:senders], listed[senders:], values[-3], values[-2], values[-1], whole)


def read_index(split: Any, key: str, among: list[str]) -> int:
    if not 0 <= (index := field(split, key, int)) < len(among):
        raise Rejected(f'the "{key}" of a split is not in the proof\'s list')
    return int(index)


def _are_names(values: Any) -> bool:
    return type(values) is list and all(type(each) is str for each in values)
