"""Amounts as people read them: rounded, with their thousands grouped, and in the units that the file names."""

from replica_dsl.common.text import figure, out_of
from replica_solvers.model import UNLIMITED, Instance, Limit, Number
from replica_solvers.model.decimals import decimal_text


class Figures:
    """Money and latency are rounded to the nearest. Loads and bounds are rounded down, so as never to overstate."""

    def __init__(self, instance: Instance) -> None:
        self.units = instance.units
        # The cost is a sum of money only where storage, which is money, has the weight 1.
        self.cost_unit = instance.units.cost if instance.objective.storage == 1 else None

    def money(self, amount: Limit) -> str:
        return with_unit(figure(amount, round), self.units.cost)

    def cost(self, amount: Number) -> str:
        """The weighted cost, or one of its terms."""
        return with_unit(figure(amount, round), self.cost_unit)

    def terminal_cost(self, amount: Number) -> str:
        """Programs read the first line of `rpl solve`, so in a file with no units it has every digit."""
        return self.cost(amount) if any(self.units) else decimal_text(amount)

    def bound(self, amount: Number) -> str:
        return with_unit(figure(amount), self.cost_unit)

    def requests(self, amount: Limit) -> str:
        """Demand, load, capacity or bandwidth."""
        return with_unit(figure(amount), None if amount == UNLIMITED else self.units.requests)

    def demand(self, amount: Number) -> str:
        """As in "310 Gbps", or "310 requests"."""
        return with_unit(figure(amount), self.units.requests or ("request" if amount == 1 else "requests"))

    def latency(self, amount: Number) -> str:
        return with_unit(figure(amount, round), self.units.latency)

    def disk(self, used: Number, size: Limit) -> str:
        return with_unit(out_of(used, size), self.units.disk)


def with_unit(number: str, unit: str | None) -> str:
    return f"{number} {unit}" if unit else number
