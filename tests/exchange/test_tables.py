import unicodedata
from dataclasses import replace
from fractions import Fraction

import pytest

from replica_dsl import loads
from tests.exchange.hostile import sheet, workbook, workbook_with_sheet

CLEAN = """name,parent,capacity,requests,latency
Origin,,4000,,
Zürich,Origin,1000,,7.5
La Défense,Zürich,,1200,1.25
"""
EXPECTED = loads("""node Origin capacity=4000 { node Zürich capacity=1000 latency=7.5 {
  client "La Défense" requests=1200 latency=1.25 } }""")
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
CELLS = [
    ["Name", "Parent ", "Capacity", "Requests", "Latency (ms)"],
    ["Origin", None, 4000.0],
    ["Zürich", "Origin", "1000", None, 7.5],
    ["La Défense", "Zürich", None, 1200, 1.2500000000001],
]

AS_SAVED = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "code page": CLEAN.encode("cp1252"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "decimal commas": EUROPEAN,
    "thousands points": EUROPEAN.replace("000", ".000").replace("1200", "1.200"),
    "thousands spaces": EUROPEAN.replace("000", "\u202f000"),
    "thousands commas": CLEAN.replace("1200", '"1,200"'),
    "thousands apostrophes": CLEAN.replace("4000", "4’000"),
    "headings": CLEAN.replace("name,parent", " NAME ,Parent").replace("latency", "Latency [ms]"),
    "title": "sep=,\nSites; 2026, draft\n\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n,,,,\n \n"),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "non-breaking spaces": CLEAN.replace(" ", "\xa0").replace("7.5", "7.5\xa0"),
    "curly quotes": CLEAN.replace("La Défense", "“La Défense”"),
    "one decomposed accent": CLEAN.replace("Zürich", unicodedata.normalize("NFD", "Zürich"), 1),
    "a parent in capitals": CLEAN.replace(",Origin", ",ORIGIN"),
    "a dash for no parent": CLEAN.replace("Origin,,", "Origin,-,"),
    "workbook": workbook(CELLS),
    "later sheet": workbook([["Notes"]], [["Sites"], [], *CELLS]),
}


@pytest.mark.parametrize("form", AS_SAVED)
def test_files_as_people_save_them(imported, form):
    assert replace(imported("sites", AS_SAVED[form]).instance, units=EXPECTED.units) == EXPECTED


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("name;parent;capacity\na;;1.200", '"1.200" could be 1.2 or 1200; give --decimal'),
        ("name\tparent\tcapacity\na\t\t1,200", "could be 1.2 or 1200"),
        (CLEAN.replace("4000", "4,000"), "row 2 has 6 cells"),
        (CLEAN.replace("7.5", "7.5 or so"), 'row 3: latency: "7.5 or so" is not a number'),
        (CLEAN.replace("7.5", "-7.5"), 'row 3: "-7.5" is negative'),
        (CLEAN.replace("latency", "latancy"), 'did you mean "latency"?'),
        (CLEAN.replace("latency", "Capacity"), "two columns are named"),
        (CLEAN.replace(",Zürich", ",Zurich"), 'row 4: no node is named "Zurich"; did you mean "Zürich"?'),
        (CLEAN.replace("1000", ""), 'row 3: node "Zürich" has no capacity'),
        (CLEAN + "La Défense,Zürich,,5", "the first is the client at row 4"),
        (CLEAN + "Zürich,Origin,5", 'the parent "Zürich" could be that of row 3 and row 5'),
        (CLEAN + "Spare,,5000", "add a node above them with --root NAME"),
        (CLEAN + "a,b,1\nb,a,1", "cycle"),
        (CLEAN + ",Origin,1", "row 5: the name is empty"),
        ("name,parent,kind\na,,nodes", "is no kind"),
        ("site,uplink\na,", "no header row"),
        ("Our sites\nSite;Uplink\na;\nb;a", 'row 2 has "Site" and "Uplink"'),
        (workbook([["here", "there"], ["x", "y"]]), "--name, --parent, --source and --target"),
        ("name,parent\n", "no rows"),
        (workbook([*CELLS, ["a", "Origin", "=1+1"]]), 'the formula "=1+1" was never calculated'),
        (workbook(CELLS)[:500], "not a readable xlsx"),
        (b"\xd0\xcf\x11\xe0", "xls workbook"),
    ],
    ids=lambda value: "" if len(value) > 50 else None,
)
def test_what_is_wrong_or_ambiguous_is_named(refusal, content, cause):
    assert cause in refusal("sites.csv", content)


@pytest.mark.parametrize(("mark", "capacity"), [("point", Fraction("1.2")), ("comma", 1200)])
def test_the_decimal_mark_can_be_given(imported, mark, capacity):
    assert imported("t.csv", "name;parent;capacity\na;;1.200", "--decimal", mark).instance.root.capacity == capacity


def test_guesses_are_reported(imported):
    assert '"1,200" with . as the decimal mark' in imported("t.csv", 'name,parent,capacity\na,,"1,200"').said
    assert "cp1252" in imported("t.csv", AS_SAVED["code page"]).said
    assert "rounded to 9 decimals" in imported("t.xlsx", AS_SAVED["workbook"]).said


def test_options_name_columns_and_the_rest_are_reported(imported):
    network = imported("t.csv", "name,parent,Gbps,Owner\na,,5,x\nb,a,6,y\nc,b,,z", "--capacity", "gbps", "--qos", "2")
    assert network.column("capacity") == {"a": 5, "b": 6}
    assert network.column("qos")["c"] == 2
    assert 'columns not used: "Owner"' in network.said


def test_suffixed_columns_declare_their_objects(imported):
    instance = imported("t.csv", "name,parent,capacity,Requests.Video\na,,5,\nb,a,,3").instance
    assert instance == loads("object Video node a capacity=5 { client b requests.Video=3 }")


def test_a_sheet_by_name_and_numbers_as_names(imported, refusal):
    book = workbook(CELLS, [["name", "parent", "capacity"], [1.0, None, 5], ["2", 1, 5]])
    assert imported("t.xlsx", book, "--sheet", "sheet2").column("parent") == {"1": None, "2": "1"}
    assert '"Sheet1" and "Sheet2"' in refusal("t.xlsx", book, "--sheet", "other")


def test_calculated_formulas_give_their_values(imported):
    row = '<row><c t="str"><v>b</v></c><c t="str"><f>A2</f><v>origin</v></c><c><f>C2*2</f><v>10</v></c>{}</row>'
    book = workbook_with_sheet(sheet(row.format('<c t="str"><f>""</f><v/></c>')))
    network = imported("t.xlsx", book)
    assert network.column("capacity") == {"origin": 5, "b": 10}
    assert "not used" not in network.said


HEADER = "name,parent,capacity,requests,note\ntop,,900,,\n"


@pytest.mark.parametrize("mark", ['""""', '"', "〃", "''", "”", "ditto"])
def test_ditto_marks(imported, mark):
    network = imported("t.csv", HEADER + f"a,top,,4,x\nb,{mark},,{mark},{mark}\nc,{mark},,6,{mark}\nd,top,,7,y")
    assert network.column("requests") == {"top": 0, "a": 4, "b": 4, "c": 6, "d": 7}
    assert "ditto marks as the value above, in row 4 and row 5" in network.warnings


@pytest.mark.parametrize("rest", ['"24 port\nb,top,,5,\n', '"24 port\nb,top,,5,"spare"\n', '"24 port'])
def test_a_quote_left_open(refusal, rest):
    assert "row 3: a quote is left open" in refusal("t.csv", f"{HEADER}a,top,,4,{rest}")


def test_two_stray_quotes_get_a_warning_and_a_note_of_two_lines_none(imported):
    assert "is a quote left open?" in imported("t.csv", HEADER + 'a,top,,4,"19 in\nb,top,,5,21"\n').warnings
    network = imported("t.csv", HEADER + 'a,top,,4,"first\nsecond, last"\nb,top,,5,"\nx"\nc,top,,6,19" rack')
    assert (len(network.instance.clients), network.warnings) == (3, "")


@pytest.mark.parametrize(("word", "is_warned_of"), [("NA", False), ("nan", False), ("NULL", False), ("n/a", True)])
def test_words_for_an_empty_cell(imported, word, is_warned_of):
    text = f"name,parent,capacity,requests\ntop,{word},9,{word}\nu,top,{word},4"
    network = imported("t.csv", text)
    assert network.instance == loads("node top capacity=9 { client u requests=4 }")
    assert bool(network.warnings) == is_warned_of
    assert imported("t.csv", text, "--capacity", "9").instance == network.instance


def test_a_failed_look_up_is_no_empty_cell(refusal):
    assert '"#N/A" is not a number' in refusal("t.csv", "name,parent,capacity,qos\ntop,,9,#N/A")


@pytest.mark.parametrize(("yes", "no"), [("1.0", "0.0"), ("TRUE", "False"), ("Y", "N"), ("T", "NA")])
def test_truth_values(imported, yes, no):
    network = imported("t.csv", f"name,parent,capacity,pinned\ntop,,9,{no}\nmid,top,9,{yes}")
    assert network.column("pinned") == {"top": False, "mid": True}


def test_a_point_before_three_digits_among_whole_numbers(imported, refusal):
    text = "name,parent,capacity,latency\ntop,,{},\nmid,top,600,{}"
    assert '"12.500" could be 12.5 or 12500' in refusal("t.csv", text.format("12.500", 1))
    assert '"12.500" with . as the decimal mark' in imported("t.csv", text.format("12.500", 0.5)).warnings
    assert '"12.345" with . as the decimal mark' in imported("t.csv", text.format("12.345", 1)).warnings
    assert "decimal mark" not in imported("t.csv", text.format("12.345", 0.5)).warnings


def test_every_client_that_is_out_of_reach_is_counted(imported):
    text = "name,parent,capacity,qos\ntop,,9,\n" + "".join(f"u{number},top,,0.5\n" for number in range(508))
    listed = [line for line in imported("t.csv", text).warnings.splitlines() if "no node can serve" in line]
    assert listed[-1].endswith(f"and {508 - len(listed)} more like this")


@pytest.mark.parametrize(
    "text",
    [
        '"parent"\t"capacity"\t"requests"\n"a"\tNA\t9\tNA\n"b"\t"a"\tNA\t3\n',
        '"name" "parent" "capacity" "requests"\n"3" "a" NA 9 NA\n"7" "b" "a" NA 3\n',
        "  name parent  capacity  requests\n0    a    NaN       9.0       NaN\n1    b      a       NaN       3.0",
        "name,parent,capacity,requests\na,,9,\nb,a,,3\n,,,\nSource: the planning office,,,\n",
        '{"parent": {"a": null, "b": "a"}, "capacity": {"a": 9, "b": null}, "requests": {"a": null, "b": 3}}',
        '{"columns": ["parent", "capacity", "requests"], "index": ["a", "b"], "data": [[null,9,null], ["a",null,3]]}',
        '{"name": ["a", "b"], "parent": [null, "a"], "capacity": [9, null], "requests": [null, 3]}',
    ],
)
def test_row_names_footnotes_and_columns_in_json(imported, text):
    network = imported("sites.txt", text)
    assert (network.column("capacity"), network.column("requests")) == ({"a": 9}, {"a": 0, "b": 3})
