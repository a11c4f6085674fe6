"""The names that a key's suffix may be, as in `requests.video`, `slots.large` and `requests@noon`."""

from functools import cached_property

from replica_dsl.language.diagnostics import Fault
from replica_dsl.language.keys import required_keys
from replica_dsl.language.names import mentioned, quoted, read_name
from replica_dsl.language.spelling import Speller
from replica_dsl.language.syntax import Statement

NOUNS = {"object": "an object", "server": "a server", "scenario": "a scenario"}


class Namespace:
    """The objects of a file, its types of server, or its scenarios."""

    def __init__(self, keyword: str, statements: list[Statement]) -> None:
        declarations = [each for each in statements if each.keyword == keyword]
        self.keyword = keyword
        self.names = dict.fromkeys(each.name for each in declarations)
        self._statements = statements
        self._unsure = any(each.broken for each in declarations)

    @cached_property
    def _speller(self) -> Speller:
        return Speller(self.names)

    @cached_property
    def _declared_as(self) -> dict[str, str]:
        return {each.name: each.keyword for each in self._statements if each.declares_name}

    def read(self, key: str, suffix: str) -> str:
        mark = "@" if self.keyword == "scenario" else "."
        if not suffix:
            raise Fault(f"the name of {NOUNS[self.keyword]} is missing after {key}{mark}")
        if (name := read_name(suffix)) in self.names or self._unsure:
            return name
        message = f"no {self.keyword} is named {mentioned(name)}"
        if close := self._speller.nearest(name):
            raise Fault(message, f"did you mean {mentioned(close)}?", f"{key}{mark}{quoted(close)}")
        other = self._declared_as.get(name)
        if key == "requests" and other in ("object", "scenario"):
            fix = f"{key}{'@' if other == 'scenario' else '.'}{quoted(name)}"
            raise Fault(message, f"that is {NOUNS[other]}: write {fix}", fix)
        if other:
            raise Fault(message, f"that is {NOUNS[other]}, and {key} takes {NOUNS[self.keyword]}")
        required = "".join(f" {each}=…" for each in required_keys(self.keyword))
        raise Fault(message, f"declare it: {self.keyword} {quoted(name)}{required}")
