"""Holds the editors' own lists of words to the language's. It needs no editor."""

import json
import re

import pytest

from replica_dsl.language.keys import KEYS, KEYWORDS, LOSSES, POLICIES, REACHES
from replica_solvers import model
from tests.editors.tools import EDITORS

EMACS = (EDITORS / "emacs/rpl-mode.el").read_text(encoding="utf-8")
TEXTMATE = json.loads((EDITORS / "vscode/syntaxes/rpl.tmLanguage.json").read_text(encoding="utf-8"))
RULES = [TEXTMATE["repository"][each["include"].removeprefix("#")] for each in TEXTMATE["patterns"]]


def scopes(text):
    """The parts of the first TextMate rule that matches at the start of the text, each with its scope."""
    rule, match = next((rule, match) for rule in RULES if (match := re.match(rule["match"], text)))
    captures = rule.get("captures", {"0": rule})
    return {match[int(group)]: each.get("name") for group, each in captures.items()}


def test_emacs_has_the_statements_and_no_others():
    assert sorted(re.findall(r'"(\w+)"', re.search(r"regexp-opt '\((.*?)\)", EMACS, re.DOTALL)[1])) == sorted(KEYWORDS)


def test_emacs_knows_every_key():
    written = re.search(r'\("(.*)" 1 font-lock-variable-name-face', EMACS)[1]
    pattern = written.replace("\\\\", "").replace("[:alpha:]", "A-Za-z").replace("[:space:]", r"\s")
    assert [re.match(pattern, f"{key}=1")[1] for key in KEYS] == list(KEYS)


def test_vs_code_has_the_statements_and_no_others():
    words = {word for rule in RULES for word in re.findall("[a-z]+", rule["match"])}
    assert {word for word in words if scopes(word).get(word) == "keyword.control.rpl"} == KEYWORDS.keys()


@pytest.mark.parametrize("key", KEYS)
def test_vs_code_knows_every_key(key):
    assert scopes(f"{key}=1")[key] == "variable.other.property.rpl"


def test_vs_code_knows_every_word_that_is_a_value():
    for word in *POLICIES, *REACHES, *(word for key in model.KEYS for word in key.words):
        assert scopes(word)[word] == "constant.language.rpl"
    for loss in LOSSES:
        assert scopes(f"survive {loss}")[loss] == "constant.language.rpl"
