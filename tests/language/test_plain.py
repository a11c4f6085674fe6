"""The reader of plain files is held to Lark: it gives the same network and the same places, or it gives up."""

import random
import subprocess
import sys

import pytest
from hypothesis import given
from lark import Lark

from replica_dsl.language import analyse, dumps, loads, plain
from replica_dsl.language.analysis import analyse_source
from replica_dsl.language.diagnostics import Findings
from replica_dsl.language.limits import DEEPEST_BRACES
from replica_dsl.language.plain import read_plain
from replica_dsl.language.source import Source
from tests.language.texts import EXAMPLES, ROOT, any_texts, damage, tidy_texts, untidy_texts

STOCK_LARK = Lark((ROOT / "grammar/rpl.lark").read_text(encoding="utf-8"), parser="lalr", lexer="basic")

PLAIN = """\
policy upwards  # a comment
object video size=2 share=0.75
object "web page" share=0.25
server small capacity=20 cost=14
budget sites=3
minimize storage=1 read=2.5e-1
node origin capacity=unlimited cost=250 latency=2 pinned.video=true {
  node "La Défense" latency=4 bandwidth=1_500 {
    client louvre requests=8 qos=1 writes=1
    client node requests=8 qos=1 writes=1
  }
  default node capacity=100
  node 東京 requests=3e+1 slots=2
    installed.small=1 {}
}
client annecy parent=東京 requests.video=6
client nice requests.video=6 parent=origin
client metz parent="La Défense" requests.video=6
"""


def is_plain(text):
    return read_plain(Source("", text)) is not None


def places(network):
    statements = [*network.statements.values(), *network.settings.declarations.values()]
    return [(each.type, each.start, each.name_span, each.end, list(network.syntax.pairs(each))) for each in statements]


def assert_read_as_by_lark(text):
    quick, slow = analyse_source(Findings(Source("<string>", text))), analyse(text)
    assert (quick.diagnostics, quick.is_valid) == (slow.diagnostics, slow.is_valid)
    if quick.is_valid:
        assert quick.instance == slow.instance
        assert [node.cost_given for node in quick.instance.nodes] == [node.cost_given for node in slow.instance.nodes]
        assert places(quick.network) == places(slow.network)
    if is_plain(text):
        STOCK_LARK.parse(text)


@given(tidy_texts | untidy_texts | any_texts)
def test_any_text_is_read_as_by_lark(text):
    assert_read_as_by_lark(text)


@pytest.mark.parametrize("at_once", [1, 2, 3])
def test_braces_and_profiles_carry_over_from_some_tokens_to_the_next(at_once, monkeypatch):
    monkeypatch.setattr(plain, "TOKENS_AT_ONCE", at_once)
    assert is_plain(PLAIN)
    assert_read_as_by_lark(PLAIN)


def reworded(text, rng):
    """With a few words swapped, doubled, dropped or joined: far more often still plain than a damaged text is."""
    words = text.replace("\n", " \n ").split(" ")
    for _ in range(rng.randint(1, 2)):
        place, other = rng.randrange(len(words)), rng.choice(words)
        words[place] = rng.choice(["", other, f"{words[place]} {other}", words[place] + other])
    return " ".join(words)


def test_texts_that_are_nearly_plain_are_read_as_by_lark():
    texts = [PLAIN, PLAIN.replace("\n", "\r\n")]
    assert all(map(is_plain, texts))
    texts += [damage(PLAIN, seed) for seed in range(200)] + [reworded(PLAIN, random.Random(n)) for n in range(400)]
    for text in texts:
        assert_read_as_by_lark(text)
    assert 80 < sum(map(is_plain, texts)) < 500


@pytest.mark.parametrize(
    "rest",
    [
        "client b\n parent=a client c parent=a\n parent=a",
        "node b parent=a { client c parent=a }",
        "client b requests=1 parent=a node c parent=a { client d requests=1 parent=a }",
        "client b parent=a client b parent=a",
        "client b parent=a {}",
        "client b parent=a requests=1,5",
        "client b parent=a requests=1 = 2",
        "node b parent=a {",
        "}",
        "policy closest capacity=1",
        "minimizenode b parent=a",
        "object v {}",
        "object v\nrequests=1",
        "node b parent=a { " + "".join(f"node n{depth} {{ " for depth in range(DEEPEST_BRACES)) + "}" * 1001,
    ],
    ids=lambda rest: rest[:50],
)
def test_it_gives_up_at_a_fault(rest):
    start = "default client requests=1\ndefault node capacity=1\nnode a\n"
    assert is_plain(start)
    assert not is_plain(start + rest)
    assert not analyse(start + rest).is_valid


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_the_examples_are_plain_and_so_is_what_rpl_writes(path):
    text = path.read_text(encoding="utf-8")
    assert is_plain(text)
    assert is_plain(dumps(loads(text)))


def test_a_plain_file_is_read_without_loading_lark():
    program = "import sys, replica_dsl; replica_dsl.load(sys.argv[1]); sys.exit('lark' in sys.modules)"
    subprocess.run([sys.executable, "-c", program, ROOT / "examples/tutorial.rpl"], check=True)
