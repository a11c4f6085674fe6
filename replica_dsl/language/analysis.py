"""From a file to its diagnostics and its instance: the one path that every command and the editor take."""

import os
import re
import warnings
from contextlib import suppress
from dataclasses import dataclass

from replica_dsl.common.errors import require_type
from replica_dsl.common.files import StrPath, read_within, source_name
from replica_dsl.language.decoding import OLD_WORKBOOK, ZIP, Undecodable, decode
from replica_dsl.language.diagnostics import Abandoned, Diagnostic, Findings, InvalidNetwork, Severity
from replica_dsl.language.limits import MOST_BYTES, TOO_LARGE
from replica_dsl.language.links import check_ends
from replica_dsl.language.network import Network
from replica_dsl.language.parser import parse, refuse_at_a_glance
from replica_dsl.language.plain import read_plain
from replica_dsl.language.shape import check_shape
from replica_dsl.language.source import Source, Span
from replica_dsl.language.suspects import warn
from replica_solvers.control.memory import collector_paused
from replica_solvers.model import Instance


@dataclass(frozen=True)
class Analysis:
    """What is known about one file. `network` is there even if it has errors, unless reading was abandoned."""

    source: str
    diagnostics: tuple[Diagnostic, ...]
    network: Network | None = None
    _instance: Instance | None = None

    @property
    def is_valid(self) -> bool:
        return self._instance is not None

    @property
    def instance(self) -> Instance:
        if self._instance is None:
            raise InvalidNetwork(self.diagnostics)
        return self._instance

    def line_of(self, name: str, key: str | None = None, object: str | None = None) -> int:
        """The line of a vertex's key, or of the `default` that supplies it, or else of the vertex. Counted from 1."""
        if self.network is None:
            raise InvalidNetwork(self.diagnostics)
        if key and "." in key:
            key, _, object = key.partition(".")
        return self.network.syntax.source.line_number(self.network.span_of(name, key, object).start)

    def line_of_link(self, name: str, to: str, key: str) -> int | None:
        """The line of a `link` statement's key, or else of the statement. None if the file has no such statement."""
        if self.network is None or not (statement := self.network.link_between(name, to)):
            return None
        pair = self.network.syntax.pair(statement, key)
        return self.network.syntax.source.line_number(pair.span.start if pair else statement.start)


def analyse(text: str, source: str = "<string>") -> Analysis:
    """Analyses a text with Lark, which keeps every statement and how they nest, as an editor needs."""
    return analyse_source(Findings(Source(source, text)), quickly=False)


def analyse_file(path: StrPath) -> Analysis:
    """Analyses a file, or standard input for `-`."""
    try:
        return analyse_source(read_source(path))
    except InvalidNetwork as unreadable:
        return Analysis(unreadable.diagnostics[0].source.name, tuple(unreadable.diagnostics))


def load(path: StrPath) -> Instance:
    """The network in a `.rpl` file. Raises `InvalidNetwork`, a `ValueError` that lists every error."""
    require_type(path, str | os.PathLike, "a path", "loads(text) reads a text")
    findings = read_source(path)
    for guess in findings.diagnostics:
        warnings.warn(guess.render(), UnicodeWarning, stacklevel=2)
    return analyse_source(findings).instance


def loads(text: str) -> Instance:
    """The network that a text describes. Raises `InvalidNetwork`, a `ValueError` that lists every error.

    >>> loads("node origin capacity=10 { client paris requests=4 }").by_name["paris"].parent
    'origin'
    """
    require_type(text, str, "the text of a network", "load(path) reads a file")
    return analyse_source(Findings(Source("<string>", text))).instance


def read_source(path: StrPath) -> Findings:
    """The text of a file, with a warning if its encoding is a guess. Raises `InvalidNetwork` if there is no text."""
    name, data = source_name(path), read_within(path, MOST_BYTES)
    if data is None:
        raise _unreadable(Source(name, ""), TOO_LARGE)
    if data.startswith((ZIP, OLD_WORKBOOK)):
        raise _unreadable(
            Source(name, ""), "this is a workbook or an archive, not a .rpl network; rpl import reads xlsx"
        )
    try:
        decoded = decode(data)
    except Undecodable as error:
        raise _unreadable(Source(name, error.before), str(error)) from None
    findings = Findings(Source(name, decoded.text))
    if decoded.notice and (first := re.search(r"[^\x00-\x7f]+", decoded.text)):
        findings.warning(Span(*first.span()), decoded.notice, "if that is wrong, save the file as UTF-8")
    return findings


def _unreadable(source: Source, message: str) -> InvalidNetwork:
    end = len(source.text)
    return InvalidNetwork([Diagnostic(source, Span(end, end), Severity.ERROR, message)])


def analyse_source(findings: Findings, quickly: bool = True) -> Analysis:
    """Analyses what `read_source` gave. `quickly` tries the reader of plain files first, with the same outcome."""
    network = instance = None
    with collector_paused(), suppress(Abandoned):
        if len(findings.source.text) > MOST_BYTES:
            raise findings.abandon(Span(0, 0), TOO_LARGE)
        if quickly:
            refuse_at_a_glance(findings)
            network = read_plain(findings.source)
            instance = _as_instance(network) if network else None
        if not (network and instance):
            network = None  # frees its memory first
            network = Network(parse(findings), findings)
            instance = None if findings.errors else _as_instance(network)
        if instance:
            warn(network, instance, findings)
        else:
            check_shape(network, findings)
            check_ends(network, findings)
    return Analysis(findings.source.name, findings.in_file_order(), network, instance)


def _as_instance(network: Network) -> Instance | None:
    """None if the vertices form no tree, or a link is amiss. The model checks that faster than it can be explained."""
    settings = network.settings
    try:
        vertices, objects = network.columns or network.vertices.values(), tuple(settings.objects.values())
        servers, scenarios = tuple(settings.servers.values()), tuple(settings.scenarios.values())
        instance = Instance(
            vertices,
            settings.policy,
            objects,
            settings.objective,
            servers,
            settings.budget,
            settings.units,
            scenarios,
            settings.survive,
            links=tuple(network.links),
            reach=settings.reach,
        )
    except ValueError:
        return None
    vars(instance)["is_from_text"] = True  # so its values need not be read again; a changed copy does not inherit this
    return instance
