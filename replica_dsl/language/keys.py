"""The statements of the language, and the keys that each takes from the model's table."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from replica_solvers import model
from replica_solvers.model import Key, Loss, Policy, Reach, Vertex, keys_of

KEYWORDS = {
    "node": "A place that can hold a replica. Its children go in braces, or name it with `parent=`.",
    "client": "A leaf that sends requests.",
    "default": "Values for every node, or every client, of the file that does not give its own.",
    "policy": "The access policy: which replicas may serve a client.",
    "object": "An object type. Replicas are placed for each one, and share capacity and bandwidth.",
    "server": "A type of server that can be bought for a node with `slots`.",
    "minimize": "The weights of the costs. One that is left out is 0, but `transit` follows `storage`.",
    "budget": "The most that a placement may cost in storage, the most sites, and the part that may be late.",
    "units": "What reports call the units. They change no answer.",
    "scenario": "A demand that the design must serve, such as an hour. With any declared, only these are served.",
    "survive": "The design serves all demand, in every scenario, after any one site or server is lost.",
    "link": "One more link, from a node or a client to a node. It is used under `reach anywhere`.",
    "reach": "Which nodes may serve a vertex: its `ancestors`, or those `anywhere`.",
}

REACHES: Mapping[str, str] = {
    Reach.ANCESTORS: "Only the nodes on the way to the root may serve a vertex, and no `link` is used.",
    Reach.ANYWHERE: "Any node may serve any vertex. Requests follow the shortest path by latency.",
}

LOSSES: Mapping[str, str] = {
    Loss.SITE: "Any one site loses all its replicas. Traffic still passes through it.",
    Loss.SERVER: "Any one server is lost. A site with no other, or with no `slots`, is lost with it.",
}

POLICIES: Mapping[str, str] = {
    Policy.CLOSEST: "The first replica on the way up takes all of a client's requests.",
    Policy.UPWARDS: "Any one replica on the way up takes all of a client's requests.",
    Policy.MULTIPLE: "A client's requests may be split between the replicas on the way up.",
}

KEYS_OF: Mapping[str, Mapping[str, Key]] = {
    **{keyword: keys for keyword in KEYWORDS if (keys := keys_of(keyword))},
    **{
        f"default {kind}": {name: key for name, key in keys_of(kind).items() if name != "parent"}
        for kind in ("node", "client")
    },
}
KEYS = {key.name: key for key in reversed(model.KEYS)}  # by name alone; of two that share it, the first

# The attribute of a `Node` that gathers a key's values by type of server.
BY_TYPE = {"slots": "slots_by_type", "installed": "installed"}
IN_SCENARIO = "requests@"  # with the name of a scenario, the key of what `Vertex.requests_in` holds
FIXED = ("capacity", "disk")  # what a node with slots has from its servers instead


def key_in(subject: str, name: str) -> Key | None:
    """The key of this name in a statement or, if that has none, in any other."""
    return KEYS_OF.get(subject, KEYS).get(name) or KEYS.get(name)


@lru_cache
def split_key(written: str) -> tuple[str, str, str]:
    """A key's name, the "." or "@" before its suffix, and the suffix."""
    return min(written.partition("."), written.partition("@"), key=lambda parts: len(parts[0]))


def needs_suffix(name: str) -> bool:
    """Whether a key has no plain value, as its attribute holds those by type."""
    return BY_TYPE.get(name) == name


def plain_value(vertex: Vertex, name: str) -> Any:
    return None if needs_suffix(name) else getattr(vertex, name)


def suffixed_values(vertex: Vertex, name: str) -> Mapping[str, Any]:
    """A key's values for single objects, or for single types of server."""
    if name in BY_TYPE:
        return getattr(vertex, BY_TYPE[name]) or {}
    return {suffix: own[name] for suffix, own in vertex.overrides.items() if name in own} if vertex.overrides else {}


def required_keys(keyword: str) -> list[str]:
    """The keys that an `object`, a `server` or a `scenario` must give."""
    return [name for name, key in KEYS_OF[keyword].items() if key.default is None]
