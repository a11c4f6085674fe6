"""The one table of keys. The model's defaults, the language, the editor, import, export and `explain` all read it."""

from collections.abc import Mapping
from enum import StrEnum
from typing import Any, Literal, NamedTuple

from replica_solvers.model.numbers import UNLIMITED

MOST_SERVER_TYPES = 20
MOST_SLOTS = 64
MOST_DEGREES = {"lat": 90, "lon": 180}


class Feature(StrEnum):
    """What goes beyond the paper's basic problem, by its word in the language. Whoever does not list one refuses it."""

    QOS = "qos"
    BANDWIDTH = "bandwidth"
    PINNED = "pinned"
    SERVICE = "service"
    READ = "read"
    WRITE = "write"
    OBJECT = "object"
    SERVER = "server"
    SLOTS = "slots"
    INSTALLED = "installed"
    SETUP = "setup"
    DISK = "disk"
    POWER = "power"
    BUDGET = "budget"
    SCENARIO = "scenario"
    SURVIVE = "survive"
    LATE = "late"
    TRANSIT = "transit"
    MESH = "reach"


class Unit(StrEnum):
    """What a value counts in. Values of one unit are compared or added, so a file must state them alike."""

    NAME = "name"
    WORD = "word"
    REQUESTS = "requests"
    TIME = "time"
    MONEY = "money"
    SPACE = "space"
    POWER = "power"
    COUNT = "count"  # a whole number
    FACTOR = "factor"
    PART = "part"  # of a whole: from 0 to 1, or a percentage
    DEGREES = "degrees"  # the only numbers that may be negative
    LABEL = "label"  # a text for people to read


class Updates(StrEnum):
    """The tree that carries a write to every replica (§8.2)."""

    MST = "mst"
    STEINER = "steiner"


class Loss(StrEnum):
    """What one failure takes away."""

    SITE = "site"
    SERVER = "server"


class Key(NamedTuple):
    """One `key=value`. In the model it is the attribute of the same name."""

    name: str
    statements: tuple[str, ...]  # where it may stand
    unit: Unit
    default: Any  # None where it must be given, or where `meaning` tells what holds without it
    feature: Feature | None  # what any other value than the default asks of a method; None is the basic problem
    meaning: str
    words: Mapping[str, object] = {}  # the values that are not numbers
    suffix: Literal["object", "server"] | None = None  # `key.NAME` holds for one object, or one type of server

    @property
    def numeric(self) -> bool:
        return self.unit not in (Unit.NAME, Unit.WORD, Unit.LABEL)

    @property
    def per_object(self) -> bool:
        return self.suffix == "object"


VERTEX, NODE, OBJECT, SERVER = ("node", "client"), ("node",), ("object",), ("server",)
MINIMIZE, BUDGET, UNITS = ("minimize",), ("budget",), ("units",)
SCENARIO, SURVIVE, LINK = ("scenario",), ("survive",), ("link",)
NO_LIMIT = {"unlimited": UNLIMITED}
TRUTH = {"true": True, "false": False}

# fmt: off
KEYS = [
    Key("parent", VERTEX, Unit.NAME, None, None,
        "The node above this vertex, for a vertex that is not inside braces."),
    Key("capacity", NODE, Unit.REQUESTS, None, None,
        "The requests that a replica here can serve (W). `0` cannot serve.", NO_LIMIT),
    Key("slots", NODE, Unit.COUNT, None, Feature.SLOTS,
        "This node takes up to so many servers, in place of `capacity` and `disk`. `slots.TYPE` limits one type.",
        suffix="server"),
    Key("installed", NODE, Unit.COUNT, None, Feature.INSTALLED,
        "`installed.TYPE` servers are here already. They cost nothing to keep, and may be removed.", suffix="server"),
    Key("cost", NODE, Unit.MONEY, None, None,
        "The price of a replica here (sc). By default its capacity, or 0 on a node with `slots`.", suffix="object"),
    Key("setup", NODE, Unit.MONEY, 0, Feature.SETUP,
        "Paid once if this node holds any replica."),
    Key("disk", NODE, Unit.SPACE, UNLIMITED, Feature.DISK,
        "The space that the replicas here may take in all.", NO_LIMIT),
    Key("power", NODE, Unit.POWER, UNLIMITED, Feature.POWER,
        "The most that the servers in this node's slots may draw together, installed ones included.", NO_LIMIT),
    Key("service", NODE, Unit.TIME, 0, Feature.SERVICE,
        "The time that a replica here takes to answer (comp).", suffix="object"),
    Key("pinned", NODE, Unit.WORD, False, Feature.PINNED,
        "`true`: this node holds a replica, and is paid for.", TRUTH, "object"),
    Key("protected", NODE, Unit.WORD, False, Feature.SURVIVE,
        "`true`: this node never fails.", TRUTH),
    Key("requests", VERTEX, Unit.REQUESTS, 0, None,
        "The requests that this vertex sends (r). `requests@NAME` holds in one scenario.", suffix="object"),
    Key("qos", VERTEX, Unit.TIME, UNLIMITED, Feature.QOS,
        "The most that distance plus service time may be (q).", NO_LIMIT, "object"),
    Key("writes", VERTEX, Unit.FACTOR, 0, Feature.WRITE,
        "The updates that this vertex sends to every replica.", suffix="object"),
    Key("latency", VERTEX, Unit.TIME, 1, None,
        "The length of the link to the parent (comm). With the default, `qos` counts hops."),
    Key("bandwidth", VERTEX, Unit.REQUESTS, UNLIMITED, Feature.BANDWIDTH,
        "The requests that the link to the parent can carry (BW).", NO_LIMIT),
    Key("transit", VERTEX, Unit.MONEY, 0, Feature.TRANSIT,
        "The price of each unit of the most traffic that the link to the parent carries in any scenario."),
    Key("lat", VERTEX, Unit.DEGREES, None, None,
        "The latitude of this vertex on the map, in degrees. South is negative."),
    Key("lon", VERTEX, Unit.DEGREES, None, None,
        "The longitude of this vertex on the map, in degrees. West is negative."),

    Key("to", LINK, Unit.NAME, None, None,
        "The node at the other end of this link."),
    Key("latency", LINK, Unit.TIME, 1, None,
        "The length of this link."),
    Key("bandwidth", LINK, Unit.REQUESTS, UNLIMITED, Feature.BANDWIDTH,
        "The requests that this link can carry in each direction.", NO_LIMIT),
    Key("transit", LINK, Unit.MONEY, 0, Feature.TRANSIT,
        "The price of each unit of the most traffic that this link carries, in either direction and any scenario."),

    Key("size", OBJECT, Unit.FACTOR, 1, None,
        "The bandwidth that one request for this object takes."),
    Key("work", OBJECT, Unit.FACTOR, 1, None,
        "The capacity that one request for this object takes."),
    Key("space", OBJECT, Unit.SPACE, 1, None,
        "What one replica of this object takes of a disk."),
    Key("share", OBJECT, Unit.FACTOR, 1, None,
        "A vertex's plain `requests` are multiplied by this. A suffixed `requests.NAME` stands as it is."),

    Key("capacity", SERVER, Unit.REQUESTS, None, Feature.SERVER,
        "The requests that one server of this type can serve.", NO_LIMIT),
    Key("cost", SERVER, Unit.MONEY, None, Feature.SERVER,
        "The price of one server of this type."),
    Key("disk", SERVER, Unit.SPACE, UNLIMITED, Feature.DISK,
        "The space that one server of this type has for replicas.", NO_LIMIT),
    Key("power", SERVER, Unit.POWER, 0, Feature.POWER,
        "What one server of this type draws."),

    Key("growth", SCENARIO, Unit.FACTOR, 1, Feature.SCENARIO,
        "Every demand in this scenario is multiplied by this."),
    Key("weight", SCENARIO, Unit.FACTOR, 1, Feature.SCENARIO,
        "The read and late costs of this scenario are multiplied by this."),

    Key("qos", SURVIVE, Unit.WORD, True, Feature.SURVIVE,
        "`false`: during a failure, requests may be served beyond their `qos`.", TRUTH),

    Key("storage", MINIMIZE, Unit.FACTOR, 0, None,
        "The weight of the storage cost: replicas, servers bought, and `setup`."),
    Key("read", MINIMIZE, Unit.FACTOR, 0, Feature.READ,
        "The weight of requests × distance to their server."),
    Key("write", MINIMIZE, Unit.FACTOR, 0, Feature.WRITE,
        "The weight of writes × the length of the tree that joins the replicas."),
    Key("updates", MINIMIZE, Unit.WORD, Updates.MST, None,
        "The tree that carries a write: `mst` or `steiner`.", {str(way): way for way in Updates}),
    Key("late", MINIMIZE, Unit.FACTOR, None, Feature.LATE,
        "The cost of each request that is served beyond its `qos`. Once given, `qos` is no hard limit."),
    Key("transit", MINIMIZE, Unit.FACTOR, None, Feature.TRANSIT,
        "The weight of the links' `transit` bills. By default that of `storage`, since both are money."),

    Key("storage", BUDGET, Unit.MONEY, UNLIMITED, Feature.BUDGET,
        "The most that the storage cost may be, before its weight.", NO_LIMIT),
    Key("sites", BUDGET, Unit.COUNT, UNLIMITED, Feature.BUDGET,
        "The most nodes that may hold a replica, pinned ones included.", NO_LIMIT),
    Key("late", BUDGET, Unit.PART, None, Feature.LATE,
        "The part of all requests that may be served beyond their `qos` in each scenario, such as `5%` or `0.05`."),

    Key("requests", UNITS, Unit.LABEL, None, None,
        "What reports call the unit of demand, capacity and bandwidth, such as `Gbps`."),
    Key("latency", UNITS, Unit.LABEL, None, None,
        "What reports call the unit of `latency`, `qos` and `service`, such as `ms`."),
    Key("cost", UNITS, Unit.LABEL, None, None,
        "What reports call the unit of money, such as `EUR`."),
    Key("disk", UNITS, Unit.LABEL, None, None,
        "What reports call the unit of `disk` and `space`, such as `TB`."),
    Key("power", UNITS, Unit.LABEL, None, None,
        "What reports call the unit of power, such as `W`."),
]
# fmt: on


def keys_of(statement: str) -> dict[str, Key]:
    """The keys that a statement takes, by name, in the order in which they are written."""
    return {key.name: key for key in KEYS if statement in key.statements}


def default(statement: str, name: str) -> Any:
    return keys_of(statement)[name].default
