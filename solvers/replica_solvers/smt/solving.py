"""Z3 as a method, and as the judge of "nothing is cheaper"."""

import math

import z3

from replica_solvers.control.clock import Clock, Options, Stopped, Tick
from replica_solvers.model import Instance, Number, Policy, Unsupported
from replica_solvers.problem.search import Search
from replica_solvers.smt.decoding import candidate_of
from replica_solvers.smt.encoding import Encoding
from replica_solvers.smt.prover import Prover


def solve(search: Search, tick: Tick | None = None) -> None:
    """Finds a placement, then narrows the range between the bound and the best cost until they meet.

    Z3's own `Optimize` is left alone: it has been reported to return wrong optima.
    """
    if search.instance is None:
        raise Unsupported("z3 cannot honour restrictions")
    context, tick = z3.Context(), tick or search.tick
    encoding = Encoding(search.instance, search.policy, context, tick)
    prover = Prover(context, tick)
    prover.add(encoding.formula())
    cost, unit = encoding.linear.sides(encoding.cost(), search.problem.cost_unit)
    halve = search.cost == math.inf  # a placement from elsewhere is likely to be the best
    if halve:
        if (model := prover.example()) is None:
            search.raise_bound(math.inf)
            return
        _offer(search, encoding, model)
    search.raise_bound(0)
    while not search.settled:
        target = (search.bound + search.cost + 1) // 2 if halve else search.cost
        if (model := prover.example(cost < target * unit)) is None:
            search.raise_bound(target)
        else:
            _offer(search, encoding, model)
        halve = model is not None  # refuting is the slow part, so after one, try for the last
        search.end_round("z3")


def _offer(search: Search, encoding: Encoding, model: z3.ModelRef) -> None:
    if not search.consider(candidate_of(search.problem, encoding, model)):
        raise AssertionError("the encoding allows a placement that does not hold, or puts too low a cost on it")


def refute(instance: Instance, policy: Policy, cheaper_than: Number | None, options: Options) -> bool | None:
    """True: no placement costs less than `cheaper_than`, or for None, there is none. False: one does. None: unknown."""
    context, tick = z3.Context(), Clock.of(options).tick
    try:
        prover = Prover(context, tick)
        prover.add(Encoding(instance, policy, context, tick).formula(cheaper_than))
        return prover.example() is None
    except Stopped:
        return None
