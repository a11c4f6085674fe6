"""An instance as text, in the layout of `rpl fmt`."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from replica_dsl.checker.decimals import decimal_text
from replica_dsl.errors import InputError, require_type
from replica_dsl.language.diagnostics import Fault
from replica_dsl.language.keys import CLIENT_KEYS, NODE_KEYS
from replica_dsl.language.names import quoted, read_name
from replica_dsl.language.numbers import parse_number
from replica_solvers.model import UNLIMITED, Client, Instance, Node, Objective, ObjectType, Updates, Vertex

INDENT = "  "
DEEPEST_NESTING = 24  # deeper than this, indentation hides more than it shows
USUAL = {"requests": 0, "qos": UNLIMITED, "writes": 0, "latency": 1, "bandwidth": UNLIMITED, "service": 0, "pinned": 0}


def dumps(instance: Instance, header: str = "") -> str:
    """The text that `loads` reads as the same instance. Each line of `header` becomes a leading comment.

    Vertices keep their order, as it breaks ties, so they are nested only if that order is depth-first.
    """
    require_type(instance, Instance, "an Instance", "a solution has its own as .instance")
    comments = [f"# {line}".rstrip() for line in header.splitlines()]
    depths = _depths(instance)
    vertices = _nested(instance, depths) if depths else (_statement(vertex, flat=True) for vertex in instance.vertices)
    try:
        paragraphs = ["\n".join([*comments, *_settings(instance)]), "\n".join(vertices)]
    except Fault as fault:
        raise InputError(f"the network cannot be written as .rpl: {fault}") from None
    return "\n\n".join(filter(None, paragraphs)) + "\n"


@lru_cache(maxsize=4096, typed=True)
def value_text(value: Any) -> str:
    if isinstance(value, bool | Updates):
        return str(value).lower()
    if isinstance(value, float) and value != UNLIMITED:
        raise Fault(f"{value} is a float", "use an int or a Fraction")
    text = decimal_text(value)
    if value != UNLIMITED:
        parse_number(text)
    return text


def _settings(instance: Instance) -> Iterator[str]:
    if instance.policy:
        yield f"policy {instance.policy}"
    for kind in instance.objects:
        yield f"object {_name(str(kind.name))}{_changed(kind, ObjectType(kind.name))}"
    if (objective := instance.objective) != Objective():
        yield f"minimize storage={value_text(objective.storage)}{_changed(objective, Objective(objective.storage))}"


def _changed(given: ObjectType | Objective, usual: ObjectType | Objective) -> str:
    pairs = zip(given._fields, given, usual, strict=True)
    return "".join(f" {key}={value_text(value)}" for key, value, otherwise in pairs if value != otherwise)


def _depths(instance: Instance) -> list[int] | None:
    """The depth of each vertex, if braces can hold them in their order."""
    path: list[str] = []
    depths: list[int] = []
    for vertex in instance.vertices:
        while path and path[-1] != vertex.parent:
            path.pop()
        if (not path and vertex.parent is not None) or len(path) > DEEPEST_NESTING:
            return None
        depths.append(len(path))
        path.append(vertex.name)
    return depths


def _nested(instance: Instance, depths: list[int]) -> Iterator[str]:
    for vertex, depth, following in zip(instance.vertices, depths, [*depths[1:], 0], strict=True):
        yield INDENT * depth + _statement(vertex, flat=False) + (" {" if following > depth else "")
        yield from (INDENT * closed + "}" for closed in reversed(range(following, depth)))


def _statement(vertex: Vertex, flat: bool) -> str:
    keyword, keys = ("node", NODE_KEYS) if isinstance(vertex, Node) else ("client", CLIENT_KEYS)
    words = [keyword, _name(vertex.name)]
    if flat and vertex.parent is not None:
        words.append(f"parent={quoted(vertex.parent)}")
    for key in keys:
        value = getattr(vertex, key)
        suffixed = [
            f"{key}.{quoted(name)}={value_text(own[key])}" for name, own in vertex.overrides.items() if key in own
        ] if vertex.overrides else ()  # fmt: skip
        required = key == "requests" and not suffixed and isinstance(vertex, Client)
        if required or value != (getattr(vertex, "capacity", None) if key == "cost" else USUAL.get(key)):
            words.append(f"{key}={value_text(value)}")
        words += suffixed
    return " ".join(words)


def _name(name: str) -> str:
    read_name(text := quoted(name))
    return text
