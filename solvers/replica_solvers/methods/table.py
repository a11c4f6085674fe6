"""The one table from a method's name to its function and to what it supports."""

import logging
import pkgutil
import time
from collections.abc import Callable
from typing import NamedTuple

from replica_solvers.control.clock import Options, Stopped
from replica_solvers.control.memory import collector_paused
from replica_solvers.model import Instance, Policy, Result, Status, Unsupported, features_of
from replica_solvers.problem.constructs import CATALOGUE, DESIGNS, EVERYTHING, LIMITS, ONE_OBJECT, Construct
from replica_solvers.problem.lowering import CONSTRUCT_OF
from replica_solvers.problem.restrictions import Restrictions, restricted
from replica_solvers.problem.search import Search


class Method(NamedTuple):
    function: str  # takes a Search; named, so that a method's libraries load only when it runs
    summary: str
    supports: frozenset[Construct] = LIMITS
    policy: Policy | None = None  # its placements hold under this policy and every looser one


METHODS = {
    "auto": Method(
        "methods.auto:solve", "fronts, then multipliers and the ILP for what they cannot settle", EVERYTHING
    ),
    "fronts": Method(
        "fronts:solve", "the exact tree engine", ONE_OBJECT | {Construct.OBJECTS, Construct.FORBIDDEN_REPLICAS}
    ),
    "ilp": Method("methods.cases:solve", "a compact integer program", EVERYTHING),
    "ilp-paper": Method("mip:solve_paper", "the integer program of §5"),
    "z3": Method("smt:solve", "Z3, in exact arithmetic", CATALOGUE | DESIGNS | {Construct.MESH}),
    "three-pass": Method("heuristics:three_pass", "§4.1, optimal for equal servers", frozenset(), Policy.MULTIPLE),
    "ctda": Method("heuristics:ctda", "Closest Top Down All", policy=Policy.CLOSEST),
    "ctdlf": Method("heuristics:ctdlf", "Closest Top Down Largest First", policy=Policy.CLOSEST),
    "cbu": Method("heuristics:cbu", "Closest Bottom Up", policy=Policy.CLOSEST),
    "utd": Method("heuristics:utd", "Upwards Top Down", policy=Policy.UPWARDS),
    "ubcf": Method("heuristics:ubcf", "Upwards Big Client First", policy=Policy.UPWARDS),
    "mtd": Method("heuristics:mtd", "Multiple Top Down", policy=Policy.MULTIPLE),
    "mbu": Method("heuristics:mbu", "Multiple Bottom Up", policy=Policy.MULTIPLE),
    "mg": Method("heuristics:mg", "Multiple Greedy", policy=Policy.MULTIPLE),
    "mb": Method("heuristics:mixed_best", "MixedBest, the best heuristic that is valid for the policy"),
}


def choose_policy(instance: Instance, method: str = "auto", asked: Policy | None = None) -> Policy:
    """The policy asked for, else the file's, else the method's own, else Closest."""
    if method not in METHODS:
        raise Unsupported(f'no method is named "{method}"; the methods are {", ".join(METHODS)}')
    return asked or instance.policy or METHODS[method].policy or Policy.CLOSEST


def run(
    instance: Instance, policy: Policy | None, name: str, options: Options, restrictions: Restrictions | None = None
) -> Result:
    """Runs a method, or raises `Unsupported`. The result has not been through the checker yet."""
    policy = choose_policy(instance, name, policy)
    _refuse_unless_honoured(instance, policy, name)
    function = pkgutil.resolve_name(f"replica_solvers.{METHODS[name].function}")
    started = time.monotonic()
    with collector_paused():
        try:
            search = Search(instance, policy, options)
        except Stopped:
            return Result(policy=policy, method=name, status=Status.UNKNOWN, seconds=time.monotonic() - started)
        if restrictions:
            search.problem, search.instance = restricted(search.problem, restrictions), None
            if missing := search.problem.constructs - METHODS[name].supports - CATALOGUE:
                raise Unsupported(f"{name} cannot honour {', '.join(sorted(missing))}")
        _run_until_stopped(function, search)
        search.end_round("end")
        return search.result(name)


def _run_until_stopped(function: Callable[[Search], object], search: Search) -> None:
    try:
        function(search)
    except Stopped:
        pass
    except MemoryError:
        if search.best is None:
            raise
        logging.getLogger(__name__).warning("warning: memory ran out, so the search ends with what it has")


def _refuse_unless_honoured(instance: Instance, policy: Policy, name: str) -> None:
    method, by_strictness = METHODS[name], list(Policy)
    if method.policy and by_strictness.index(policy) < by_strictness.index(method.policy):
        raise Unsupported(f"{name} places under {method.policy}, which {policy} does not allow; use the method auto")
    used = {feature: CONSTRUCT_OF.get(feature) for feature in features_of(instance)}
    if ignored := sorted(feature for feature, construct in used.items() if construct not in method.supports):
        able = ", ".join(other for other, row in METHODS.items() if row.supports >= {*used.values(), *CATALOGUE})
        raise Unsupported(f"{name} cannot honour {', '.join(ignored)}" + (able and f"; these methods can: {able}"))
