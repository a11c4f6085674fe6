import re

import pytest
from hypothesis import given

from replica_dsl.language import InvalidNetwork, analyse, loads
from replica_dsl.language.formatter import formatted
from replica_dsl.language.source import Source
from tests.language.texts import EVERYTHING, EXAMPLES, damaged_texts, untidy_texts
from tests.profiles import examples


def fmt(text):
    return formatted(Source("", text))


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (EVERYTHING, EVERYTHING),
        ("", ""),
        ("\n\nPOLICY Multiple NODE A Capacity = 1E3,\r\n cost=1_0", "policy multiple\nnode A capacity=1e3 cost=1_0\n"),
        ('node "a"{client “b c” parent="x"}', 'node a {\n  client "b c" parent=x\n}\n'),
        ("node a {\n\n client b\n\n\n client c\n\n}", "node a {\n  client b\n\n  client c\n}\n"),
        ("node a {\n}", "node a {}\n"),
        (
            "node a # why\n{\n# first\nclient b#two \n    # last\n} # end",
            "node a {  # why\n  # first\n  client b  #two\n  # last\n}  # end\n",
        ),
        (
            "node a\n capacity=1 # measured\n # monthly\n cost=2",
            "node a capacity=1  # measured\n    # monthly\n    cost=2\n",
        ),
        ("client c Colour=Red Requests.Video=1", "client c Colour=Red requests.Video=1\n"),
    ],
)
def test_layout(before, after):
    assert fmt(before) == after


@examples(3)
@given(untidy_texts)
def test_meaning_and_comments_are_kept_and_a_second_run_changes_nothing(text):
    once = fmt(text)
    assert loads(once) == loads(text)
    assert re.findall("#.*", once) == re.findall("#.*", text)
    assert fmt(once) == once


@examples(3)
@given(damaged_texts)
def test_damaged_text_is_refused_or_keeps_its_verdict(text):
    try:
        once = fmt(text)
    except InvalidNetwork:
        assert not analyse(text).is_valid
    else:
        assert fmt(once) == once
        assert analyse(once).is_valid == analyse(text).is_valid


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.name)
def test_the_examples_keep_their_meaning(path):
    text = path.read_text(encoding="utf-8")
    assert loads(fmt(text)) == loads(text)
