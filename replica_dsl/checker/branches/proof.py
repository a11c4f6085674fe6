"""Supposes that some placement costs less than the target, and follows it down the branches, which cover every case."""

from typing import Any, NamedTuple

import numpy as np

from replica_dsl.checker.branches.covering import with_covering
from replica_dsl.checker.branches.lagrangian import bound_and_losses
from replica_dsl.checker.branches.narrowing import narrowed
from replica_dsl.checker.branches.network import NO_REPLICA, Network, Options, Routes, Tick
from replica_dsl.checker.branches.reading import read_branch_proof, read_index, read_multipliers
from replica_dsl.checker.relaxing import relaxed_as_in
from replica_dsl.checker.rounds import Rejected, field
from replica_dsl.checker.support import IN_BRANCH_PROOFS
from replica_solvers.model import UNLIMITED, Instance, Limit, Policy, exact, refuse_unless_supported

MOST_NUMBERS = 1 << 27  # in the branches that wait for their turn, which is 1 GB


class Branch(NamedTuple):
    """Its placements use only these options and routes. None of them costs less than the bound, in cost units."""

    options: Options
    routes: Routes
    reserve: int  # in each, some failure takes away at least so much capacity
    bound: int
    held: int = 0  # numbers, in its arrays and in those of the branches that wait behind it


def bound_by_branches(instance: Instance, policy: Policy, data: Any, tick: Tick = lambda: None) -> Limit:
    """The cost that no placement is below, or `UNLIMITED` if there is none. A malformed proof is `Rejected`."""
    instance = relaxed_as_in(data, instance)
    refuse_unless_supported(instance, "the checker of branches", IN_BRANCH_PROOFS)
    if not instance.is_mesh:
        raise Rejected("a proof by branches is for reach anywhere")
    proof = read_branch_proof(instance, data)
    network = Network(instance, policy, proof, tick)
    least, waiting = proof.target, [Branch(network.options, network.routes, 0, 0)]
    for entry in proof.branches:
        tick()
        if not waiting:
            raise Rejected("the proof has more branches than its splits make")
        branch = _after_rounds(network, waiting.pop(), field(entry, "rounds", list))
        if "split" in entry:
            for half in reversed(_halves(network, branch, field(entry, "split", dict))):
                _add(waiting, half)
        elif branch.bound < least and narrowed(network, branch.options, branch.routes, branch.reserve):
            least = branch.bound
    if waiting:
        raise Rejected("the proof leaves out a branch")
    return UNLIMITED if least >= network.ceiling else exact(least * proof.cost_unit)


def _add(waiting: list[Branch], branch: Branch) -> None:
    shares_routes = waiting and waiting[-1].routes is branch.routes
    held = sum(each.size for each in (*branch.options, *(() if shares_routes else branch.routes)))
    if (held := held + (waiting[-1].held if waiting else 0)) > MOST_NUMBERS:
        raise Rejected(f"the splits are so deep that the branches are over the limit of {MOST_NUMBERS:,} numbers")
    waiting.append(branch._replace(held=held))


def _after_rounds(network: Network, branch: Branch, rounds: list[Any]) -> Branch:
    """Each round raises the bound, and drops the options that would lift it to the target."""
    proof, (options, routes, reserve, bound, _) = network.proof, branch
    enough = (proof.target - 1) * proof.scale // 1 + 1  # scaled, and more than the supposed placement costs
    for at in [read_multipliers(proof, each) for each in rounds]:
        if bound >= proof.target or (left := narrowed(network, options, routes, reserve)) is None:
            return branch._replace(bound=proof.target)
        scaled, losses = bound_and_losses(network, left, at)
        if scaled >= enough:
            return branch._replace(bound=proof.target)
        options, routes = left.options.only(hopeful := losses < enough - scaled), left.routes
        if (too_much := enough - scaled) < 2**62:  # so that the tables fit 64 bits
            losses = with_covering(network, options, left.reserve, losses[hopeful].astype(np.int64), too_much)
            options, scaled = options.only(losses < too_much), scaled + int(losses.min())
        bound = proof.target if scaled >= enough else max(bound, -(-scaled // proof.scale))
    return Branch(options, routes, reserve, bound)


def _halves(network: Network, branch: Branch, split: dict[str, Any]) -> list[Branch]:
    """Each placement of the branch is in one of them. A half that holds none has the target as its bound."""
    options, routes, reserve, *_ = branch
    if "lost" in split:
        is_small = options.lost <= min(max(field(split, "lost", int), 0), network.total)
        if is_small.all():
            return [branch, branch._replace(bound=network.proof.target)]
        reserve = max(reserve, int(options.lost[~is_small].min()))
        return [branch._replace(options=options.only(is_small)), branch._replace(reserve=reserve)]
    node = read_index(split, "node", network.proof.nodes)
    if "sender" in split:
        if network.policy is Policy.MULTIPLE:
            raise Rejected("the proof splits on who serves a sender, and under Multiple several may")
        is_other, is_there = routes.sender != read_index(split, "sender", network.proof.senders), routes.node == node
        return [branch._replace(routes=routes.only(is_other | side)) for side in (~is_there, is_there)]
    most = field(split, "capacity", int, None)
    is_small = options.capacity <= (NO_REPLICA if most is None else min(max(most, NO_REPLICA), network.total))
    return [branch._replace(options=options.only((options.node != node) | side)) for side in (is_small, ~is_small)]
