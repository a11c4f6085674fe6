"""Files that are made to exhaust a reader. Each is a function, since some are large."""

import io
import zipfile

import openpyxl

GRAPHML = '<graphml xmlns="http://graphml.graphdrawing.org/xmlns"><graph edgedefault="undirected">{}</graph></graphml>'
SHEET = '<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">{}</worksheet>'
GEXF = '<gexf xmlns="http://gexf.net/1.3"><graph><nodes>{}</nodes></graph></gexf>'
MERGE = '<mergeCells><mergeCell ref="{}"/></mergeCells>'
ENTITIES = '<!DOCTYPE x [<!ENTITY e0 "ha">' + "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9)) + "]>"


def workbook(*sheets, edit=lambda book: None):
    """An xlsx file with a sheet for each list of rows. `edit` may change the book before it is saved."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for rows in sheets:
        sheet = book.create_sheet(f"Sheet{len(book.sheetnames) + 1}")
        for row in rows:
            sheet.append(row)
    edit(book)
    book.save(file := io.BytesIO())
    return file.getvalue()


def workbook_with_sheet(xml, compression=zipfile.ZIP_DEFLATED):
    with (
        zipfile.ZipFile(io.BytesIO(workbook([]))) as empty,
        zipfile.ZipFile(file := io.BytesIO(), "w", compression) as made,
    ):
        for name in empty.namelist():
            made.writestr(name, xml if name.endswith("sheet1.xml") else empty.read(name))
    return file.getvalue()


def sheet(more_rows="", dimension="A1", after=""):
    rows = "".join(
        "<row>" + "".join(f'<c t="inlineStr"><is><t>{text}</t></is></c>' for text in row) + "</row>"
        for row in (["name", "parent", "capacity"], ["origin", "", "5"])
    )
    return SHEET.format(f'<dimension ref="{dimension}"/><sheetData>{rows}{more_rows}</sheetData>{after}')


SMALL = {
    "entities.graphml": lambda: ENTITIES + GRAPHML.format('<node id="&e9;"/>'),
    "deep.graphml": lambda: GRAPHML.format("<a>" * 50_000 + "</a>" * 50_000),
    "long-tag.graphml": lambda: GRAPHML.format(f'<node id="{"a" * 4_000_000}"/>'),
    "long-namespace.graphml": lambda: GRAPHML.format(f'<a xmlns="{"a" * 10_000}"/>'),
    "deep.gml": lambda: "graph [ " + "a [ " * 50_000 + "] " * 50_001,
    "deep.json": lambda: '{"nodes": ' + "[" * 50_000 + "]" * 50_000 + "}",
    "long-name.json": lambda: f'{{"nodes": [{{"id": "{"a" * 5000}"}}], "edges": []}}',
    "entities.gexf": lambda: ENTITIES + GEXF.format('<node id="&e9;"/>'),
    "deep.gexf": lambda: GEXF.format('<node id="a"><nodes>' * 5000 + "</nodes></node>" * 5000),
    "deep.dot": lambda: "graph { " + "{" * 5000 + "}" * 5001,
    "every-pair.dot": lambda: "graph { " + " -- ".join(["{" + " ".join(map(str, range(2000))) + "}"] * 2) + " }",
    "defaults.dot": lambda: f'graph {{ node [note="{"a" * 500_000}"] {" ".join(map(str, range(1000)))} }}',
    "deep-children.json": lambda: '{"children": [' * 50_000 + "]}" * 50_000,
    "many-links.txt": lambda: "a b\n" * 1_001_000,
    "many-columns.csv": lambda: ",".join(map(str, range(100_000))),
    "merged.xlsx": lambda: workbook_with_sheet(sheet(after=MERGE.format("C2:XFD1048576"))),
    "many-rows.csv": lambda: "name,parent\n" + "a,b\n" * 2_001_000,
    "bomb.xlsx": lambda: workbook_with_sheet(sheet(" " * 8_000_000)),
    "entities.xlsx": lambda: workbook_with_sheet(ENTITIES + sheet()),
    "deep.xlsx": lambda: workbook_with_sheet(sheet("<a>" * 50_000 + "</a>" * 50_000)),
}

LARGE = {
    "huge.gml": lambda: "graph [" + " " * 300_000_000 + "]",
    "many-vertices.gml": lambda: "graph [\n" + "".join(f"node [ id {n} ]\n" for n in range(2_100_000)) + "]",
    "many-values.gml": lambda: "graph [\n" + "ab 12\n" * 20_000_000 + "]",
    "many-vertices.graphml": lambda: GRAPHML.format("".join(f'<node id="{n}"/>' for n in range(2_100_000))),
    "many-elements.graphml": lambda: GRAPHML.format("<a/>" * 30_000_000),
    "many-vertices.json": lambda: (
        '{"edges": [], "nodes": [' + ",".join(f'{{"id":{n}}}' for n in range(2_100_000)) + "]}"
    ),
    "many-values.json": lambda: '{"nodes": [' + "[]," * 40_000_000 + "[]]}",
    "many-vertices.gexf": lambda: GEXF.format("".join(f'<node id="{n}"/>' for n in range(2_100_000))),
    "many-links.dot": lambda: "graph {" + "a--b\n" * 1_100_000 + "}",
    "many-words.dot": lambda: "graph {" + "a " * 30_000_000 + "}",
    "many-children.json": lambda: '{"children": [' + "{}," * 2_100_000 + "{}]}",
    "many-cells.csv": lambda: "name,parent\n" + "," * 100_000_000,
    "large-bomb.xlsx": lambda: workbook_with_sheet(sheet(" " * 500_000_000)),
    "far-row.xlsx": lambda: workbook_with_sheet(sheet('<row r="999999999999"><c><v>1</v></c></row>')),
    "far-columns.xlsx": lambda: workbook_with_sheet(sheet('<row><c r="XFD3"/></row>' * 100_000)),
}
