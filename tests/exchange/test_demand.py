from fractions import Fraction

import pytest

from tests.exchange.hostile import workbook

GRAPH = """graph [ node [ id 0 label "St John's" ] node [ id 1 label "Athens" ] node [ id 2 label "Athens" ]
edge [ source 0 target 1 ] edge [ source 0 target 2 ] ]"""


def test_requests_are_joined_by_name(imported, save):
    table = save("demand.csv", "Name;Requests\nST JOHN’S;1.200,5\nAthens #2;3\nAthens #2;4\nAtlantis;9\n")
    network = imported("g.gml", GRAPH, "--demand", table)
    assert network.column("requests") == {"St John's": Fraction("1200.5"), "Athens #1": 0, "Athens #2": 7}
    for report in 'matching no vertex: "Atlantis"', 'repeated rows of "Athens #2"', 'without a row: "Athens #1"':
        assert report in network.said


def test_requests_fill_in_for_vertices_without_a_row(imported, save):
    table = save("demand.xlsx", workbook([["name", "requests"], ["b", 8]]))
    network = imported("t.csv", "name,parent\na,\nb,a\nc,a", "--demand", table, "--requests", "2", "--qos", "3")
    assert network.column("requests") == {"a": 0, "b": 8, "c": 2}


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("Athens,5", 'could be any of "Athens #1" and "Athens #2"'),
        ("Atlantis,5", "no name in the demand table matches"),
        ("St John's,many", 'demand.csv: error: row 2: requests: "many" is not a number'),
        ("St John's,", 'row 2: the column "requests" is empty'),
        ("St John's,5\nSt John's,-1", "row 3: requests cannot be negative"),
    ],
)
def test_bad_demand(refusal, save, rows, cause):
    assert cause in refusal("g.gml", GRAPH, "--demand", save("demand.csv", "name,requests\n" + rows))
