"""How much demand goes unserved, in a sentence."""

from fractions import Fraction

from replica_dsl.checker.decimals import decimal_text as text
from replica_dsl.report.text import percent, rounded
from replica_dsl.routing.unserved import Unserved


def unserved_sentence(unserved: Unserved) -> str:
    at_least, at_most, demand = unserved
    if unserved.exact or at_most is None:
        amount = f"{'' if unserved.exact else 'At least '}{text(at_least)} of the {rounded(demand)} requests"
        share = f" ({percent(Fraction(at_least, demand))})" if unserved.exact else ""
        return f"{amount}{share} cannot be served."
    return f"Between {text(at_least)} and {text(at_most)} of the {rounded(demand)} requests cannot be served."
