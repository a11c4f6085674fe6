"""The problem and its answer (§2 and §8 of the paper), in the user's names and in exact numbers.

This is all that the solvers and the checker have in common.
"""

from replica_solvers.model.features import features_of, refuse_unless_supported
from replica_solvers.model.instance import Budget, Instance, Objective, ObjectType, Policy, ServerType, Survive, Units
from replica_solvers.model.keys import KEYS, Feature, Key, Loss, Unit, Updates, keys_of
from replica_solvers.model.links import Link, Reach
from replica_solvers.model.numbers import MOST_DECIMALS, UNLIMITED, Limit, Number, common_unit, exact
from replica_solvers.model.result import (
    Assignment,
    Basis,
    Failover,
    Placement,
    Replica,
    Result,
    ServerCount,
    Status,
    Unsupported,
)
from replica_solvers.model.vertices import Client, Node, Scenario, Vertex, for_object

__all__ = [
    "KEYS",
    "MOST_DECIMALS",
    "UNLIMITED",
    "Assignment",
    "Basis",
    "Budget",
    "Client",
    "Failover",
    "Feature",
    "Instance",
    "Key",
    "Limit",
    "Link",
    "Loss",
    "Node",
    "Number",
    "ObjectType",
    "Objective",
    "Placement",
    "Policy",
    "Reach",
    "Replica",
    "Result",
    "Scenario",
    "ServerCount",
    "ServerType",
    "Status",
    "Survive",
    "Unit",
    "Units",
    "Unsupported",
    "Updates",
    "Vertex",
    "common_unit",
    "exact",
    "features_of",
    "for_object",
    "keys_of",
    "refuse_unless_supported",
]
