"""Every feature, through the real process, on a text in which positions are easy to get wrong."""

import pytest
from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException

from replica_dsl.language import loads
from tests.server.editor import edited

pytestmark = pytest.mark.asyncio(loop_scope="module")
TIME_LIMIT = 0  # no solving

TEXT = (
    "# a form feed \f and a separator \u2028 end no line\r\n"
    "# nor does 😋\r\n"
    "object video\r\n"
    "default node capacity=100\r\n"
    "node origin {\r\n"
    '\fnode "😋 paris" latency=4 {\u2028client "😋😋" requests.video=80 qos=4\r\n'
    "  }\r\n"
    "  node lyon capacity=50\r\n"
    "}\r\n"
    'client "😋" parent=lyon requests=60 client nice parent="😋 paris" requests=5\r\n'
)


async def test_a_diagnostic_has_an_exact_range_and_a_fix(open_file):
    file = open_file(TEXT)
    assert not await file.diagnostics()
    file.replace("=lyon", "=lyom")
    [diagnostic] = await file.diagnostics(1)
    assert diagnostic.range == lsp.Range(lsp.Position(9, 19), lsp.Position(9, 23))
    assert diagnostic.message == 'no node is named "lyom"\ndid you mean "lyon"?'
    file.apply(*(await file.actions(diagnostic.range))['Change to "lyon"'])
    assert (file.text, list(await file.diagnostics())) == (TEXT, [])


async def test_a_half_typed_statement_leaves_the_rest_working(open_file):
    file = open_file(TEXT.replace("  node lyon", "  client\r\n  node lyon"))
    assert [file[each.range] for each in await file.diagnostics()] == ["client"]
    assert "capacity: 50" in await file.hover("node l|yon")
    assert "lyon" in [child.name for child in (await file.ask("documentSymbol"))[2].children]
    completions = await file.ask("completion", position=file.at("parent=|lyon"))
    assert "lyon" in [item.label for item in completions.items]


@pytest.mark.parametrize(
    ("needle", "says"),
    [
        ("q|os=4", ["**qos**", "distance plus service"]),
        ("def|ault", ["**default**"]),
        ("node or|igin", ["the root", "capacity: 100 (the default on line 4)", "145 requests for `video`"]),
        ("parent=ly|on", ["**node** `lyon`, under `origin`", "capacity: 50\n", "cost: 50 (its capacity)"]),
        ('"😋|😋"', ["requests for `video`: 80", "latency: 1 (by default)"]),
        ("ni|ce", ['Can reach for `video`: `"😋 paris"` at 1, `origin` at 5']),
        ("requests.vi|deo", ["**object** `video`", "145"]),
    ],
)
async def test_hover(open_file, needle, says):
    text = await open_file(TEXT).hover(needle)
    assert [each for each in says if each not in text] == []


async def test_hover_leaves_out_the_nodes_beyond_the_qos(open_file):
    file = open_file(TEXT)
    hover = await file.ask("hover", position=file.at('"😋|😋"'))
    assert hover.contents.value.endswith('`"😋 paris"` at 1')
    assert file[hover.range] == '"😋😋"'
    assert await file.ask("hover", position=file.at("# no|r")) is None


@pytest.mark.parametrize(
    ("typed", "labels", "first_gives"),
    [
        ("cl|", "node client default policy object server minimize budget units scenario survive link reach", "node"),
        ("policy |", "closest upwards multiple", "policy closest"),
        ("default n|", "node client", "default node"),
        (
            'client "😋x" qos=1 |',
            "parent requests writes latency bandwidth transit lat lon",
            'client "😋x" qos=1 parent=',
        ),
        (
            "minimize\r\n  re|ad=1 storage=1",
            "read write updates late transit "
            "node client default policy object server minimize budget units scenario survive link reach",
            None,
        ),
        (
            "node x { client y |}",
            "requests qos writes latency bandwidth transit lat lon",
            "node x { client y requests=}",
        ),
        ("node x parent=|\r\nnode y parent=x", "origin 😋 paris lyon", "node x parent=origin\r\nnode y parent=x"),
        ('client x parent = "😋 p|', "origin 😋 paris lyon", "client x parent = origin"),
        ("client x qos.v|", "video", "client x qos.video="),
        ("node x pinned.video=|", "true false", "node x pinned.video=true"),
        ("node x capacity=u|n", "unlimited", "node x capacity=unlimited"),
        ("node |", "", None),
        ("node x # a comment |", "", None),
    ],
)
async def test_completion(open_file, typed, labels, first_gives):
    file = open_file(TEXT + typed.replace("|", ""))
    items = (await file.ask("completion", position=file.at(TEXT + typed))).items
    assert " ".join(item.label for item in items) == labels
    assert first_gives is None or edited(file.text, [items[0].text_edit]) == TEXT + first_gives


async def test_definition_and_references(open_file):
    file = open_file(TEXT)
    use = file.at('parent="😋 p|aris')
    assert (await file.ask("definition", position=use)).range == file.range_of('"😋 paris"')
    assert (await file.ask("definition", position=file.at(".v|ideo"))).range == file.range_of("video")
    for with_declaration, lines in [(True, [5, 9]), (False, [9])]:
        found = await file.ask("references", position=use, context=lsp.ReferenceContext(with_declaration))
        assert [(each.range.start.line, file[each.range]) for each in found] == [(n, '"😋 paris"') for n in lines]


@pytest.mark.parametrize(
    ("needle", "typed", "old", "new"),
    [
        ("=ly|on", "Lyon Part-Dieu", "lyon", '"Lyon Part-Dieu"'),
        ("=ly|on", '"a b"', "lyon", '"a b"'),
        ("=ly|on", "video", "lyon", "video"),
        ('"😋 p|aris', "paris", '"😋 paris"', "paris"),
        ("object v|ideo", "4K film", "video", '"4K film"'),
    ],
)
async def test_rename(open_file, needle, typed, old, new):
    file = open_file(TEXT)
    assert file[(await file.ask("prepareRename", position=file.at(needle))).range] == old
    edit = await file.ask("rename", position=file.at(needle), new_name=typed)
    assert edited(TEXT, edit.changes[file.uri]) == TEXT.replace(old, new)
    assert loads(TEXT.replace(old, new))


@pytest.mark.parametrize(("typed", "says"), [("nice", "already the client on line 10"), ("", "empty")])
async def test_rename_refuses(open_file, typed, says):
    file = open_file(TEXT)
    with pytest.raises(JsonRpcException, match=says):
        await file.ask("rename", position=file.at("=ly|on"), new_name=typed)


async def test_symbols_nest_as_braces_do(open_file):
    def outline(symbols):
        return [(file[each.selection_range], *outline(each.children)) for each in symbols]

    file = open_file(TEXT)
    origin = ("origin", ('"😋 paris"', ('"😋😋"',)), ("lyon",))
    assert outline(await file.ask("documentSymbol")) == [("video",), ("node",), origin, ('"😋"',), ("nice",)]


async def test_symbols_of_the_deepest_file(open_file):
    file = open_file("".join(f"node n{level} capacity=1 {{\n" for level in range(1000)) + "}" * 1000)
    symbols = list(await file.ask("documentSymbol"))
    for symbol in symbols:
        symbols += symbol.children
    assert len(symbols) == 1000


async def test_folding(open_file):
    folds = await open_file(TEXT).ask("foldingRange")
    assert [(fold.start_line, fold.end_line, fold.kind) for fold in folds] == [(4, 7, None), (0, 1, "comment")]


async def test_semantic_tokens(open_file):
    file = open_file(TEXT)
    data = (await file.ask("semanticTokens/full")).data
    legend = ["keyword", "class", "variable", "type", "property", "number", "enumMember", "comment"]
    line, column, tokens = 0, 0, []
    for down, right, length, kind, _ in zip(*[iter(data)] * 5, strict=True):
        line, column = line + down, right if down else column + right
        tokens.append((line, file[lsp.Range(lsp.Position(line, column), lsp.Position(line, column + length))], kind))
    assert [(text, legend[kind]) for line, text, kind in tokens if line in (1, 5)] == [
        ("# nor does 😋", "comment"),
        *[("node", "keyword"), ('"😋 paris"', "class"), ("latency", "property"), ("4", "number")],
        *[("client", "keyword"), ('"😋😋"', "variable"), ("requests.", "property"), ("video", "type")],
        *[("80", "number"), ("qos", "property"), ("4", "number")],
    ]


async def test_formatting(open_file):
    options = lsp.FormattingOptions(8, insert_spaces=False)
    file = open_file('NODE "😋"{\f\r\nclient\u2028x}  # 😋')
    file.apply(*await file.ask("formatting", options=options))
    assert file.text == 'node "😋" {\r\n  client x\r\n}  # 😋\r\n'
    assert not await file.ask("formatting", options=options)
    assert not await open_file("NODE a {").ask("formatting", options=options)


async def test_closing_clears_the_diagnostics(open_file, client):
    file = open_file("node a")
    await file.diagnostics(1)
    file.close()
    assert await file.ask("hover", position=file.at("a")) is None
    assert not client.diagnostics[file.uri]
