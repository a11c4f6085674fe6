"""Values of a network in a table, each with its place in the file."""

from collections.abc import Iterator, Sequence

from rich.cells import cell_len
from rich.text import Text

from replica_dsl.common.text import printable
from replica_dsl.language.network import Network
from replica_dsl.questions.explaining import Constraint
from replica_dsl.questions.explaining.locating import holder_of, line_of, written_key
from replica_dsl.report.grid import WIDEST_COLUMN
from replica_solvers.model import Limit
from replica_solvers.model.decimals import decimal_text


def constraint_lines(rows: Sequence[tuple[Constraint, Limit, str]], written: Network | None) -> Iterator[Text]:
    """Each row has a constraint as it stands, the value to show for it, and a remark."""
    places = [printable(_place(constraint, written)) for constraint, _, _ in rows]
    names = [printable(holder_of(constraint)) for constraint, _, _ in rows]
    place_width, name_width = max(map(len, places)), min(max(map(cell_len, names)), WIDEST_COLUMN)
    for place, name, (constraint, value, remark) in zip(places, names, rows, strict=True):
        pair, padding = (
            printable(f"{written_key(constraint)}={value_words(value)}"),
            " " * (name_width - cell_len(name)),
        )
        opening = (f"  {place:<{place_width}}" if written else "", "dim")
        yield Text.assemble(opening, f"  {name}{padding}  ", (pair, "cyan"), remark and f"  {remark}")


def _place(constraint: Constraint, written: Network | None) -> str:
    line = written and line_of(written, constraint)
    return f"{written.syntax.source.name}:{line}" if written and line else "(what if)"


def value_words(value: Limit) -> str:
    return str(value).lower() if isinstance(value, bool) else decimal_text(value)
