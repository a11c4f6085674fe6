import pytest
from rich.console import Console
from rich.text import Text

import replica_dsl as rpl
from replica_dsl.report.console import PlainConsole
from replica_dsl.report.solution import solution_lines
from replica_dsl.report.wrapping import Screen, wrapped
from tests.cli.command_line import TUTORIAL
from tests.cli.command_line import rpl as command

SENTENCE = "  But only south can answer 東京 within its qos of 5."


def at_width(width, lines):
    return [line.plain for line in wrapped(lines, Console(width=width))]


def tutorial():
    return list(solution_lines(rpl.solve(rpl.load(TUTORIAL), "multiple"), "", Screen(), everything=True))[4:]


def test_a_column_with_no_room_moves_to_the_next_line():
    assert at_width(50, tutorial())[:3] == [
        "● origin            █████████░ 150/160",
        "│    serves lakeside (55), grenoble (50), lyon",
        "│    (30) and towers (15 of 45)",
    ]


def test_a_row_wraps_in_its_last_column_and_keeps_the_branches():
    assert at_width(72, tutorial())[:5] == [
        "● origin            █████████░ 150/160  serves lakeside (55), grenoble",
        "│                                       (50), lyon (30) and towers (15",
        "│                                       of 45)",
        "├─ ● paris          ██████████ 100/100  serves louvre (70) and towers",
        "│  │                                    (30 of 45)",
    ]


def test_a_sentence_wraps_between_words_under_its_indent():
    assert at_width(31, [Text(SENTENCE)]) == ["  But only south can answer", "  東京 within its qos of 5."]


def test_a_command_and_a_line_with_no_room_are_left_whole():
    assert at_width(31, [Text(SENTENCE, no_wrap=True)]) == at_width(15, [Text(SENTENCE)]) == [SENTENCE]


@pytest.mark.parametrize("words", ["solve", "verify"])
@pytest.mark.parametrize("is_terminal", [True, False])
def test_only_a_terminal_gets_wrapped_lines(monkeypatch, words, is_terminal):
    monkeypatch.setattr(PlainConsole, "is_terminal", is_terminal)
    monkeypatch.setattr(PlainConsole, "width", 60)
    shown = Text.from_ansi(command(words, TUTORIAL).stdout).plain
    assert (max(map(len, shown.splitlines())) <= 60) == is_terminal
