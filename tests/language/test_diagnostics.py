import pytest
from hypothesis import given

from replica_dsl.language import InvalidNetwork, Severity, analyse, loads, spelling
from replica_solvers.model import Vertex
from tests.language.texts import any_texts
from tests.profiles import examples

AROUND = """\
object video
node a capacity=10 {
  node b capacity=5 { client x requests=1 }
  %s
  node c capacity=5
}
client y parent=c requests=2
"""


def found(text):
    return [(each.line, each.source[each.span], f"{each.message}; {each.hint}") for each in analyse(text).diagnostics]


def test_a_message_says_what_where_and_what_to_do():
    with pytest.raises(InvalidNetwork) as raised:
        _ = analyse('node lyon capacity=1\n\tclient "東京" parent=lyom reqests=1', "video.rpl").instance
    assert str(raised.value).splitlines() == [
        'video.rpl:2:21: error: no node is named "lyom"',
        '  client "東京" parent=lyom reqests=1',
        '                       ^^^^ did you mean "lyon"?',
        'video.rpl:2:26: error: client has no key "reqests"',
        '  client "東京" parent=lyom reqests=1',
        '                            ^^^^^^^ did you mean "requests"?',
    ]


@pytest.mark.parametrize(
    ("statement", "marked", "says"),
    [
        ("nod q capacity=3 { client w requests=1 }", "nod", 'did you mean "node"?'),
        ("router q capacity=3 { client w requests=1 }", "router", 'did you mean "node"?'),
        ("link a b latency=3", "b", "to=NODE"),
        ("edge a b latency=3", "edge", "lower end"),
        ("hello, is this on", "hello", "not a statement"),
        ("client", "client", "needs a name"),
        ("policy", "policy", "closest, upwards or multiple"),
        ("node q capacity=3 requests=1 max_latency=4", "max_latency", 'did you mean "qos"?'),
        ("node q capacity=3 requests=1 latency_limit=4", "latency_limit", 'did you mean "qos"?'),
        ("policy upward", "upward", 'did you mean "upwards"?'),
        ("policy=upwards", "policy=upwards", 'remove the "="'),
        ("default nodes capacity=1", "nodes", 'did you mean "node"?'),
        ("default node capacity", "capacity", 'needs "="'),
        ("default client parent=a", "parent", "no key"),
        ("client w", "w", "has no requests"),
        ("client w req", "req", "write requests="),
        ("client w requests=", "requests=", "has no value"),
        ("client w requests= qos=3", "requests=", "has no value"),
        ("client w requests: 5", "requests:", "write requests="),
        ('client "w requests=5', "client", "never closed"),
        ('client "\\q" requests=5', '"\\q"', "escape"),
        ('client "\\ud800" requests=5', '"\\ud800"', "surrogate"),
        ('client "" requests=5', '""', "empty"),
        ("client w requests=1 { client v requests=1 }", "{", "cannot have children"),
        ("client w requests=1 capacity=3", "capacity", "only a node"),
        ("client w requests=1 parent=a", "parent=a", "one or the other"),
        ("client w requests.vidoe=1", "requests.vidoe", 'did you mean "video"?'),
        ("client w requests=1 latency.video=1", "latency.video", "every object"),
        ("client w requests=1 REQUESTS=2", "REQUESTS", "twice"),
        ("client b requests=1", "b", "the first is the node on line 3"),
        ("object video", "video", "twice"),
        ("node New York capacity=5", "New York", 'write "New York"'),
        ("node a/b capacity=5", "a/b", '"a/b"'),
        ("node q capacity=-3", "-3", "negative"),
        ("node q capacity=1,500", "1,500", "1_500 for thousands, or 1.500 for a decimal"),
        ("node q capacity=2,5", "2,5", "write 2.5"),
        ("node q capacity=1,500,000", "1,500,000", "write 1_500_000"),
        ("node q capacity=1.500,25", "1.500,25", "write 1_500.25"),
        ("node q capacity=1\u202f500", "1\u202f500", "write 1_500"),
        ("node q capacity=1.5k", "1.5k", "write 1_500,"),
        ("node q capacity=2 M", "2 M", "write 2_000_000,"),
        ("node q capacity=10ms", "10ms", "unit"),
        ("node q capacity=10 GB", "10 GB", "unit"),
        ('node q capacity="5"', '"5"', "no quotes"),
        ("node q capacity=5;", "5;", "semicolon"),
        ("node q capacity=inf", "inf", 'did you mean "unlimited"?'),
        ("node q capacity=unlimited", "q", "no cost"),
        ("node q capacity=1 cost=unlimited", "unlimited", "cannot be unlimited"),
        ("node q capacity=1 pinned=yes", "yes", 'did you mean "true"?'),
        ("node q capacity=1 {", "{", "never closed"),
        ("// node q", "//", "starts with #"),
    ],
)
def test_one_broken_statement_costs_one_diagnostic(statement, marked, says):
    [(line, text, message)] = found(AROUND % statement)
    assert (line, text) == (4, marked)
    assert says in message


@pytest.mark.parametrize(
    ("text", "line", "says"),
    [
        ("# nothing", 1, "no node"),
        ("node a\nnode b", 2, "second root"),
        ("node a\nclient c", 2, "no parent"),
        ("node a\nclient c parent=a\nclient d parent=c", 3, "is a client"),
        ("node a\nnode b parent=c\nnode c parent=b\nnode d parent=c", 2, "cycle: b → c → b"),
        ("node a\nnode b parnt=a", 2, 'did you mean "parent"?'),
        ("node a\n  node b\n}", 3, "closes nothing"),
        ("node a {\n  node b {\n    client c\n}\nclient d parent=b", 2, "never closed"),
        ('node New York\nclient c parent="New York"', 1, "double quotes"),
        ("node a\nnode parent=a\nclient c parent=b\nclient d parent=b", 2, "needs a name"),
        ("node a latency=\ndefault node cost=1", 1, "has no value"),
        ("node a\nclient\nminimize storage=1", 2, "needs a name"),
        ("ob\nnode a requests.video=1 cost.video=1", 1, 'did you mean "object"?'),
        ("policy closest\npolicy closest node a", 2, "twice"),
        ("default node cost=1\ndefault node cost=2 node a", 2, "two defaults"),
    ],
)
def test_faults_of_the_whole_file(text, line, says):
    defaults = "" if text.startswith("#") else "\ndefault node capacity=1 default client requests=1"
    [(where, _, message)] = found(text + defaults)
    assert where == line
    assert says in message


def test_a_vertex_with_no_keys_yet_costs_one_diagnostic():
    assert [line for line, _, _ in found("node a capacity=1\nclient b\nnode c")] == [2, 3]


def test_a_broken_default_does_not_condemn_every_node():
    assert [line for line, _, _ in found("default node capacty=1\nnode a { node b node c }")] == [1]


def test_a_slip_is_still_found_when_there_are_too_many_names_to_compare(monkeypatch):
    monkeypatch.setattr(spelling, "MOST_COMPARED", 10)
    speller = spelling.Speller(["Marseille", "Toulouse"])
    typed = ["Marsielle", "Marseile", "Touloouse", "Tuulouse", "Lille"]
    assert list(map(speller.nearest, typed)) == ["Marseille", "Marseille", "Toulouse", "Toulouse", None]


def test_every_error_is_reported():
    text = "policy\nnode a capacity=x {\n client b\n clint c\n}\nnode d capacity=1 ?\nnode f parent=g capacity=1"
    assert [line for line, _, _ in found(text)] == [1, 2, 3, 4, 6, 7]


def test_of_very_many_errors_a_hundred_are_printed():
    with pytest.raises(InvalidNetwork) as raised:
        loads("node a capacity=1\n" + "".join(f"client c{index} parent=a\n" for index in range(500)))
    assert len(raised.value.diagnostics) == 500
    assert str(raised.value).count(": error: ") == 101
    assert "399 more" in str(raised.value)


def test_a_long_or_hostile_line_is_cut_and_made_harmless():
    rendered = analyse("node a capacity=1" + " " * 9999 + "\x1b[2J" + "x" * 9999).diagnostics[0].render()
    assert len(rendered) < 700
    assert "\x1b" not in rendered


@pytest.mark.parametrize(
    ("text", "marked", "says"),
    [
        ("node a capacity=5 { client c requests=1 qos=2 latency=3 }", "qos=2", "the nearest needs 3"),
        ("node a capacity=5 { node b capacity=0 requests=1 qos=0 }", "qos=0", "the nearest needs 1"),
        ("default client qos=2 node a capacity=5 service=1.5 { client c requests=1 }", "qos=2", "needs 2.5"),
        ("node a capacity=5 { client c requests=3 bandwidth=2 }", "bandwidth=2", "they need 3"),
        ("object v object w node a capacity=5 { client c requests=1 qos=0 qos.v=1 }", "qos=0", '"w" to "c"'),
        ("object v object w node a capacity=5 { client c requests=1 qos.v=0 }", "qos.v=0", '"v" to "c"'),
        ("object v object w node a capacity=5 service.w=2 requests=1 qos=1", "qos=1", '"w" to "a"'),
        ("object v work=0 object w node a capacity=0 requests=1 qos=1", "qos=1", "none has capacity"),
        (
            "object v size=2 object w size=3 node a capacity=9 { client c requests=1 requests.w=4 bandwidth=13 }",
            "bandwidth=13",
            "they need 14",
        ),
        ("object v object w node a capacity=5 requests=1 requests.w=0", "w", "nothing requests"),
        ("object v object w node a capacity=5 requests=1 writes.w=1", "writes.w=1", "cost nothing"),
        ("node a capacity=5 bandwidth=2", "bandwidth=2", "limits nothing on the root"),
        ("node a capacity=5 bandwidth=2.25", "bandwidth=2.25", "multiple splits demand in steps of 0.01"),
        ("node a capacity=5 latency=2", "latency=2", "no effect on the root"),
        ("object v object w node a capacity=5 requests.v=1", "w", "nothing requests"),
        ("node a capacity=5 writes=1", "writes=1", "cost nothing"),
        ("minimize storage=1 write=1 node a capacity=5", "minimize storage=1 write=1", "no vertex has writes"),
        ("minimize read=1 node a capacity=5", "minimize read=1", "replicas are free"),
        ("node a capacity=0 pinned=true", "pinned=true", "no capacity"),
    ],
)
def test_warnings(text, marked, says):
    assert analyse(text).is_valid
    [(_, where, message)] = found(text)
    assert where == marked
    assert says in message


def test_the_search_for_warnings_does_not_take_objects_times_vertices(monkeypatch):
    looks, look = [], Vertex.given
    monkeypatch.setattr(Vertex, "given", lambda *what: looks.append(what) or look(*what))
    pairs = (f"object o{i} client c{i} parent=a requests=0 requests.o{i}=1 qos=2 bandwidth=5" for i in range(200))
    assert not found(" ".join(["node a capacity=5", *pairs]))
    assert len(looks) < 10 * 200


@pytest.mark.parametrize(
    ("written", "differs"),
    [
        ("Val\u00a0d'Or", "it has U+0020 space where this has U+00A0 no-break space"),
        ("Val d’Or", "it has U+0027 apostrophe where this has U+2019 right single quotation mark"),
        ("Val d'Or ", "it has nothing where this has U+0020 space"),
        ("Val\u200b d'Or", "it has nothing where this has U+200B zero width space"),
        ("Val d'\u041er", "it has U+004F latin capital letter o where this has U+041E cyrillic capital letter o"),
        ("Val d'Ur", ""),
    ],
)
def test_a_parent_that_looks_right_is_told_what_differs(written, differs):
    [error] = analyse(f"""node "Val d'Or" capacity=1 client c parent="{written}" requests=1""").diagnostics
    assert error.hint == f"""did you mean "Val d'Or"? {differs}""".rstrip()


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ('{\n  "format": "rpl-certificate/1",\n  "cost": 1\n}', "rpl verify FILE CERTIFICATE"),
        ('{"nodes": [], "edges": []}', "this is JSON"),
        ("<?xml version='1.0'?>\n<graphml/>", "rpl import reads GraphML"),
        ("\ngraph [\n  node [ id 1 ]\n]", "this is a GML graph"),
        ("Name;Parent\na;\nb;a", "this is a table"),
    ],
)
def test_a_file_of_another_format_gets_one_error(text, says):
    [(_, _, message)] = found(text)
    assert says in message


def test_a_qos_that_is_just_met_is_no_warning():
    assert not found("node a capacity=5 service=0.2 { client c requests=1 latency=0.1 qos=0.3 bandwidth=1 }")


@examples(10)
@given(any_texts)
def test_any_text_gives_an_instance_or_an_error(text):
    analysis = analyse(text)
    assert analysis.is_valid != any(each.severity is Severity.ERROR for each in analysis.diagnostics)
    for diagnostic in analysis.diagnostics:
        assert 0 <= diagnostic.span.start <= diagnostic.span.end <= len(text)
        assert diagnostic.render().encode().startswith(f"<string>:{diagnostic.line}:".encode())


def test_a_network_with_commas_is_not_taken_for_a_table():
    assert found("Minimize, node a,\ncapacity=1") == found("Minimize node a\ncapacity=1")
