"""The errors that are the user's to mend."""

from types import UnionType


class InputError(ValueError):
    """A file or an argument cannot be used. The text is the whole message: what is wrong, where, and what to do."""


def require_type(value: object, kind: type | UnionType, wanted: str, hint: str) -> None:
    """Refuses a wrong argument of a public function, before it can fail far from its cause."""
    if not isinstance(value, kind):
        raise TypeError(f"expected {wanted}, not {type(value).__name__}; {hint}")


class SolverFault(RuntimeError):
    """The checker refused what a method returned. This is a bug in rpl, never in the input."""
