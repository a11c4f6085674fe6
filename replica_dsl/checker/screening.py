"""Passes a valid scenario of a network with no objects, in whole numbers and without making an instance of it.

What does not pass is left to `placement.py`, which says what is wrong. A test holds the two to the same verdicts.
"""

from collections import defaultdict

from replica_dsl.checker.demand import in_steps
from replica_dsl.checker.outage import Design
from replica_dsl.checker.usage import Usage
from replica_solvers.model import Feature, Instance, Number, Policy, Scenario, features_of

SCREENED = {Feature.SCENARIO, Feature.QOS, Feature.SERVICE, Feature.BANDWIDTH, Feature.LATE}
# These limit no assignment in normal working, beyond the capacity that the design has.
SCREENED |= {Feature.SERVER, Feature.SLOTS, Feature.INSTALLED, Feature.SETUP, Feature.DISK, Feature.POWER}
SCREENED |= {Feature.PINNED, Feature.BUDGET, Feature.READ, Feature.WRITE, Feature.SURVIVE, Feature.TRANSIT}


def can_screen(instance: Instance) -> bool:
    return not instance.objects and features_of(instance) <= SCREENED


def passes(design: Design, policy: Policy, scenario: Scenario, usage: Usage) -> bool:
    """Whether the scenario's rows meet every rule of an assignment. The design must be valid."""
    instance, timing, rows = design.instance, design.timing, usage.rows
    steps_in_one, size = instance.step.denominator, timing.layout.size
    made = {each.name: in_steps(each.requests_during(scenario), steps_in_one) for each in instance.vertices}
    made = {name: steps for name, steps in made.items() if steps}
    served: dict[str, Number] = defaultdict(int)
    for (client, _, _, kind), steps in zip(rows, usage.steps, strict=True):
        if kind is not None or type(steps) is not int or steps <= 0:
            return False
        served[client] += steps
    if served != made or (policy is not Policy.MULTIPLE and len(rows) > len(made)):
        return False
    for home, server in set(zip((timing.home[row.client] for row in rows), usage.servers, strict=True)):
        if server not in design.can_serve or not server <= home < server + size[server]:
            return False
        if policy is Policy.CLOSEST and server != next(each for each in design.way_up(home) if each in design.capacity):
            return False
    return (
        all(usage.load_steps[place] <= capacity for place, capacity in design.capacity.items())
        and all(carried <= most for carried, most in zip(usage.traffic_steps, design.bandwidth, strict=True))
        and all(made.get(client, 0) <= most for client, most in design.client_bandwidth.items())
        and (instance.allows_late or not any(map(timing.is_late, rows)))
    )
