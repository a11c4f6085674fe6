"""From what a caller gives as a method to one that can run. No code is loaded but here, on the caller's word."""

import inspect
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from replica_dsl.common.errors import InputError
from replica_dsl.questions.own_methods.blame import blamed_on
from replica_solvers.methods.table import METHODS, choose_policy
from replica_solvers.model import Instance, Node, Placement, Policy, Replica, Result, Unsupported

Answer = Iterable[str | Node | Replica | tuple[str, str | None]] | Placement | Result | Mapping[str, Any] | None
MethodFunction = Callable[[Instance, Policy], Answer]


class OwnMethod(NamedTuple):
    name: str
    function: MethodFunction


AnyMethod = str | OwnMethod  # a text is the name of one of rpl's methods


def name_of(method: AnyMethod) -> str:
    return method if isinstance(method, str) else method.name


def policy_for(instance: Instance, method: AnyMethod, asked: Policy | None) -> Policy:
    """A method of one's own has no policy of its own."""
    return choose_policy(instance, method, asked) if isinstance(method, str) else choose_policy(instance, asked=asked)


def as_method(given: object) -> AnyMethod:
    """From the name of one of rpl's methods, a function, or "module:function"."""
    if isinstance(given, OwnMethod):
        return given
    if isinstance(given, str) and ":" not in given:
        if given.lower() not in METHODS:
            known = f"the methods are {', '.join(METHODS)}; name one of your own as module:function"
            raise Unsupported(f'no method is named "{given}"; {known}')
        return given.lower()
    function = _loaded(given) if isinstance(given, str) else given
    if not callable(function):
        hint = 'give a name such as "mg", or a function of (instance, policy)'
        raise TypeError(f"expected a method, not {type(function).__name__}; {hint}")
    name = _function_name(function)
    _check_signature(name, function)
    return OwnMethod(f"{name} (own)" if name in METHODS else name, function)


def as_methods(given: object) -> list[AnyMethod]:
    """One or several. Functions that share a name, as lambdas do, are numbered."""
    if given is None:
        return []
    several = given if isinstance(given, Iterable) and not isinstance(given, str | OwnMethod) else [given]
    methods: dict[str, AnyMethod] = {}
    for method in map(as_method, several):
        if isinstance(method, str):
            methods[method] = method
        elif all(isinstance(other, str) or other.function != method.function for other in methods.values()):
            names = (method.name, *(f"{method.name} {number}" for number in range(2, len(methods) + 2)))
            name = next(name for name in names if name not in methods)
            methods[name] = method._replace(name=name)
    return list(methods.values())


def _function_name(function: object) -> str:
    if isinstance(function, partial) and not hasattr(function, "__name__"):
        keywords = ", ".join(f"{key}={value}" for key, value in function.keywords.items() if len(str(value)) <= 12)
        return _function_name(function.func) + (f"({keywords})" if keywords else "")
    return str(getattr(function, "__name__", type(function).__name__))


def _check_signature(name: str, function: Any) -> None:
    try:
        inspect.signature(function).bind(None, None)
    except TypeError as error:
        raise InputError(f"the method {name} must take two arguments, (instance, policy): {error}") from None
    except ValueError:  # compiled code may not tell its signature
        pass


def _loaded(reference: str) -> object:
    """`module` is one that is installed or in the working folder, or the path of a .py file."""
    place, _, name = reference.rpartition(":")
    folder, module = (Path(place).parent, Path(place).stem) if place.endswith(".py") else (Path(), place)
    if not all(word.isidentifier() for word in name.split(".")) or not module or module.startswith("."):
        raise InputError(f'"{reference}" names no method; write module:function, or file.py:function')
    if place.endswith(".py") and not Path(place).is_file():
        raise InputError(f"there is no file {place}")
    try:
        with _searched_first(str(folder.resolve())), blamed_on(reference):
            loaded = import_module(module)
    except ModuleNotFoundError as error:
        if f"{module}.".startswith(f"{error.name}."):
            raise InputError(f'no module is named "{place}", in the working folder or among those installed') from None
        raise
    source = getattr(loaded, "__file__", None) or "Python's own"
    if place.endswith(".py") and Path(source).resolve() != Path(place).resolve():
        raise InputError(f'another module is already named "{module}" ({source}); rename {place}')
    function: object = loaded
    for word in name.split("."):
        function = getattr(function, word, None)
    if not callable(function):
        raise InputError(f'the module "{module}" ({source}) has no function "{name}"')
    return function


@contextmanager
def _searched_first(folder: str) -> Iterator[None]:
    """Afterwards the folder comes last: the method may import more from it, but no file there hides a library."""
    sys.path.insert(0, folder)
    try:
        yield
    finally:
        sys.path.remove(folder)
        if folder not in sys.path:
            sys.path.append(folder)
