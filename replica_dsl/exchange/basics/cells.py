"""What a cell or an attribute may hold besides plain text and numbers."""

from dataclasses import dataclass
from decimal import Decimal

from replica_dsl.common.errors import InputError
from replica_dsl.exchange.basics.notes import shown

# For a missing value, as R, pandas and databases write it, and as people do. "#N/A" is a failed look-up, so not here.
PROGRAMS_BLANKS = {"na", "nan", "<na>", "null", "none", "\\n"}
BLANKS = PROGRAMS_BLANKS | {"n/a", "n.a.", "-", "--", "–", "—"}
TRUTH = dict.fromkeys(("true", "t", "yes", "y", "1"), "true") | dict.fromkeys(("false", "f", "no", "n", "0"), "false")


@dataclass(frozen=True, slots=True)
class Measured:
    """A number whose unit is in its cell's format."""

    number: Decimal
    unit: str

    def __str__(self) -> str:
        return f"{self.number.normalize():f} {self.unit}"


@dataclass(frozen=True, slots=True)
class Uncalculated:
    """A formula with no result stored. It is an error only in a column that is read."""

    formula: str

    def __str__(self) -> str:
        return self.formula


def calculated(value: object) -> object:
    if isinstance(value, Uncalculated):
        raise InputError(
            f"the formula {shown(value)} was never calculated; "
            "open the workbook in a spreadsheet, recalculate it and save it"
        )
    return value


def is_empty(value: object) -> bool:
    """Whether there is nothing at all. pandas and igraph write NaN for nothing."""
    if isinstance(value, str):
        return not value.strip()
    return value is None or (isinstance(value, float | Decimal) and str(value).lower() == "nan")


def stands_for_blank(value: object) -> bool:
    return isinstance(value, str) and value.strip().lower() in BLANKS
