"""An instance as text, in the layout of `rpl fmt`."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from replica_dsl.common.errors import InputError, require_type
from replica_dsl.common.python_numbers import is_truth_value
from replica_dsl.language.diagnostics import Fault
from replica_dsl.language.keys import BY_TYPE, KEYS_OF, plain_value, suffixed_values
from replica_dsl.language.names import quoted, read_name
from replica_dsl.language.numbers import number_text, parse_number
from replica_solvers.model import UNLIMITED, Budget, Client, Instance, Key, Node, Objective, Updates, Vertex
from replica_solvers.model.keys import MOST_DEGREES

INDENT = "  "
DEEPEST_NESTING = 24  # deeper than this, indentation hides more than it shows
USUAL = {kind: {name: key.default for name, key in KEYS_OF[f"default {kind}"].items()} for kind in ("node", "client")}


def dumps(instance: Instance, header: str = "") -> str:
    """The text that `loads` reads as the same instance. Each line of `header` becomes a leading comment.

    Vertices keep their order, as it breaks ties, so they are nested only if that order is depth-first.
    """
    require_type(instance, Instance, "an Instance", "a solution has its own as .instance")
    comments = [f"# {line}".rstrip() for line in header.splitlines()]
    depths = _depths(instance)
    flat = (_statement(instance, vertex, flat=True) for vertex in instance.vertices)
    vertices = _nested(instance, depths) if depths else flat
    try:
        paragraphs = ["\n".join([*comments, *_settings(instance)]), "\n".join(vertices)]
        paragraphs.append("\n".join(f"link {_name(link.name)}{_pairs('link', link)}" for link in instance.links))
    except Fault as fault:
        raise InputError(f"the network cannot be written as .rpl: {fault}") from None
    return "\n\n".join(filter(None, paragraphs)) + "\n"


@lru_cache(maxsize=4096, typed=True)
def value_text(value: Any, signed: bool = False) -> str:
    if is_truth_value(value) or isinstance(value, Updates):
        return str(value).lower()
    if isinstance(value, str):
        return quoted(value)
    text = number_text(value)
    if value != UNLIMITED:
        parse_number(text.removeprefix("-") if signed else text)
    return text


def described(key: Key) -> str:
    """A key's meaning and its default, in Markdown."""
    return key.meaning if key.default is None else f"{key.meaning} By default, `{value_text(key.default)}`."


def _settings(instance: Instance) -> Iterator[str]:
    if instance.policy:
        yield f"policy {instance.policy}"
    if instance.is_mesh:
        yield f"reach {instance.reach}"
    if any(instance.units):
        yield f"units{_pairs('units', instance.units)}"
    for kind in instance.objects:
        yield f"object {_name(str(kind.name))}{_pairs('object', kind)}"
    for server in instance.servers:
        yield f"server {_name(server.name)}{_pairs('server', server)}"
    for scenario in instance.scenarios:
        yield f"scenario {_name(scenario.name)}{_pairs('scenario', scenario)}"
    if instance.survive:
        yield f"survive {instance.survive.loss}{_pairs('survive', instance.survive)}"
    if instance.objective != Objective():
        yield f"minimize{_pairs('minimize', instance.objective, always='storage')}"
    if instance.budget != Budget():
        yield f"budget{_pairs('budget', instance.budget)}"


def _pairs(keyword: str, holder: object, always: str = "") -> str:
    values = ((name, getattr(holder, name), key.default) for name, key in KEYS_OF[keyword].items())
    return "".join(f" {name}={value_text(value)}" for name, value, usual in values if value != usual or name == always)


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
        yield INDENT * depth + _statement(instance, vertex, flat=False) + (" {" if following > depth else "")
        yield from (INDENT * closed + "}" for closed in reversed(range(following, depth)))


def _statement(instance: Instance, vertex: Vertex, flat: bool) -> str:
    keyword = "node" if isinstance(vertex, Node) else "client"
    words = [keyword, _name(vertex.name)]
    if flat and vertex.parent is not None:
        words.append(f"parent={quoted(vertex.parent)}")
    usual = USUAL[keyword]
    if isinstance(vertex, Node):
        usual = usual | {"cost": vertex.capacity, "capacity": None if vertex.slots is None else 0}
    by_scenario = vertex.requests_in or {}
    needs_requests = isinstance(vertex, Client) and len(by_scenario) < max(1, len(instance.scenarios))
    for key, otherwise in usual.items():
        if vertex.overrides or key in BY_TYPE:
            value, suffixed = plain_value(vertex, key), suffixed_values(vertex, key)
        else:
            value, suffixed = getattr(vertex, key), None
        if value != otherwise or (key == "requests" and not suffixed and needs_requests):
            words.append(f"{key}={value_text(value, signed=key in MOST_DEGREES)}")
        if suffixed:
            words += (f"{key}.{quoted(name)}={value_text(each)}" for name, each in suffixed.items())
        if by_scenario and key == "requests":
            words += (f"requests@{quoted(name)}={value_text(each)}" for name, each in by_scenario.items())
    return " ".join(words)


def _name(name: str) -> str:
    read_name(text := quoted(name))
    return text
