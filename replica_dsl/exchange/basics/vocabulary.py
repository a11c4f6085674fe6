"""The model's keys as import and export see them, and the other headings that people give them.

A key's meaning, unit and default are those of the model's table. A new key is read and written under its own name
with no change here.
"""

from typing import NamedTuple

from replica_dsl.language.keys import KEYS_OF, KEYWORDS, needs_suffix
from replica_dsl.language.writer import value_text
from replica_solvers.model.keys import MOST_DEGREES

# `lat` and `lon` are read as a pair, by `keys/labels.py`.
VERTEX_KEYS = {name: key for name, key in KEYS_OF["default node"].items() if name not in MOST_DEGREES}
NODE_ONLY_KEYS = tuple(name for name in VERTEX_KEYS if name not in KEYS_OF["client"])
LINK_KEYS = ("latency", "bandwidth", "transit")  # a graph has these on its links
OPTION_KEYS = tuple(name for name, key in VERTEX_KEYS.items() if key.numeric and not needs_suffix(name))
# The statements that are no vertices, each with its keys.
SETTING_KEYS = {kind: KEYS_OF.get(kind, {}) for kind in KEYWORDS if kind not in ("node", "client", "default")}
NAMELESS = ("minimize", "budget", "units")


class Wording(NamedTuple):
    headings: tuple[str, ...] = ()  # other than its name, under which a key is read
    clues: str | None = None  # a pattern for headings that may hold it, which are not read but warned of
    is_everyday_word: bool = False  # so a column of that name with no number in it is something else


_DELAYS = ("latency", "delay", "distance", "hops", "rtt", "response time")
_BOUNDED = ("max {}", "maximum {}", "{} max", "{} limit", "{} budget", "{} bound", "{} target", "{} sla")

# A heading is tried against the clues in this order, so "link capacity" comes before "capacity".
WORDINGS = {
    "qos": Wording(
        ("deadline", "max qos", "qos limit", *(form.format(delay) for form in _BOUNDED for delay in _DELAYS)),
        r"qos|\bsl[ao]\b|deadline|^(?=.*(max|limit|budget|bound|target|allow|toler|requir))(?=.*(laten|delay|rtt|hop))",
    ),
    "bandwidth": Wording(
        ("bw", "link bandwidth", "uplink bandwidth", "max bandwidth", "link capacity", "uplink capacity"),
        r"bandw|\bbw\b|(?<!max)speed|link.?cap|uplink|throughput|(bit|line|commit).?rate",
    ),
    "latency": Wording(
        ("delay", "link latency", "link delay"), r"laten|delay|\b(rtt|ping|dist|distance|len|length|weight|metric)\b"
    ),
    "setup": Wording(("setup cost", "set up", "set up cost"), r"set.?up|(fixed|opening).?cost", is_everyday_word=True),
    "disk": Wording(
        ("disk size", "disk space", "disk capacity"),
        r"^(?!.*(cost|price)).*(disk|storage|\b(ssd|hdd)\b)",
        is_everyday_word=True,
    ),
    "slots": Wording(("server slots", "max servers"), r"slots", is_everyday_word=True),
    "installed": Wording(clues=r"^(?!.*capac).*\binstalled\b", is_everyday_word=True),
    "capacity": Wording(("max capacity", "node capacity", "server capacity"), r"capac|\bcap\b|max.*(req|load)"),
    "cost": Wording(("costs", "price"), r"cost|price|capex|opex"),
    "requests": Wording(
        ("request", "request rate", "demand", "peak requests"), r"request|\b(reqs?|[rq]ps)\b|demand|traffic|\bload\b"
    ),
    "service": Wording(("service time",), r"service|processing"),
    "pinned": Wording(clues=r"\bpin"),
    "transit": Wording(("transit price",), is_everyday_word=True),
    "protected": Wording(is_everyday_word=True),
    "writes": Wording(clues=r"write"),
}
WORDINGS |= {name: Wording() for name in VERTEX_KEYS if name not in WORDINGS}


def default_of(name: str) -> str | None:
    """A vertex's value where the file gives none, in words."""
    if name == "cost":
        return "the capacity (0 with slots)"
    return None if (default := VERTEX_KEYS[name].default) is None else value_text(default)
