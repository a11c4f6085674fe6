"""The arguments that the public functions have in common. A mistake is refused before it can surface far away."""

from replica_dsl.errors import InputError, require_type
from replica_dsl.language.limits import refuse_if_too_large_to_solve
from replica_dsl.language.rereading import reread
from replica_dsl.python_numbers import plain_float
from replica_solvers.model import Instance, Policy


def as_instance(instance: Instance) -> Instance:
    """One that can be solved, in exact numbers."""
    require_type(instance, Instance, "an Instance", "load(path) and loads(text) give one")
    refuse_if_too_large_to_solve(instance)
    return reread(instance)


def as_seconds(time_limit: object) -> float:
    if (seconds := plain_float(time_limit)) is None or seconds < 0:
        raise InputError(f"time_limit must be 0 or more seconds, or math.inf for none, not {time_limit!r}")
    return seconds


def check_arguments(instance: Instance, time_limit: object) -> None:
    as_instance(instance), as_seconds(time_limit)


def as_policy(policy: Policy | str | None) -> Policy | None:
    if policy is not None and str(policy).lower() not in list(Policy):
        raise InputError(f'no policy is named "{policy}"; the policies are {", ".join(Policy)}')
    return None if policy is None else Policy(policy.lower())
