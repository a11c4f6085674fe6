import atexit
import weakref

import pytest

from replica_dsl.language import InvalidNetwork, analyse, dumps, formatter, load, loads, parser
from replica_dsl.language.source import Source
from replica_solvers.control.memory import collector_paused, process_owned


def nested(depth):
    return "default node capacity=1 " + "".join(f"node n{level} {{" for level in range(depth)) + "}" * depth


@pytest.mark.parametrize(
    "text",
    [
        nested(1001),
        f"node {'n' * 1001} capacity=1",
        f'node a capacity=1 node b capacity=1 parent="{"n" * 100_000}"',
        "node a capacity=1000000000000001",
        "node a capacity=1e999999999",
        f"node a capacity=1e{'9' * 30}",
        "node a capacity=1e-999999999",
        "node a capacity=0.0000000015",
        f"node a capacity={'9' * 10_000}",
        "?\n" * 11_000,
        "node a" + " qos=1" * 100_001,
    ],
    ids=lambda text: text[:30],
)
def test_each_limit_is_refused_by_name(text):
    with pytest.raises(InvalidNetwork, match="limit"):
        loads(text)


def test_what_is_just_within_the_limits_is_read():
    assert len(loads(nested(1000)).nodes) == 1000
    assert loads('node "' + "\\u00e9" * 1000 + '" capacity=1').root.name == "é" * 1000


def test_vertices_are_counted_and_not_the_word_node(monkeypatch):
    monkeypatch.setattr(parser, "MOST_VERTICES", 2)
    text = "default node capacity=1 node node { node client }  # node node\n"
    assert len(loads(text).vertices) == 2
    with pytest.raises(InvalidNetwork, match=r"2:1: error: .* limit of 2 vertices"):
        loads(text + "node third parent=client")


def test_a_file_over_the_limit_is_refused_unread(tmp_path):
    with (path := tmp_path / "huge.rpl").open("wb") as file:
        file.truncate(256 * 2**20 + 1)
    with pytest.raises(InvalidNetwork, match="limit of 256 MB"):
        load(path)


def test_indentation_may_not_take_a_file_over_the_limit(monkeypatch):
    size = len(formatter.formatted(source := Source("", nested(50))))
    monkeypatch.setattr(formatter, "MOST_BYTES", size)
    assert len(formatter.formatted(source)) == size
    monkeypatch.setattr(formatter, "MOST_BYTES", size - 1)
    with pytest.raises(InvalidNetwork, match="once formatted, the file is over the limit"):
        formatter.formatted(source)


def test_vertices_share_their_suffixed_defaults_and_change_them_for_no_other():
    text = "object x default client requests.x=1 qos.x=2 node r capacity=9 {"
    a, b, c, d = loads(text + "client a client b qos.x=3 client c qos=4 client d }").clients
    assert a.overrides is d.overrides
    assert [each.overrides["x"] for each in (a, b, c)] == [
        {"requests": 1, "qos": 2},
        {"requests": 1, "qos": 3},
        {"requests": 1},
    ]


def test_the_syntax_is_freed_without_the_cycle_collector():
    with process_owned(), collector_paused():
        syntax = weakref.ref(analyse(nested(3)).network.syntax)
        assert syntax() is None


def test_owning_the_process_again_adds_no_exit_hook(monkeypatch):
    hooks = []
    with process_owned():
        monkeypatch.setattr(atexit, "register", hooks.append)
    with process_owned():
        assert hooks == []


def test_a_parent_chain_has_no_depth_limit():
    text = "node n0 capacity=1\n" + "".join(f"node n{i + 1} parent=n{i} capacity=1\n" for i in range(20_000))
    assert dumps(loads(text)) == text
