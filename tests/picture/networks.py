"""Networks to draw, and ways to read the result."""

import io
import math
import os
import random
import shutil
import xml.etree.ElementTree as ElementTree

import pypdf
import pytest

from replica_dsl.language import loads
from replica_dsl.picture.drawing import solve_scenes
from replica_solvers.control.clock import Clock
from replica_solvers.model import Client, Instance, Node, ObjectType, Policy
from tests.cli.command_line import EXAMPLES

RENATER = EXAMPLES / "planning" / "renater.rpl"

# Each policy has one optimum: none under Closest, 450 under Upwards, and 350 under Multiple, which splits louvre.
VIDEO = loads("""
node origin capacity=100 cost=250 {
  node paris capacity=70 cost=100 bandwidth=90 {
    client louvre requests=80
    client "La Défense" requests=45 qos=1
  }
  node lyon capacity=50 cost=100 {
    client annecy requests=45
  }
}
""")

CATALOGUE = loads("""
object film size=4 work=2
object news
minimize storage=1 read=1 write=2
node origin capacity=unlimited cost=50 pinned.film=true writes=1 {
  node edge capacity=40 cost=5 latency=3 bandwidth=100 {
    client viewers requests.film=10 requests.news=7
  }
  node far capacity=0 cost=1 bandwidth=100 {
    client few requests.film=2.5 requests.news=0
  }
}
""")

AWKWARD_NAMES = [
    "<b>bold</b> &amp; co",
    "</script><script>document.title = 'ran'</script>",
    "<!-- <script> ]]>",
    '"><img src=x onerror="document.title = 1">',
    r"$\frac{1}{2}$ $title ${data}",
    'back\\N\\l "quoted" \\',
    "bell\x07\x1b[2J\nline\u202e\uffff\ud800",
    "東京データセンター",
    "القاهرة",
    "JJJJJJJJJJJJJJJJJJJJJJJJ",
    "W" * 999 + "!",
]


def named(names, kind=None):
    """Nodes with these names, which each serve one client."""
    nodes = [Node(name=name, parent="root", capacity=5, cost=1) for name in names]
    clients = [Client(name=f"c{index}", parent=name, requests=3) for index, name in enumerate(names)]
    objects = (ObjectType(kind),) if kind else ()
    return Instance((Node(name="root", capacity=0, cost=1), *nodes, *clients), objects=objects)


def grown(size, seed=0, reach=None):
    """A feasible tree, a third of it nodes. Each hangs from one of the `reach` before it, or from any."""
    rng = random.Random(seed)
    nodes = [Node(name="n0", capacity=10 * size, cost=1)]
    for index in range(1, size // 3):
        parent = rng.choice(nodes[-reach:] if reach else nodes).name
        name = f"n{index}" + rng.choice(["", "", " Saint-Étienne"])
        nodes.append(Node(name=name, parent=parent, capacity=10 * size, cost=1, bandwidth=rng.choice([9, 20, 1500])))
    clients = [
        Client(name=f"c{index}", parent=rng.choice(nodes).name, requests=rng.randint(1, 9))
        for index in range(size - len(nodes))
    ]
    return Instance((*nodes, *clients))


def chain(length):
    nodes = [Node(name=f"n{i}", parent=f"n{i - 1}" if i else None, capacity=9, cost=1 + i) for i in range(length)]
    return Instance((*nodes, Client(name="end", parent=nodes[-1].name, requests=1)))


def operator(regions, metros, capacity=100):
    """A core, its regions and their metros, each with three clients that send 4 requests and reach no further than
    their region. A region of less capacity than 12 for each metro needs the metros' help.
    """
    vertices = [Node(name="core", capacity=0, cost=1)]
    for r in range(regions):
        vertices.append(Node(name=f"r{r}", parent="core", capacity=capacity, cost=1))
        for m in range(metros):
            vertices.append(Node(name=f"m{r}-{m}", parent=f"r{r}", capacity=12, cost=1 + m))
            vertices += [Client(name=f"c{r}-{m}-{c}", parent=f"m{r}-{m}", requests=4, qos=2) for c in range(3)]
    return Instance(tuple(vertices))


def scenes_of(instance, policies=tuple(Policy), method="auto"):
    return solve_scenes(instance, policies, policies[0], method, Clock(60))


def scene_of(instance, policy="closest", method="auto"):
    return scenes_of(instance, [Policy(policy)], method)[Policy(policy)]


def texts(svg):
    return [element.text for element in ElementTree.fromstring(svg).iterfind(".//{*}text")]


def cards_in(svg):
    """The visible lines of each card, then its link's label, by the full name in its tooltip."""
    groups = ElementTree.fromstring(svg).iterfind(".//{*}g[{*}title]")
    return {group[0].text.split("\n")[0]: [text.text for text in group.iterfind("{*}text")] for group in groups}


def printed(pdf):
    """For each page, its pieces of text, each with its size on paper in points."""

    def pieces(page):
        found = []

        def note(text, outer, inner, _, size):
            if text.strip():
                found.append((text + " ", size * math.hypot(*outer[:2]) * math.hypot(*inner[:2])))

        page.extract_text(visitor_text=note)
        return found

    return [pieces(page) for page in pypdf.PdfReader(io.BytesIO(pdf)).pages]


def program(*names):
    """The path of a program that a test drives. Only CI is bound to have it."""
    for path in filter(None, map(shutil.which, names)):
        return path
    give_up = pytest.fail if os.environ.get("CI") else pytest.skip
    return give_up(f"{names[0]} is not on the PATH; .ci/browser installs it")
