"""Holds the values of an instance that a program has changed, as with `dataclasses.replace`, to a file's rules."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import is_dataclass, replace
from enum import StrEnum
from functools import partial
from operator import attrgetter
from typing import Any

from replica_dsl.common.errors import InputError
from replica_dsl.language.building import word_for
from replica_dsl.language.diagnostics import Fault
from replica_dsl.language.keys import BY_TYPE, KEYS_OF, needs_suffix
from replica_dsl.language.names import mentioned
from replica_dsl.language.values import read_value, unknown_word
from replica_solvers.model import Instance, Key, Loss, Policy, Reach, Survive, Unit

Reader = Callable[[Any], Any]  # gives the very same object if that is as a file would make it


def reread(instance: Instance) -> Instance:
    """With floats and numpy's numbers made exact. Raises `InputError` for a value that no file could have."""
    if "is_from_text" in vars(instance):
        return instance
    vertices = {v.name: v for kind in ("node", "client") for v in _reread(kind, getattr(instance, f"{kind}s"))}
    parts: dict[str, Any] = {
        "vertices": _same_or_new(instance.vertices, [vertices[vertex.name] for vertex in instance.vertices]),
        "objects": _same_or_new(instance.objects, _reread("object", instance.objects)),
        "servers": _same_or_new(instance.servers, _reread("server", instance.servers)),
        "objective": _reread("minimize", [instance.objective])[0],
        "budget": _reread("budget", [instance.budget])[0],
        "units": _reread("units", [instance.units])[0],
        "scenarios": _same_or_new(instance.scenarios, _reread("scenario", instance.scenarios)),
        "survive": instance.survive and _survive(instance.survive),
        "policy": instance.policy and _word(Policy, instance.policy),
        "links": _same_or_new(instance.links, _reread("link", instance.links)),
        "reach": _word(Reach, instance.reach),
    }
    is_same = all(part is getattr(instance, name) for name, part in parts.items())
    return instance if is_same else replace(instance, **parts)


def _survive(survive: Survive) -> Survive:
    if not isinstance(survive, Survive) or survive.loss not in list(Loss):
        raise InputError(f'survive is None, Survive("site") or Survive("server"), not {survive!r}')
    read: Survive = _reread("survive", [survive])[0]
    return read if isinstance(read.loss, Loss) else read._replace(loss=Loss(read.loss))


def _word(kind: type[StrEnum], word: object) -> StrEnum:
    if str(word).lower() not in list(kind):
        raise InputError(str(unknown_word(f"the {kind.__name__.lower()}", str(word), list(kind))))
    return kind(str(word).lower())


def _same_or_new(old: Sequence[Any], new: Sequence[Any]) -> Sequence[Any]:
    return old if isinstance(old, tuple) and all(a is b for a, b in zip(old, new, strict=True)) else tuple(new)


def _reread(keyword: str, holders: Sequence[Any]) -> Sequence[Any]:
    """Vertices share most of their values, so each is read once."""
    for attribute, read in _readers(keyword).items():
        values, changed = list(map(attrgetter(attribute), holders)), {}
        for place in dict(zip(map(id, values), range(len(values)), strict=True)).values():
            try:
                if (new := read(values[place])) is not values[place]:
                    changed[id(values[place])] = new
            except Fault as fault:
                name = f" {mentioned(str(holders[place].name))}" if hasattr(holders[place], "name") else ""
                raise InputError(f"{keyword}{name}, {attribute}: {fault}") from None
        if changed:
            pairs = zip(holders, values, strict=True)
            holders = [_with(one, attribute, changed[id(old)]) if id(old) in changed else one for one, old in pairs]
    return holders


def _with(holder: Any, attribute: str, value: object) -> Any:
    change: Any = replace if is_dataclass(holder) else type(holder)._replace
    return change(holder, **{attribute: value})


def _readers(keyword: str) -> dict[str, Reader]:
    keys = KEYS_OF[keyword]
    readers: dict[str, Reader] = {
        name: partial(_value, key) for name, key in keys.items() if key.unit is not Unit.NAME and not needs_suffix(name)
    }
    if keyword == "node":
        readers |= {attribute: partial(_by_suffix, partial(_value, keys[name])) for name, attribute in BY_TYPE.items()}
    if "parent" in keys:
        readers["overrides"] = partial(_by_suffix, partial(_for_one_object, keyword))
        readers["requests_in"] = partial(_by_suffix, partial(_value, keys["requests"]))
    return readers


def _value(key: Key, value: object) -> object:
    if value is None and (key.suffix == "server" or key.unit in (Unit.DEGREES, Unit.LABEL) or _is_optional(key)):
        return None
    read = read_value(key, word_for(value))
    return value if type(read) is type(value) and read == value else read


def _is_optional(key: Key) -> bool:
    return key.default is None and key.statements[0] in ("minimize", "budget")


def _by_suffix(read: Reader, values: Mapping[str, Any] | None) -> Mapping[str, Any] | None:
    return values and _kept(values, {name: read(value) for name, value in values.items()})


def _for_one_object(keyword: str, values: Mapping[str, Any]) -> Mapping[str, Any]:
    keys = KEYS_OF[keyword]
    if others := [name for name in values if name not in keys or not keys[name].per_object]:
        raise Fault(f"a {keyword} has no {others[0]} for one object")
    return _kept(values, {name: _value(keys[name], value) for name, value in values.items()})


def _kept(old: Mapping[str, Any], new: Mapping[str, Any]) -> Mapping[str, Any]:
    return old if all(new[name] is value for name, value in old.items()) else new
