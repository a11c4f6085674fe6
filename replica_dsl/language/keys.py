"""The statements of the language, and the keys that each takes from the model's table."""

from collections.abc import Mapping

from replica_solvers import model
from replica_solvers.model import Key, Policy, keys_of

KEYWORDS = {
    "node": "A place that can hold a replica. Its children go in braces, or name it with `parent=`.",
    "client": "A leaf that sends requests.",
    "default": "Values for every node, or every client, of the file that does not give its own.",
    "policy": "The access policy: which replicas may serve a client.",
    "object": "An object type. Replicas are placed for each one, and share capacity and bandwidth.",
    "server": "A type of server that can be bought for a node with `slots`.",
    "minimize": "The weights of the storage, read and write costs. A weight left out is 0.",
    "budget": "The most that a placement may cost in storage, and the most sites that it may use.",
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
KEYS = {key.name: key for key in reversed(model.KEYS)}  # by name alone, for a key that stands in no known statement

# The attribute of a `Node` that gathers a key's values by type of server.
BY_TYPE = {"slots": "slots_by_type", "installed": "installed"}

CLIENT_KEYS = tuple(KEYS_OF["default client"])
NODE_KEYS = tuple(name for name in KEYS_OF["default node"] if name not in (*BY_TYPE, "setup", "disk"))


def required_keys(keyword: str) -> list[str]:
    """The keys that an `object` or a `server` must give."""
    return [name for name, key in KEYS_OF[keyword].items() if key.default is None]
