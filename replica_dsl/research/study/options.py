"""The options of a generator or a study. Each is declared once, and serves the command and the Python function."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields
from decimal import Decimal
from typing import Any, NamedTuple

from replica_dsl.common.errors import InputError
from replica_dsl.common.python_numbers import plain_float, plain_number
from replica_dsl.language.diagnostics import Fault
from replica_dsl.language.numbers import number_text, parse_number
from replica_solvers.model import Number


class OptionError(InputError):
    """The text has each option as `node_share`, in backticks, so that a command can spell it --node-share."""


@dataclass(frozen=True)
class Whole:
    least: int | None = None
    most: int | None = None

    def checked(self, value: object) -> int:
        number = plain_number(value)
        if number is None or (isinstance(number, Decimal) and not number.is_finite()) or number != int(number):
            raise Fault(f"must be a whole number, not {value!r}")
        if (self.least is not None and number < self.least) or (self.most is not None and number > self.most):
            span = f"{self.least:,} or more" if self.most is None else f"between {self.least:,} and {self.most:,}"
            raise Fault(f"must be {span}, not {value}")
        return int(number)


@dataclass(frozen=True)
class Interval:
    """The numbers from 0 to `most`."""

    most: float = math.inf
    without_zero: bool = False

    def checked(self, value: object) -> float:
        if (number := plain_float(value)) is None:
            raise Fault(f"must be a number, not {value!r}")
        if not 0 <= number <= self.most or (self.without_zero and not number):
            span = "over 0 and at most" if self.without_zero else "between 0 and"
            raise Fault(f"must be {span} {self.most:g}, not {value}")
        return number


SHARE = Interval(1)


class Weight:
    """An exact number, which goes into the file."""

    def checked(self, value: object) -> Number:
        try:
            return parse_number(number_text(value))
        except Fault as fault:
            raise Fault(f"cannot be used: {fault}") from None


@dataclass(frozen=True)
class Word:
    words: Sequence[str]

    def checked(self, value: object) -> str:
        for word in self.words:
            if isinstance(value, str) and value.lower() == word:
                return word
        raise Fault(f"must be one of {', '.join(self.words)}, not {value!r}")


@dataclass(frozen=True)
class Several:
    """One value or more. Their order and their repeats make no difference."""

    each: Interval | Word

    def checked(self, value: object) -> tuple[Any, ...]:
        given = value if isinstance(value, Iterable) and not isinstance(value, str) else [value]
        values: set[Any] = {self.each.checked(one) for one in given}
        if not values:
            raise Fault("needs at least one value")
        return tuple(sorted(values, key=self.each.words.index if isinstance(self.each, Word) else None))


Domain = Whole | Interval | Weight | Word | Several


class Option(NamedTuple):
    domain: Domain
    letter: str | None  # that stands for the value in `meaning`
    meaning: str


def option(default: Any, domain: Domain, letter: str | None, meaning: str) -> Any:
    """A field of a subclass of `OptionSet`."""
    return field(default=default, metadata={"option": Option(domain, letter, meaning)})


def checked(name: str, domain: Domain, value: object) -> Any:
    try:
        return domain.checked(value)
    except Fault as fault:
        raise OptionError(f"`{name}` {fault}") from None


def flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def option_text(value: object) -> str:
    """A setting as the command line takes it."""
    return ",".join(map(str, value)) if isinstance(value, tuple | list) else str(value)


@dataclass(frozen=True)
class OptionSet:
    """Checks each value, and keeps it in one form, so that 1, 1.0 and a numpy 1 give the same trees."""

    @classmethod
    def declared(cls) -> dict[str, Option]:
        return {each.name: each.metadata["option"] for each in fields(cls)}

    def __post_init__(self) -> None:
        for name, (domain, _, _) in self.declared().items():
            if (value := getattr(self, name)) is not getattr(type(self), name):
                object.__setattr__(self, name, checked(name, domain, value))
