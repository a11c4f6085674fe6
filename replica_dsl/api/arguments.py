"""The arguments that the public functions have in common."""

import math
from numbers import Real

from replica_dsl.errors import InputError, require_type
from replica_solvers.model import Instance, Policy


def check_arguments(instance: object, time_limit: object) -> None:
    """Refuses a mistake before it can surface far from its cause."""
    require_type(instance, Instance, "an Instance", "load(path) and loads(text) give one")
    if not isinstance(time_limit, Real) or math.isnan(time_limit) or time_limit < 0:
        raise InputError(f"time_limit must be 0 or more seconds, or math.inf for none, not {time_limit!r}")


def as_policy(policy: Policy | str | None) -> Policy | None:
    if policy is not None and policy.lower() not in list(Policy):
        raise InputError(f'no policy is named "{policy}"; the policies are {", ".join(Policy)}')
    return None if policy is None else Policy(policy.lower())
