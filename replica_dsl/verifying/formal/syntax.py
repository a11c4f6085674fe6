"""Lists and strings as Coq terms."""

from collections.abc import Sequence

from replica_solvers.model import Limit, Number

LONGEST_LIST = 500  # Coq reads a list by recursion, so a longer one is written in pieces
LONGEST_NAME = 200  # and a string likewise; no theorem depends on a name


def list_term(items: Sequence[str], indent: int | None = None) -> str:
    """On one line, or with each item on its own line at this indent."""
    if len(items) > LONGEST_LIST:
        pieces = [list_term(items[at : at + LONGEST_LIST], indent) for at in range(0, len(items), LONGEST_LIST)]
        return f"(List.concat {list_term(pieces)})"
    if indent is None or not items:
        return f"[{'; '.join(items)}]"
    return "[" + ";".join(f"\n{' ' * indent}{item}" for item in items) + "]"


def string_term(name: str) -> str:
    """Only a quote can end a Coq string, and a doubled one does not. What cannot be shown is spelt out."""
    shown = "".join(each if each.isprintable() else ascii(each)[1:-1] for each in name[:LONGEST_NAME])
    return '"' + shown.replace('"', '""') + ("…" if len(name) > LONGEST_NAME else "") + '"'


def count_term(number: Limit, unit: Number) -> str:
    """How many units the number is. It is never rounded."""
    if isinstance(number, float):
        return "Unlimited"
    count, rest = divmod(number, unit)
    if rest or count < 0:
        raise ValueError(f"{number} is no count of {unit}")
    return str(count)
