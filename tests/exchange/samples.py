"""One small network in each format, laid out as the program in its name saves it."""

import json

import networkx as nx

from replica_dsl import loads
from tests.exchange.hostile import workbook

NETWORK = loads("""node hub capacity=90 {
  node "North Quay" capacity=40 requests=15 latency=2.5 bandwidth=60 { node pier capacity=0 requests=20 latency=1 }
  node yard capacity=40 requests=5 latency=4 }""")
NODES = [
    {"id": "hub", "capacity": 90},
    {"id": "North Quay", "capacity": 40, "requests": 15},
    {"id": "pier", "capacity": 0, "requests": 20},
    {"id": "yard", "capacity": 40, "requests": 5},
]
LINKS = [
    {"source": "hub", "target": "North Quay", "latency": 2.5, "bandwidth": 60},
    {"source": "North Quay", "target": "pier", "latency": 1.0},
    {"source": "hub", "target": "yard", "latency": 4.0},
]
GRAPH = nx.node_link_graph({"nodes": NODES, "edges": LINKS}, directed=True, multigraph=False, edges="edges")
POSITION = {node["id"]: position for position, node in enumerate(NODES)}

GEPHI = """<?xml version='1.0' encoding='UTF-8'?>
<gexf xmlns="http://gexf.net/1.3" version="1.3" xmlns:viz="http://gexf.net/1.3/viz">
<graph defaultedgetype="directed" mode="static">
<attributes class="node">
  <attribute id="0" title="capacity" type="integer"><default>40</default></attribute>
  <attribute id="1" title="requests" type="long"/></attributes>
<attributes class="edge">
  <attribute id="0" title="latency" type="double"/><attribute id="1" title="bandwidth" type="float"/></attributes>
<nodes>
  <node id="1" label="hub"><attvalues><attvalue for="0" value="90"/></attvalues><viz:size value="9"/></node>
  <node id="2" label="North Quay"><attvalues><attvalue for="1" value="15"/></attvalues></node>
  <node id="3" label="pier"><attvalues><attvalue for="0" value="0"/><attvalue for="1" value="20"/></attvalues></node>
  <node id="4" label="yard"><attvalues><attvalue for="1" value="5"/></attvalues></node></nodes>
<edges>
  <edge source="1" target="2"><attvalues><attvalue for="0" value="2.5"/><attvalue for="1" value="60.0"/></attvalues>
  </edge>
  <edge source="2" target="3"><attvalues><attvalue for="0" value="1.0"/></attvalues></edge>
  <edge source="1" target="4"><attvalues><attvalue for="0" value="4.000"/></attvalues></edge></edges>
</graph></gexf>"""

GRAPHVIZ = r"""/* The harbour */ strict digraph "our sites" {
  rankdir=LR; hub [capacity=90, label="\N"]
  node [capacity=40]  // from here on
  subgraph cluster_north {
    quay [label="North\nQuay" requests=15]
    node [capacity=0]; edge [latency=1]
    pier:n -> quay:s:e [dir=back]
  }
  hub -> { quay yard } [latency=4]
  hub -> quay [latency="2." + "5"][bandwidth=60]
  yard [requests=5; label=<<b>yard</b>>]; pier [requests=20]
}"""

IGRAPH = """Creator "igraph version 0.10"
graph
[
  directed 1
  node [ id 0 name "hub" capacity 90 requests NaN _nx_name "x" ]
  node [ id 1 name "North Quay" capacity 40 requests 15 ]
  node [ id 2 name "pier" capacity 0 requests 20 ]
  node [ id 3 name "yard" capacity 40 requests 5 ]
  edge [ source 0 target 1 latency 2.5 bandwidth 60 key 0 ]
  edge [ source 1 target 2 latency 1 bandwidth +Inf ]
  edge [ source 0 target 3 latency 4 bandwidth inf ]
]"""

YED = """<graphml xmlns="http://graphml.graphdrawing.org/xmlns" xmlns:y="http://www.yworks.com/xml/graphml">
<key id="d0" for="node" yfiles.type="nodegraphics"/>
<key id="d1" attr.name="capacity" attr.type="int"><default>40</default></key>
<key id="requests" for="node" attr.type="int"><default xml:space="preserve"/></key>
<key id="d3" for="all" attr.name="latency" attr.type="double"><default>1</default></key>
<key id="bandwidth" for="edge"/>
<graph edgedefault="directed">
<node id="n0"><data key="d1">90</data><data key="d0"><y:SVGNode><y:NodeLabel>hub</y:NodeLabel></y:SVGNode></data></node>
<node id="n1" yfiles.foldertype="folder"><data key="d0"><y:GroupNode><y:NodeLabel>North</y:NodeLabel></y:GroupNode>
  </data><graph edgedefault="directed">
  <node id="n1::n0"><data key="requests">15</data>
    <data key="d0"><y:GenericNode><y:NodeLabel hasText="false"/><y:NodeLabel>North
      Quay<y:LabelModel/></y:NodeLabel></y:GenericNode></data></node>
  <node id="pier"><data key="d1">0</data><data key="requests">20</data></node>
  <edge id="e0" source="n1::n0" target="pier"/></graph></node>
<node id="yard"><data key="requests">5</data></node>
<edge id="e0" source="n0" target="n1::n0"><data key="d3">2.5</data><data key="bandwidth">60</data></edge>
<edge id="e0" source="n0" target="yard"><data key="d3">4</data></edge>
</graph></graphml>"""

HIERARCHY = {
    "name": "hub",
    "capacity": 90,
    "children": [
        {
            "name": "North Quay",
            "data": {"capacity": 40, "requests": 15, "latency": 2.5, "bandwidth": 60},
            "_children": [{"name": "pier", "capacity": 0, "requests": 20, "latency": 1}],
        },
        {"name": "yard", "capacity": 40, "requests": 5, "latency": 4, "children": []},
    ],
}

ROWS = [
    ["id", "name", "parent_id", "capacity", "requests", "latency", "bandwidth"],
    [7, "hub", None, 90, None, None, None],
    [8, "North Quay", 7.0, 40, 15, 2.5, 60],
    [9, "pier", 8.0, 0, 20, 1, None],
    [10, "yard", 7.0, 40, 5, 4, None],
]
RECORDS = [dict(zip(ROWS[0], row, strict=True)) for row in ROWS[1:]]


def _netbox(record):
    parent = record["parent_id"] and {"id": int(record["parent_id"]), "name": "anything"}
    fields = {key: record[key] for key in ROWS[0][3:]}
    return {"id": record["id"], "name": record["name"], "parent": parent, "tags": [], "custom_fields": fields}


def _rows(items, *headings):
    return [headings, *([item.get(heading) for heading in headings] for item in items)]


def _by_position(link):
    return link | {end: POSITION[link[end]] for end in ("source", "target")}


def _by_suid(link):
    return link | {end: str(60 + POSITION[link[end]]) for end in ("source", "target")}


CYTOSCAPE = {
    "nodes": [{"data": node | {"id": str(60 + POSITION[node["id"]]), "name": node["id"]}} for node in NODES],
    "edges": [{"data": _by_suid(link), "selected": False} for link in LINKS],
}

SAMPLES = {
    "gephi.gexf": GEPHI,
    "networkx.gexf": "\n".join(nx.generate_gexf(GRAPH)),
    "graphviz.gv": GRAPHVIZ,
    "igraph.gml": IGRAPH,
    "yed.graphml": YED,
    "networkx.json": json.dumps(nx.adjacency_data(GRAPH)),
    "networkx.cyjs": json.dumps(nx.cytoscape_data(GRAPH)),
    "cytoscape.cyjs": json.dumps({"format_version": "1.0", "data": {"name": "sites"}, "elements": CYTOSCAPE}),
    "cytoscape-js.json": json.dumps(CYTOSCAPE["nodes"] + CYTOSCAPE["edges"]),
    "d3-force.json": json.dumps({"directed": True, "nodes": NODES, "links": list(map(_by_position, LINKS))}),
    "d3-hierarchy.json": json.dumps(HIERARCHY),
    "netbox.json": json.dumps({"count": 4, "next": None, "results": list(map(_netbox, RECORDS))}),
    "pandas-records.json": json.dumps(RECORDS),
    "pandas-columns.json": json.dumps({key: dict(enumerate(each[key] for each in RECORDS)) for key in ROWS[0]}),
    "pandas-split.json": json.dumps({"columns": ROWS[0], "index": [0, 1, 2, 3], "data": ROWS[1:]}),
    "pandas.jsonl": "\n".join(map(json.dumps, RECORDS)),
    "pandas.csv": "\n".join(",".join("" if cell is None else str(cell) for cell in row) for row in ROWS),
    "r.txt": "\n".join(
        " ".join(json.dumps(cell).replace("null", "NA") for cell in ([str(number)] if number else []) + row)
        for number, row in enumerate(ROWS)
    ),
    "excel.xlsx": workbook(
        _rows(LINKS, "source", "target", "latency", "bandwidth"), _rows(NODES, "id", "capacity", "requests")
    ),
}
