"""Names the formats that are not read, each with a way to convert it."""

import re
from collections.abc import Collection

from replica_dsl.common.errors import InputError
from replica_dsl.exchange.basics.notes import shown
from replica_dsl.language.decoding import OLD_WORKBOOK, ZIP

LIST_LINKS = 'list its links in a CSV file, with the columns "source" and "target"'
AS_XLSX = "save it as plain xlsx or CSV"
AS_CSV = "load it with the program that wrote it, and save it as CSV or GraphML"
UNPACK = "unpack it first"
FROM_CYTOSCAPE = "open it in Cytoscape, and export the network as GraphML or Cytoscape JSON"
FROM_TOPOHUB = f"the package topohub has SNDlib's networks as JSON; or {LIST_LINKS}"


def _with_networkx(reader: str) -> str:
    return f"convert it with networkx: write_graphml({reader}(FILE), OUT)"


def _with_igraph(reader: str) -> str:
    return f"convert it with igraph: Graph.{reader}(FILE).write_graphml(OUT)"


SIGNATURES = {
    OLD_WORKBOOK: ("an xls workbook, or one with a password", AS_XLSX),
    b"\x1f\x8b": ("a gzip archive, such as a .graphmlz or an .rds file", f"{UNPACK}; from R, use write.csv"),
    b"BZh91AY": ("a bzip2 archive", UNPACK),
    b"\xfd7zXZ": ("an xz archive", UNPACK),
    b"PAR1\x15": ("a Parquet table", AS_CSV),
    b"ARROW1\0": ("a Feather table", AS_CSV),
    b"\x80\x04\x95": ("a Python pickle", AS_CSV),
    b"\x80\x05\x95": ("a Python pickle", AS_CSV),
    b"SQLite format 3\0": ("an SQLite database or a GeoPackage", AS_CSV),
    b"%PDF-": ("a PDF document", LIST_LINKS),
}
ARCHIVE_PARTS = {
    b"xl/workbook.bin": ("an xlsb workbook", AS_XLSX),
    b"opendocument.spreadsheet": ("an OpenDocument spreadsheet (ods)", AS_XLSX),
    b"Index/Document.iwa": ("a Numbers spreadsheet", AS_XLSX),
    b"visio/document.xml": ("a Visio drawing", LIST_LINKS),
    b"word/document.xml": ("a Word document", "copy its table into a spreadsheet"),
    b"CytoscapeSession": ("a Cytoscape session", FROM_CYTOSCAPE),
}
XML_OPENINGS = {
    r"sndlib|<networkStructure": ("SNDlib's XML format", FROM_TOPOHUB),
    r"xgmml": ("XGMML", FROM_CYTOSCAPE),
    r"<mxfile|<mxGraphModel": ("a draw.io drawing", LIST_LINKS),
    r"<osm\b": ("OpenStreetMap's XML format", "convert it with OSMnx: save_graphml(graph_from_xml(FILE), OUT)"),
    r"<gxl\b": ("GXL", "convert it with Graphviz: gxl2gv FILE"),
    r"<kml\b": ("KML", LIST_LINKS),
    r"<svg\b": ("an SVG picture", LIST_LINKS),
    r"office:spreadsheet": ("a spreadsheet in XML", AS_XLSX),
    r"<html\b|<table\b": ("a web page", "download the raw file, or copy its table into a spreadsheet"),
}
TEXT_OPENINGS = {
    r"\A\s*\?SNDlib|^NODES \(": ("SNDlib's native format", FROM_TOPOHUB),
    r"^\*vertices\s+\d": ("Pajek's format", _with_networkx("read_pajek")),
    r"\A#.*\n# GMT ": ("an adjacency list", _with_networkx("read_adjlist")),
    r"\A%%MatrixMarket": ("a Matrix Market file", LIST_LINKS),
    r"\ALEDA\.GRAPH": ("LEDA's format", _with_networkx("read_leda")),
    r"^p (?:edge|sp|max|min|col) \d+ \d+": ("a DIMACS graph", LIST_LINKS),
    r"\A\s*dl\s+n\s*=": ("UCINET's DL format", _with_igraph("Read_DL")),
    r"\Anodedef>": ("GDF", "open it in Gephi, and export it as GEXF"),
    r"\A\s*(?:flowchart|graph) (?:TB|TD|BT|LR|RL)\b": ("a Mermaid diagram", LIST_LINKS),
    r"\ATopology: \( \d+ Nodes": ("BRITE's format", LIST_LINKS),
    r"\Aversion https://git-lfs": ("a Git LFS pointer", "fetch the file itself with git lfs pull"),
}
JSON_KEYS = {
    "features": ("GeoJSON", LIST_LINKS),
    "_subgraph_cnt": ("Graphviz's JSON", "import the DOT file that it was made from"),
    "arcs": ("TopoJSON", LIST_LINKS),
    **dict.fromkeys(("numberVerification", "CXVersion"), ("Cytoscape's CX", FROM_CYTOSCAPE)),
}
SUFFIXES = {
    "sif": ("Cytoscape's SIF", FROM_CYTOSCAPE),
    "adjlist": ("an adjacency list", _with_networkx("read_adjlist")),
    "g6": ("graph6", _with_networkx("read_graph6")),
    "lgl": ("LGL", _with_igraph("Read_Lgl")),
    "tgf": ("the Trivial Graph Format", "open it in yEd, and save it as GraphML"),
    **dict.fromkeys(("yaml", "yml"), ("YAML", "convert it to JSON, as with yq -o json")),
}


def refuse_binary(data: bytes) -> None:
    found = [format for signature, format in SIGNATURES.items() if data.startswith(signature)]
    if data.startswith(ZIP):
        found += [format for part, format in ARCHIVE_PARTS.items() if part in data]
        if not any(part in data for part in (b"xl/", b"docProps/", b"[Content_Types].xml")):
            found.append(("a zip archive", UNPACK))
    if found:
        raise _not_read(*found[0])


def refuse_text(opening: str, suffix: str) -> None:
    for pattern, format in TEXT_OPENINGS.items():
        if re.search(pattern, opening, re.IGNORECASE | re.MULTILINE):
            raise _not_read(*format)
    if suffix in SUFFIXES:
        raise _not_read(*SUFFIXES[suffix])


def other_xml(root: str, opening: str) -> InputError:
    known = (format for pattern, format in XML_OPENINGS.items() if re.search(pattern, opening, re.IGNORECASE))
    return _not_read(
        *next(known, (f"XML with the root element {shown(root)}", f"save it as GraphML or GEXF, or {LIST_LINKS}"))
    )


def refuse_json(keys: Collection[str]) -> None:
    """`keys` are those at the top of the document."""
    for key, format in JSON_KEYS.items():
        if key in keys:
            raise _not_read(*format)


def other_json() -> InputError:
    needs = 'lists "nodes" and "links" or "edges", nested "children", or a list of objects with one for each row'
    return _not_read("JSON in another layout", f"give it {needs}")


def _not_read(format: str, advice: str) -> InputError:
    return InputError(f"this is {format}, which is not read; {advice}")
