"""Texts for the tests of the language and the server: tidy ones, untidy ones and damaged ones."""

import random
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

from hypothesis import strategies as st

from replica_dsl.language import dumps
from replica_dsl.language.grammar import grammar
from replica_solvers.model import UNLIMITED, Budget, Node, ServerType
from tests.choices import choices
from tests.strategies import EXTENSIONS, LIMITS, instances

ROOT = Path(__file__).parents[2]
EXAMPLES = sorted(ROOT.glob("examples/**/*.rpl"))

EVERYTHING = """\
# Every statement, and every key.
policy upwards
object video size=2 work=0.5 share=0.75 space=4
object "web page" share=0.25
server small capacity=20 cost=14 disk=100
server "très grand" capacity=unlimited cost=52.5
budget storage=unlimited sites=3
minimize storage=1 read=0.25 write=1 updates=steiner
default node capacity=100

node origin capacity=unlimited cost=250 pinned.video=true disk=9 {
  node "La Défense 😋" latency=4 bandwidth=1_500 service=1 {  # the west
    client louvre requests=8 requests."web page"=3 qos=6 writes=1
  }
  node 東京 requests=3e1 slots=2 slots."très grand"=1 installed.small=1 setup=8
}
client annecy parent=東京 requests.video=6
"""

GAPS = [" ", " ", " ", " ", "\n", "\r\n", "\r", "\t", "\n\n\n", "\u00a0", "\f", "\u2028"]
SCRAPS = [
    *'{}=,#"\\.“”;\n\r\0\ufeff\ud800😋é-', "node", "client", "default", "policy", "object", "minimize", " parent=",
    "server", "budget", " slots=", " installed.", " slots.small=", " disk=", " share=",
    "requests.", " capacity=", "unlimited", "1e999", "1,500", "0", "origin", "n0", "//", "\\u", " ",
]  # fmt: skip
SERVER_NAMES = ["a", "n0", "server", "budget", "node", "x large", "v1.2"]


@st.composite
def equipped(draw, instances):
    """Those instances, with any mix of servers, slots, disks, shares and budgets."""
    instance, rng = draw(instances), draw(choices(256))
    amounts = [0, 1, 7, Fraction(5, 2), Fraction(1, 10**9)]
    limits = [*amounts, UNLIMITED, UNLIMITED]
    names = draw(st.lists(st.sampled_from(SERVER_NAMES), max_size=3, unique=True))

    def by_type(most):
        return {name: rng.randint(0, most) for name in names if rng.random() < 0.4} or None

    def equip(node):
        node = replace(node, setup=rng.choice(amounts))
        if rng.random() < 0.4:
            return replace(node, disk=rng.choice(limits))
        slots = rng.choice([0, 1, 3, 64])
        return replace(node, capacity=0, slots=slots, slots_by_type=by_type(64), installed=by_type(slots // 3))

    return replace(
        instance,
        vertices=tuple(equip(vertex) if isinstance(vertex, Node) else vertex for vertex in instance.vertices),
        objects=tuple(kind._replace(space=rng.choice(amounts), share=rng.choice(amounts)) for kind in instance.objects),
        servers=tuple(ServerType(name, rng.choice(limits), rng.choice(amounts), rng.choice(limits)) for name in names),
        budget=Budget(rng.choice(limits), rng.choice([0, 2, UNLIMITED])),
    )


seeds = st.integers(0, 2**32)
any_instances = instances(LIMITS + EXTENSIONS) | equipped(instances(LIMITS + EXTENSIONS))
tidy_texts = st.just(EVERYTHING) | any_instances.map(dumps)


def hard_text():
    """Under Upwards, a packing problem that takes far too long."""
    rng = random.Random(1)
    chain = [f"node n{level} parent=n{level - 1}" for level in range(1, 90)]
    clients = [f"client c{index} parent=n89 requests={rng.randint(250_000, 420_000)}" for index in range(240)]
    return "\n".join(["policy upwards default node capacity=1000000 cost=1 node n0", *chain, *clients])


def scramble(text, seed):
    """The same statements, with other gaps, with commas, and with a numbered comment wherever one may stand."""
    rng = random.Random(seed)
    pieces = [piece[0] for piece in grammar().piece.finditer(text) if piece.lastgroup != "COMMENT"]
    parts = []
    for number, (piece, before) in enumerate(zip(pieces, ["", *pieces], strict=False)):
        comment = f'# {number} node {{ "\n' if rng.random() < 0.15 else ""
        comma = "," if before == "=" and rng.random() < 0.2 else ""
        parts += [piece, comma, rng.choice(GAPS), comment, rng.choice(["", "", *GAPS])]
    return "".join(parts)


def damage(text, seed):
    rng = random.Random(seed)
    for _ in range(rng.randint(1, 4)):
        start, other = rng.randint(0, len(text)), rng.randint(0, len(text))
        insert = rng.choice(["", rng.choice(SCRAPS), rng.choice(SCRAPS), text[other : other + rng.randint(1, 40)]])
        text = text[:start] + insert + text[start + rng.choice([0, 0, 1, 2, 8]) :]
    return text


untidy_texts = st.builds(scramble, tidy_texts, seeds)
damaged_texts = st.builds(damage, tidy_texts | untidy_texts, seeds)
any_texts = damaged_texts | st.lists(st.sampled_from(SCRAPS + GAPS)).map("".join) | st.text()
