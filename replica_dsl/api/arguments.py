"""The arguments that the public functions have in common. A mistake is refused before it can surface far away."""

from decimal import Decimal
from fractions import Fraction
from numbers import Real

from replica_dsl.common.errors import InputError, require_type
from replica_dsl.common.python_numbers import plain_float, plain_number
from replica_dsl.common.variants import reaching, surviving
from replica_dsl.language.limits import refuse_if_too_large_to_solve
from replica_dsl.language.rereading import reread
from replica_solvers.model import MOST_DECIMALS, Instance, Loss, Policy, Reach
from replica_solvers.model.decimals import decimal_text


def as_instance(instance: Instance, survive: str | None = None, reach: str | None = None) -> Instance:
    """One that can be solved, in exact numbers. `survive` and `reach` override its own."""
    require_type(instance, Instance, "an Instance", "load(path) and loads(text) give one")
    refuse_if_too_large_to_solve(instance)
    instance = reread(instance)
    if reach is not None:
        if str(reach).lower() not in list(Reach):
            raise InputError(f'reach is "ancestors" or "anywhere", not {reach!r}')
        instance = reaching(instance, reach.lower())
    if survive is None:
        return instance
    if str(survive).lower() not in [*Loss, "none"]:
        raise InputError(f'survive is "site", "server" or "none", not {survive!r}')
    return surviving(instance, survive.lower())


def as_seconds(time_limit: object) -> float:
    if (seconds := plain_float(time_limit)) is None or seconds < 0:
        raise InputError(f"time_limit must be 0 or more seconds, or math.inf for none, not {time_limit!r}")
    return seconds


def as_gap(gap: object) -> float:
    if (share := plain_float(gap)) is None or not 0 <= share <= 1:
        raise InputError(f"gap must be between 0 and 1, not {gap!r}; five per cent is 0.05")
    return share


def as_text(value: object) -> str:
    """A value as a file would have it. A float is rounded to the decimals that a file can hold: 0.1 + 0.2 is 0.3."""
    number = plain_number(value)
    if isinstance(number, Decimal):
        if number.is_infinite():
            return "unlimited" if number > 0 else str(number)
        number = round(Fraction(number), MOST_DECIMALS) if isinstance(value, Real) else Fraction(number)
    return str(value) if number is None else decimal_text(number)


def as_policy(policy: Policy | str | None) -> Policy | None:
    if policy is not None and str(policy).lower() not in list(Policy):
        raise InputError(f'no policy is named "{policy}"; the policies are {", ".join(Policy)}')
    return None if policy is None else Policy(policy.lower())
