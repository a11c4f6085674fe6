import pytest
from rich.cells import cell_len

from replica_dsl.language import InvalidNetwork, loads
from replica_dsl.report.messages import fitted


def message_for(text):
    with pytest.raises(InvalidNetwork) as caught:
        loads(text)
    return str(caught.value)


def test_a_sentence_breaks_between_words_and_a_path_stays_whole():
    assert fitted("some/long/path/to/a.rpl:1:1: error: no node is named so", 20).split("\n") == [
        "some/long/path/to/a.rpl:1:1:",
        "  error: no node is",
        "  named so",
    ]


def test_what_fits_is_left_as_it_is():
    message = message_for("node lyon capacity=1\nclient a parent=lyom requests=1")
    assert fitted(message, 80) == message


@pytest.mark.parametrize("width", range(30, 100, 7))
@pytest.mark.parametrize("name", ["a", "a" * 60, '"' + "東" * 30 + '"'])
def test_the_marks_stay_under_the_fault(name, width):
    text = f"node lyon capacity=1\nclient {name} requests=1 parent=lyom qos=5 latency=2 bandwidth=100 writes=3"
    lines = fitted(message_for(text), width).split("\n")
    ((excerpt, marks),) = [(lines[place - 1], line) for place, line in enumerate(lines) if "^" in line]
    assert cell_len(excerpt[: excerpt.index("lyom")]) == marks.index("^^^^")
    assert max(map(cell_len, lines)) <= width
    assert lines[-1].endswith('did you mean "lyon"?')
