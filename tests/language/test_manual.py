import re

import pytest

from replica_dsl import solve
from replica_dsl.language import analyse
from replica_dsl.language.formatter import formatted
from replica_dsl.language.keys import KEYS, KEYWORDS
from replica_dsl.language.source import Source
from tests.language.texts import ROOT

MANUAL = (ROOT / "docs/language.md").read_text(encoding="utf-8")
SAMPLES = re.findall(r"```rpl\n(.*?)```", MANUAL, re.DOTALL)


@pytest.mark.parametrize("text", SAMPLES, ids=range(len(SAMPLES)))
def test_the_samples_are_sound_and_formatted(text):
    assert analyse(text).diagnostics == ()
    assert formatted(Source("", text)) == text


@pytest.mark.parametrize(
    ("word", "cost", "said"),
    [("slots", 60, "0 + 52 + 8 = 60"), ("share", 64, "optimum is 64"), ("survive", 45, "for 45 in all")],
)
def test_the_worked_cases(word, cost, said):
    [text] = [text for text in SAMPLES if word in text]
    assert solve(analyse(text).instance).cost == cost
    assert said in MANUAL


def test_the_diagnostic_shown_is_the_real_one():
    [diagnostic] = analyse(SAMPLES[0].replace("=lyon requests=60 ", "=lyom requests=60\n"), "video.rpl").diagnostics
    assert diagnostic.render() in MANUAL


def test_every_word_is_described():
    assert [word for word in [*KEYWORDS, *KEYS] if not re.search(rf"[` ]{word}[`= ]", MANUAL)] == []
