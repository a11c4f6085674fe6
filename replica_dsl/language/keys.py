"""The vocabulary: each statement, the keys that it takes, and what they mean."""

from collections.abc import Mapping
from typing import NamedTuple

from replica_solvers.model import UNLIMITED, Policy, Updates

KEYWORDS = {
    "node": "A place that can hold a replica. Its children go in braces, or name it with `parent=`.",
    "client": "A leaf that sends requests.",
    "default": "Values for every node, or every client, of the file that does not give its own.",
    "policy": "The access policy: which replicas may serve a client.",
    "object": "An object type. Replicas are placed for each one, and share capacity and bandwidth.",
    "minimize": "The weights of the storage, read and write costs. A weight left out is 0.",
}

POLICIES: Mapping[str, str] = {
    Policy.CLOSEST: "The first replica on the way up takes all of a client's requests.",
    Policy.UPWARDS: "Any one replica on the way up takes all of a client's requests.",
    Policy.MULTIPLE: "A client's requests may be split between the replicas on the way up.",
}


class Key(NamedTuple):
    meaning: str
    words: Mapping[str, object] = {}
    numeric: bool = True
    per_object: bool = False


NO_LIMIT = {"unlimited": UNLIMITED}
KEYS = {
    "parent": Key("The node above this vertex, for a vertex that is not inside braces.", numeric=False),
    "capacity": Key("The requests that a replica here can serve (W). `0` cannot serve.", NO_LIMIT),
    "cost": Key("The price of a replica here (sc). By default, its capacity.", per_object=True),
    "requests": Key("The requests that this vertex sends (r).", per_object=True),
    "qos": Key("The most that distance plus service time may be (q). By default, unlimited.", NO_LIMIT, True, True),
    "latency": Key("The length of the link to the parent (comm). By default 1, so that `qos` counts hops."),
    "bandwidth": Key("The requests that the link to the parent can carry (BW). By default, unlimited.", NO_LIMIT),
    "service": Key("The time that a replica here takes to answer (comp). By default, 0.", per_object=True),
    "pinned": Key("`true`: this node holds a replica, and is paid for.", {"true": True, "false": False}, False, True),
    "writes": Key("The updates that this vertex sends to every replica. By default, 0.", per_object=True),
    "size": Key("The bandwidth that one request for this object takes. By default, 1."),
    "work": Key("The capacity that one request for this object takes. By default, 1."),
    "storage": Key("The weight of the replicas' cost."),
    "read": Key("The weight of requests × distance to their server."),
    "write": Key("The weight of writes × the length of the tree that joins the replicas."),
    "updates": Key("The tree that carries a write: `mst` or `steiner`.", {str(way): way for way in Updates}, False),
}

CLIENT_KEYS = ("requests", "qos", "writes", "latency", "bandwidth")
NODE_KEYS = ("capacity", "cost", "service", "pinned", *CLIENT_KEYS)
KEYS_OF: Mapping[str, tuple[str, ...]] = {
    "node": ("parent", *NODE_KEYS),
    "client": ("parent", *CLIENT_KEYS),
    "default node": NODE_KEYS,
    "default client": CLIENT_KEYS,
    "object": ("size", "work"),
    "minimize": ("storage", "read", "write", "updates"),
}
