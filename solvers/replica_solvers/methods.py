"""The one table from a method's name to its function and to what it supports."""

import logging
import pkgutil
import time
from collections.abc import Callable
from enum import StrEnum
from typing import NamedTuple

from replica_solvers.memory import collector_paused
from replica_solvers.model import UNLIMITED, Instance, Node, Policy, Result, Status
from replica_solvers.search import Options, Search, Stopped, Unsupported


class Feature(StrEnum):
    """What not every method honours, by its word in the language."""

    OBJECT = "object"
    READ = "read"
    WRITE = "write"
    SERVICE = "service"
    PINNED = "pinned"
    QOS = "qos"
    BANDWIDTH = "bandwidth"


EVERYTHING = frozenset(Feature)
LIMITS = frozenset({Feature.QOS, Feature.BANDWIDTH})


class Method(NamedTuple):
    function: str  # takes a Search; named, so that a method's libraries load only when it runs
    summary: str
    honours: frozenset[Feature] = LIMITS
    policy: Policy | None = None  # its placements hold under this policy and every looser one


METHODS = {
    "auto": Method("extended:solve", "fronts, then the ILP for what they cannot settle", EVERYTHING),
    "fronts": Method("fronts:solve", "the exact tree engine", EVERYTHING - {Feature.WRITE, Feature.SERVICE}),
    "ilp": Method("ilp:solve_compact", "a compact integer program", EVERYTHING),
    "ilp-paper": Method("ilp:solve_paper", "the integer program of §5"),
    "z3": Method("smt:solve", "Z3, in exact arithmetic", EVERYTHING),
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


def features_of(instance: Instance) -> set[Feature]:
    """The features that bear on the answer."""
    vertices = list(instance.views())
    nodes = [vertex for vertex in vertices if isinstance(vertex, Node)]
    has_qos = any(vertex.qos != UNLIMITED and vertex.requests for vertex in vertices)
    used = {
        Feature.OBJECT: len(instance.objects) > 1,
        Feature.READ: instance.objective.read,
        Feature.WRITE: instance.objective.write and any(vertex.writes for vertex in vertices),
        Feature.SERVICE: has_qos and any(node.service for node in nodes),
        Feature.PINNED: any(node.pinned for node in nodes),
        Feature.QOS: has_qos,
        Feature.BANDWIDTH: any(v.bandwidth != UNLIMITED and v.parent is not None for v in instance.vertices),
    }
    return {feature for feature, present in used.items() if present}


def choose_policy(instance: Instance, method: str = "auto", asked: Policy | None = None) -> Policy:
    """The policy asked for, else the file's, else the method's own, else Closest."""
    return asked or instance.policy or METHODS[method].policy or Policy.CLOSEST


def run(instance: Instance, policy: Policy | None, name: str, options: Options) -> Result:
    """Runs a method, or raises `Unsupported`. The result has not been through the checker yet."""
    if name not in METHODS:
        raise Unsupported(f'no method is named "{name}"; the methods are {", ".join(METHODS)}')
    policy = choose_policy(instance, name, policy)
    _refuse_unless_honoured(instance, policy, name)
    function = pkgutil.resolve_name(f"replica_solvers.{METHODS[name].function}")
    started = time.monotonic()
    with collector_paused():
        try:
            search = Search(instance, policy, options)
        except Stopped:
            return Result(policy=policy, method=name, status=Status.UNKNOWN, seconds=time.monotonic() - started)
        _run_until_stopped(function, search)
        return search.result(name)


def _run_until_stopped(function: Callable[[Search], object], search: Search) -> None:
    try:
        function(search)
    except Stopped:
        pass
    except MemoryError:
        if search.plans is None:
            raise
        logging.getLogger(__name__).warning("warning: memory ran out, so the search ends with what it has")


def _refuse_unless_honoured(instance: Instance, policy: Policy, name: str) -> None:
    method, by_strictness = METHODS[name], list(Policy)
    if method.policy and by_strictness.index(policy) < by_strictness.index(method.policy):
        raise Unsupported(f"{name} places under {method.policy}, which {policy} does not allow; use the method auto")
    if method.honours == EVERYTHING:
        return
    used = features_of(instance)
    if ignored := sorted(used - method.honours):
        able = [other for other, row in METHODS.items() if row.honours == EVERYTHING]
        raise Unsupported(f"{name} cannot honour {', '.join(ignored)}; these methods can: {', '.join(able)}")
