"""What a lowered problem may hold beyond the paper's basic one. A method lists those that it supports."""

from enum import StrEnum


class Construct(StrEnum):
    """Several keys lower to one of these, so a key that only adds a site's options changes no method."""

    DEADLINES = "deadlines"
    SERVICE_TIMES = "service times"
    LINK_LIMITS = "link limits"
    OBJECTS = "several objects"
    SITE_OPTIONS = "site options"
    BUDGET = "a budget"
    READ_COST = "read cost"
    WRITE_COST = "write cost"
    PINS = "required replicas"
    CLOSED_SITES = "closed sites"
    FORBIDDEN_REPLICAS = "forbidden replicas"  # of some objects, on a node that may hold others
    SCENARIOS = "scenarios"
    FAILURES = "failures"
    LATE = "late requests"
    TRANSIT = "transit prices"
    MESH = "a mesh"
    UNSERVED = "the most demand served"


# Each set is written out, so that a new construct is refused until someone adds it.
LIMITS = frozenset({Construct.DEADLINES, Construct.LINK_LIMITS})
ONE_OBJECT = LIMITS | {Construct.SITE_OPTIONS, Construct.BUDGET, Construct.READ_COST}
ONE_OBJECT |= {Construct.PINS, Construct.CLOSED_SITES}
CATALOGUE = ONE_OBJECT | {Construct.OBJECTS, Construct.SERVICE_TIMES, Construct.WRITE_COST}
DESIGNS = frozenset({Construct.SCENARIOS, Construct.FAILURES, Construct.LATE, Construct.TRANSIT})
EVERYTHING = CATALOGUE | DESIGNS | {Construct.MESH, Construct.FORBIDDEN_REPLICAS, Construct.UNSERVED}
