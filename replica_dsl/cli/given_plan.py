"""Reads the PLAN of `rpl assess` and `rpl draw --plan`."""

from replica_dsl.cli import common
from replica_dsl.common.files import source_name
from replica_dsl.exchange.basics.notes import Notes
from replica_dsl.exchange.plans.reading import GivenPlan, read_plan
from replica_solvers.control.clock import Clock
from replica_solvers.model import Instance, Policy


def read_given_plan(
    plan: str, instance: Instance, policy: Policy | None, clock: Clock, columns: dict[str, str]
) -> tuple[GivenPlan, Policy]:
    """The plan, and the policy to hold it to. What was noticed in reading goes to standard error."""
    notes = Notes()
    with common.reading(source_name(plan), clock):
        given = read_plan(plan, instance, notes, columns)
    policy = given.policy_for(instance, policy, notes)
    for text, is_warning in notes:
        common.tell(f"{source_name(plan)}: {'warning' if is_warning else 'note'}: {text}")
    return given, policy
