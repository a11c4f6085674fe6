"""The optimum for each of several values of one setting."""

import re
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from replica_dsl.answers.documents import json_text
from replica_dsl.answers.tables import AMOUNT, COUNT, MEAN, PART, TEXT, ResultTable
from replica_dsl.common.errors import InputError
from replica_dsl.language.diagnostics import Fault
from replica_dsl.language.network import Network
from replica_dsl.language.numbers import parse_number
from replica_dsl.questions.own_methods.naming import AnyMethod, policy_for
from replica_dsl.questions.planning.points import Points, SweepPoint
from replica_dsl.questions.planning.settings import read_settings, refuse_change
from replica_dsl.questions.planning.what_if import WhatIf
from replica_solvers.control.clock import Clock
from replica_solvers.model import Instance, Limit, Policy, Status
from replica_solvers.model.decimals import decimal_text

SWEEP_FORMAT = "rpl-sweep/1"
GROWTH, POLICY = "growth", "policy"
MOST_POINTS = 1_000


@dataclass(frozen=True, kw_only=True)
class SweepResult:
    vary: str
    policy: Policy | None  # None where it is what varies
    points: tuple[SweepPoint, ...] = field(repr=False)  # in the order of the values

    @property
    def status(self) -> Status:
        """Feasible if any point has a placement, and infeasible if it is proved that none has."""
        if any(point.cost is not None for point in self.points):
            return Status.FEASIBLE
        return Status.INFEASIBLE if all(p.status is Status.INFEASIBLE for p in self.points) else Status.UNKNOWN

    @property
    def columns(self) -> tuple[str, ...]:
        return (*SweepPoint._fields, *["coverage"] * any(point.coverage is not None for point in self.points))

    @property
    def varies_coverage(self) -> bool:
        return self.vary.lower().split() == ["budget", "late"]

    def exact_table(self) -> ResultTable:
        numeric = not any(isinstance(point.value, bool | str) for point in self.points)
        kinds = [AMOUNT if numeric else TEXT, TEXT, AMOUNT, AMOUNT, PART, COUNT, MEAN, TEXT, MEAN, PART]
        rows = [
            (
                point.value if numeric else value_label(point.value),
                str(point.status),
                *point[2:-2],
                str(point.basis),
                point.seconds,
                point.coverage,
            )[: len(self.columns)]
            for point in self.points
        ]
        return ResultTable(dict(zip(self.columns, kinds, strict=False)), rows)

    def to_json(self) -> str:
        """The document that `rpl sweep --json` prints."""
        points = [point.fields() for point in self.points]
        return json_text({"format": SWEEP_FORMAT, "vary": self.vary, "policy": self.policy, "points": points})


def value_label(value: Limit | bool | str) -> str:
    return (
        str(value).lower() if isinstance(value, bool) else str(value) if isinstance(value, str) else decimal_text(value)
    )


def values_in(text: str) -> list[str]:
    """The values of a list, in which `FROM:TO:STEP` stands for a range with both its ends.

    >>> values_in("0.5, 1:2:0.5, unlimited")
    ['0.5', '1', '1.5', '2', 'unlimited']
    >>> values_in("0:5%:2.5%")
    ['0%', '2.5%', '5%']
    """
    if doubtful := _split_number(text):
        raise InputError(
            f"{doubtful!r} in the values could be one number or several; put a comma between values, and write "
            "each with a decimal point and nothing between its thousands, as in 1200,1500.5"
        )
    values = []
    for part in filter(None, re.split(r"[\s,]+", text)):
        if ":" not in part:
            values.append(part)
            continue
        ends = part.split(":")
        sign = "%" if "%" in part and all(end.endswith("%") or end == "0" for end in ends) else ""
        try:
            first, last, step, *rest = [*(parse_number(end.removesuffix(sign)) for end in ends), 1]
        except Fault as fault:
            raise InputError(f"cannot read the range {part!r}: {fault}") from None
        if len(rest) > 1 or not step or last < first:
            raise InputError(f"cannot read the range {part!r}: write FROM:TO:STEP, upwards, as in 1:2:0.25")
        _check_count(len(values) + (count := (last - first) // step + 1))
        values += [decimal_text(first + number * step) + sign for number in range(count)]
    return values


def _split_number(text: str) -> str | None:
    """The digits around a comma or a space that seems to lie within a number, and not between two.

    >>> [_split_number(text) for text in ("1,200, 1,500", "0,5 1,5", "1 200, 900", "1,000", "800,1,200", "1,200,300")]
    ['1,200', '0,5', '1 200', '1,000', '800,1,200', None]
    """
    patterns = [r"\d+[,\s]0\d+", r"\d{3},\d{1,2},\d{3}"]  # no value begins with 0, and few lists fall and rise so
    if "," in text and len(text.split()) > 1:  # of two separators, one may be a number's own
        patterns += [r"(?<!\d,)(?:\d+,\d+|\d{1,3}(?:,\d{3})+)(?!,\d)", r"\d{1,3}(?:\s\d{3})+"]
    found = re.search(rf"(?<![\d.])(?:{'|'.join(patterns)})(?!\d)", text)
    return found[0] if found else None


def _check_count(count: int) -> None:
    if not 0 < count <= MOST_POINTS:
        raise InputError(f"a sweep takes from 1 to {MOST_POINTS:,} values, not {count:,}")


class Variation:
    """What varies: `growth`, `policy`, or a setting without its last value, such as `qos` or `budget sites`."""

    def __init__(self, instance: Instance, vary: str, base: WhatIf, written: Network | None = None) -> None:
        self.vary = vary.strip().removesuffix("=").strip()
        self.word = self.vary.lower()
        self._instance, self._growth, self._written = (
            base._replace(growth=1).applied(instance, written),
            base.growth,
            written,
        )

    def value(self, text: str) -> Limit | bool | str:
        """The value as the language reads it."""
        try:
            if self.word == GROWTH:
                refuse_change(text)
                return parse_number(text)
            *_, last = read_settings(self._setting(text), self._instance)
        except Fault as fault:
            raise InputError(f"cannot vary {self.vary!r} to {text!r}: {fault}") from None
        return last.name if self.word == POLICY else list(last.values.values())[-1]

    def instance(self, text: str) -> Instance:
        if self.word == GROWTH:
            return WhatIf(growth=self._growth * parse_number(text)).applied(self._instance)
        return WhatIf((self._setting(text),), self._growth).applied(self._instance, self._written)

    def _setting(self, text: str) -> str:
        return f"policy {text}" if self.word == POLICY else f"{self.vary}={text}"


def sweep_over(
    variation: Variation,
    texts: Sequence[str],
    policy: Policy | None,
    clock: Clock,
    *,
    method: AnyMethod = "auto",
    gap: float = 0,
    where: int | str | None = 1,
    on_point: Callable[[int], None] = lambda _: None,
    warn: Callable[[str], None] = warnings.warn,
) -> SweepResult:
    """`where` is as for `Points.solve`, and `on_point` hears which point begins."""
    _check_count(len(texts))
    if policy and variation.word == POLICY:
        raise InputError("the policy is what varies, so it cannot also be given")
    values = list(map(variation.value, texts))
    by_size = sorted(range(len(texts)), key=lambda place: values[place])
    for place in by_size[0], by_size[-1]:  # a value that cannot be set is an extreme, and is refused before any work
        chosen = policy_for(variation.instance(texts[place]), method, policy)
    points = Points(values, lambda place: variation.instance(texts[place]), policy, method, gap, on_point)
    points.solve(where, clock, warn)
    return SweepResult(
        vary=variation.vary, policy=None if variation.word == POLICY else chosen, points=tuple(points.found)
    )
