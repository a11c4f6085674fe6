"""Reads the text of `--set` with the language's own parser: statements, or keys that stand alone."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from replica_dsl.language.diagnostics import Abandoned, Fault, Findings, shown
from replica_dsl.language.keys import KEYS_OF, KEYWORDS
from replica_dsl.language.names import quoted, read_name
from replica_dsl.language.parser import parse
from replica_dsl.language.source import Source
from replica_dsl.language.syntax import NAMELESS, Statement
from replica_dsl.language.values import ValueReader, Values, unknown_word
from replica_solvers.model import Instance, Loss, Policy, Reach

EVERYWHERE = "everywhere"  # in place of a keyword, for keys that stand alone
OPENS_WITH_KEY = re.compile(r"\s*(\w+)(?:[.@](?:\"[^\"]*\"|\S*?))?\s*=")
NEEDS_NO_KEY = ("policy", "scenario", "survive", "reach")
LOSSES = [*Loss, "none"]
EXAMPLES = "write a key and its value, as in qos=5, or a statement, as in node lyon pinned=true"


class Setting(NamedTuple):
    keyword: str
    name: str
    values: Values


def read_settings(text: str, instance: Instance) -> Iterator[Setting]:
    """Raises a `Fault` for the first error. The instance has the names that a key's suffix may be."""
    if alone := OPENS_WITH_KEY.match(text):
        _refuse_keys_of_other_statements(alone[1].lower(), text.strip())
    elif "=" not in text and not text.strip().lower().startswith(NEEDS_NO_KEY):
        raise Fault("this gives no value", EXAMPLES)
    findings = Findings(Source("", f"default node {text}" if alone else text))
    with suppress(Abandoned):
        syntax = parse(findings)
    _raise_first(findings)
    declared = [("OBJECT", str(kind.name)) for kind in instance.objects] + [
        ("SERVER", n) for n in instance.server_named
    ]
    declared += [("SCENARIO", name) for name in instance.scenario_named]
    reader = ValueReader(syntax, findings, [Statement(keyword, quoted(name), 0, 0, 0) for keyword, name in declared])
    if not syntax.statements:
        raise Fault("this gives no value", EXAMPLES)
    for statement in syntax.statements:
        if statement.braces:
            raise Fault("braces cannot stand here", "write a statement for each vertex")
        name = read_name(statement.written_name) if statement.written_name else ""
        if statement.keyword == "policy":
            yield Setting("policy", _one_of("the policy", name, list(Policy)), {})
            continue
        if statement.keyword == "reach":
            yield Setting("reach", _one_of("the reach", name, list(Reach)), {})
            continue
        if statement.keyword == "survive":
            name = _one_of("what fails", name, LOSSES)
        if statement.keyword == "default":
            name = _one_of("a default", name, ["node", "client"])
        for pair in syntax.pairs(statement):
            refuse_change(pair.value)
        values = reader.values(statement, statement.subject)
        _raise_first(findings)
        yield Setting(EVERYWHERE if alone and statement is syntax.statements[0] else statement.keyword, name, values)


def refuse_change(value: str) -> None:
    """A file may write `+20` for 20. Whoever types it for a value that exists means 20 more."""
    if value.lstrip().startswith("+"):
        raise Fault(f"{shown(value)} reads as a change", "write the new value itself, without a sign")


def _one_of(what: str, word: str, words: list[str]) -> str:
    if word.lower() not in words:
        raise unknown_word(what, word, words)
    return word.lower()


def _refuse_keys_of_other_statements(key: str, text: str) -> None:
    if key in ("policy", "survive", "reach"):
        raise Fault(
            f'{"a policy" if key == "policy" else key} takes no "="', f"write {key} {text.partition('=')[2].strip()}"
        )
    if key not in KEYS_OF["default node"] and (homes := [each for each in KEYWORDS if key in KEYS_OF.get(each, ())]):
        forms = (f"{each} {text}" if each.upper() in NAMELESS else f"{each} NAME {text}" for each in homes)
        raise Fault(f"{key} cannot stand alone", f"write {' or '.join(forms)}")


def _raise_first(findings: Findings) -> None:
    for diagnostic in findings.in_file_order():
        raise Fault(diagnostic.message, diagnostic.hint)
