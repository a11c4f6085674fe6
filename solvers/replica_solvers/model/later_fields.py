"""Named tuples that have gained fields since their release."""

from typing import Any, Self


class LaterFields:
    """Gives a named tuple fields that are reached by name alone, as `os.stat_result` has, so it unpacks as it did.

    The class gives each a default. One that is set counts in comparisons, and `_asdict` and `repr` show it.
    """

    def _with(self, **later: object) -> Self:
        for name, value in later.items():
            if value is not None:
                vars(self)[name] = value
        return self

    def _asdict(self: Any) -> dict[str, Any]:
        return dict(zip(self._fields, self, strict=True), **vars(self))

    def _replace(self, **changes: Any) -> Self:
        return type(self)(**self._asdict() | changes)

    __replace__ = _replace

    def __eq__(self: Any, other: object) -> bool:
        later = vars(other) if isinstance(other, LaterFields) else {}
        return isinstance(other, tuple) and tuple(self) == tuple(other) and vars(self) == later

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = tuple.__hash__

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"cannot set {name}; _replace gives a changed copy")

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{name}={value!r}' for name, value in self._asdict().items())})"
