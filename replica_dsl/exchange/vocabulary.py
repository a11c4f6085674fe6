"""What import knows of each key of a vertex. A new key needs a row here, and is then found under its headings."""

from enum import Enum
from typing import NamedTuple

from replica_dsl.language.keys import NODE_KEYS


class Quantity(Enum):
    """What a key counts. Keys that count the same are compared or added, so they must share a unit."""

    TRAFFIC = "traffic"
    DISTANCE = "distance"
    MONEY = "money"


class Known(NamedTuple):
    default: str | None  # in words, for the account of an import
    quantity: Quantity | None = None
    headings: tuple[str, ...] = ()  # other than its name, under which it is read
    clues: str | None = None  # a pattern for headings that may hold it, which are not read but warned of
    has_option: bool = True
    is_on_link: bool = False


_DELAYS = ("latency", "delay", "distance", "hops", "rtt", "response time")
_BOUNDED = ("max {}", "maximum {}", "{} max", "{} limit", "{} budget", "{} bound", "{} target", "{} sla")

# A heading is tried against the clues in this order, so "link capacity" comes before "capacity".
KNOWN = {
    "qos": Known(
        "unlimited",
        Quantity.DISTANCE,
        ("deadline", "max qos", "qos limit", *(form.format(delay) for form in _BOUNDED for delay in _DELAYS)),
        r"qos|\bsl[ao]\b|deadline|^(?=.*(max|limit|budget|bound|target|allow|toler|requir))(?=.*(laten|delay|rtt|hop))",
    ),
    "bandwidth": Known(
        "unlimited",
        Quantity.TRAFFIC,
        ("bw", "link bandwidth", "uplink bandwidth", "max bandwidth", "link capacity", "uplink capacity"),
        r"bandw|\bbw\b|(?<!max)speed|link.?cap|uplink|throughput|(bit|line|commit).?rate",
        is_on_link=True,
    ),
    "latency": Known(
        "1",
        Quantity.DISTANCE,
        ("delay", "link latency", "link delay"),
        r"laten|delay|\b(rtt|ping|dist|distance|len|length|weight|metric)\b",
        is_on_link=True,
    ),
    "capacity": Known(
        None, Quantity.TRAFFIC, ("max capacity", "node capacity", "server capacity"), r"capac|\bcap\b|max.*(req|load)"
    ),
    "cost": Known("the capacity", Quantity.MONEY, ("costs", "price"), r"cost|price|capex|opex"),
    "requests": Known(
        "0",
        Quantity.TRAFFIC,
        ("request", "request rate", "demand", "peak requests"),
        r"request|\b(reqs?|[rq]ps)\b|demand|traffic|\bload\b",
    ),
    "service": Known("0", Quantity.DISTANCE, ("service time",), r"service|processing", has_option=False),
    "pinned": Known("false", clues=r"\bpin", has_option=False),
    "writes": Known("0", clues=r"write", has_option=False),
}
LINK_KEYS = tuple(sorted((key for key in KNOWN if KNOWN[key].is_on_link), key=NODE_KEYS.index))
