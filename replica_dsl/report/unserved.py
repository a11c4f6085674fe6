"""How much demand goes unserved, in a sentence."""

from fractions import Fraction

from replica_dsl.common.text import percent, rounded
from replica_dsl.questions.unserved import Unserved
from replica_solvers.model import Number
from replica_solvers.model.decimals import decimal_text as text


def unserved_sentence(unserved: Unserved, step: Number) -> str:
    """That one step goes unserved is no news where there is no placement, so that bound is not given."""
    at_least, at_most, demand = unserved
    if not unserved.exact and at_least <= step:
        if at_most is None:
            return "How much of the demand cannot be served was not settled."
        return f"At most {text(at_most)} of the {rounded(demand)} requests must go unserved; fewer were not ruled out."
    if unserved.exact or at_most is None:
        amount = f"{'' if unserved.exact else 'At least '}{text(at_least)} of the {rounded(demand)} requests"
        share = f" ({percent(Fraction(at_least, demand))})" if unserved.exact else ""
        return f"{amount}{share} cannot be served."
    return f"Between {text(at_least)} and {text(at_most)} of the {rounded(demand)} requests cannot be served."
