from datetime import date
from fractions import Fraction

import pytest
from openpyxl.styles import Font

from tests.exchange.hostile import sheet, workbook, workbook_with_sheet

HEADER = ["name", "parent", "capacity", "requests", "qos"]
ROWS = [HEADER, ["top", None, 900], ["a", "top", None, 30, 7], ["b", "top", None, 40]]


def formatted(**formats):
    def edit(book):
        for cell, pattern in formats.items():
            book.active[cell].number_format = pattern

    return edit


def merged(*ranges):
    return lambda book: [book.active.merge_cells(cells) for cells in ranges]


def test_a_formula_that_was_stored_as_0_is_refused_only_where_it_is_read(imported, refusal):
    row = '<row><c t="str"><v>b</v></c><c t="str"><v>origin</v></c>{}<c><f>C2*2</f><v>0</v></c></row>'
    assert 'row 3: capacity: the formula "=C2*2" was never' in refusal("t", workbook_with_sheet(sheet(row.format(""))))
    unread = workbook_with_sheet(sheet(row.format("<c><v>3</v></c>")))
    assert imported("t", unread).column("capacity") == {"origin": 5, "b": 3}


def test_a_formula_for_a_name_is_no_name(refusal):
    assert "row 5: name: the formula" in refusal("t", workbook([*ROWS, ['=A3&"2"', "top", None, 5]]))


def test_a_merged_cell_holds_for_each_of_its_rows(imported):
    network = imported("t", workbook(ROWS, edit=merged("B3:B4", "E3:E4")))
    assert (network.column("parent")["b"], network.column("qos")["b"]) == ("top", 7)
    assert 'merged cell to each cell that it covers, under "parent" and "qos"' in network.warnings


def test_a_header_of_two_lines_and_merged_titles(imported):
    rows = [
        ["Our sites"],
        ["name", "parent", "Limits", None, "Requests"],
        [None, None, "capacity", "qos", 2025, 2030],
        ["top", None, 900],
        ["Customers"],
        ["a", "top", None, 7, 30, 50],
    ]
    book = workbook(rows, edit=merged("A1:F1", "A2:A3", "B2:B3", "C2:D2", "E2:F2", "A5:F5"))
    client = imported("t", book, "--requests", "Requests (2030)").instance.clients[0]
    assert (client.name, client.qos, client.requests) == ("a", 7, 50)


def test_a_line_of_units_under_the_header(imported):
    book = workbook([HEADER, [None, None, "Gbps", "(Mbps)"], *ROWS[1:]])
    assert imported("t", book).column("capacity") == {"top": 900_000}


@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
def test_a_hidden_sheet_is_read_only_if_it_is_named_or_alone(imported, state):
    def hide(book):
        book.active = 1
        book["Sheet1"].sheet_state = state

    book = workbook([HEADER, ["old", None, 1]], ROWS, edit=hide)
    assert imported("t", book).instance.root.name == "top"
    assert 'not "Sheet1 (hidden)"' in imported("t", book).warnings
    assert imported("t", book, "--sheet", "Sheet1").instance.root.name == "old"
    assert "read the hidden sheet" in imported("t", workbook(ROWS, [["Notes"]], edit=hide)).warnings


def test_hidden_and_struck_rows_are_read_with_a_warning(imported):
    def edit(book):
        book.active.row_dimensions[3].hidden = True
        book.active["A4"].font = Font(strike=True)

    network = imported("t", workbook(ROWS, edit=edit))
    assert len(network.instance.clients) == 2
    assert "filtered out in row 3" in network.warnings
    assert "struck through in row 4" in network.warnings


@pytest.mark.parametrize(
    ("formats", "capacity", "requests"),
    [
        ({"C2": '0.0 "Gbit/s"', "D3": r"#,##0\ \M\b\p\s", "D4": 'General" Mbps"'}, 900_000, 30),
        ({"C2": '0.0,"k"'}, 900, 30),
        ({"C2": '0" rps"', "D3": '0" krps";-0', "D4": '0" krps"'}, 900, 30_000),
        ({"C2": '[>=1000]0.0," Gbps";0" Mbps"', "D3": '_(* #,##0_);_(* (#,##0);_(* "-"_)', "D4": "0.00E+00"}, 900, 30),
    ],
)
def test_a_unit_in_the_cell_s_format(imported, formats, capacity, requests):
    network = imported("t", workbook(ROWS, edit=formatted(**formats)))
    assert (network.column("capacity")["top"], network.column("requests")["a"]) == (capacity, requests)


@pytest.mark.parametrize(
    ("formats", "cause"),
    [
        ({"D3": "0%"}, 'row 3: requests: "3000 %" is a percentage'),
        ({"C2": '0 "racks"', "D3": '0 "Mbps"'}, '"capacity" in "racks" and "requests" in "Mbps"'),
        ({"E3": "d-mmm"}, "row 3: qos: "),
    ],
)
def test_a_format_that_cannot_be_converted(refusal, formats, cause):
    assert cause in refusal("t", workbook(ROWS, edit=formatted(**formats)))


def test_one_currency_is_read_and_two_are_refused(imported, refusal):
    rows = [["name", "parent", "capacity", "cost"], ["top", None, 9, 10.5], ["a", "top", 9, 20]]
    euros = workbook(rows, edit=formatted(D2="#,##0.00\\ [$€-407]", D3='0 "EUR"'))
    assert imported("t", euros).column("cost") == {"top": Fraction("10.5"), "a": 20}
    assert "cannot be converted" in refusal("t", workbook(rows, edit=formatted(D2='"$"0', D3='0 "EUR"')))


def test_zeros_that_a_format_shows_are_part_of_a_name(imported):
    book = workbook([HEADER, [7, None, 9], ["a", "007", None, 1]], edit=formatted(A2="000"))
    assert imported("t", book).column("parent") == {"007": None, "a": "007"}


def test_escaped_line_ends(imported):
    rows = [
        ["name", "parent_x000D_", "capacity", "requests"],
        ["top_x000D_\n", None, "9_x000D_"],
        ["a", "top", None, 1],
    ]
    assert imported("t", workbook(rows)).column("capacity") == {"top": 9}


@pytest.mark.parametrize(
    "total",
    [
        ["Customers", "top", None, "=SUBTOTAL(109,D3:D4)"],
        [None, "top", None, "=SUM($D$3:$D$4)"],
        [None, "top Total", None, 70],
        ["Total top", "top", None, 70],
        ["Sub-total", "top", None, 71],
        ["Grand Total", None, 900, 70],
    ],
)
def test_a_row_of_totals_is_left_out(imported, total):
    network = imported("t", workbook([*ROWS, total]))
    assert network.column("requests") == {"top": 0, "a": 30, "b": 40}
    assert "left out row 5" in network.warnings


def test_a_client_that_is_called_total_stays(imported):
    network = imported("t", workbook([*ROWS, ["Total SA", "top", None, 5]]))
    assert network.column("requests")["Total SA"] == 5
    assert "delete it if it is a total" in network.warnings


def test_a_parent_that_shows_the_sum_of_its_children_gets_a_warning(imported):
    assert (
        'requests of "top" look like a subtotal'
        in imported("t", workbook([HEADER, ["top", None, 9, 70], *ROWS[2:]])).warnings
    )


@pytest.mark.parametrize("options", [["--demand-sheet", "sheet3"], ["--demand", "FILE", "--demand-sheet", "Sheet3"]])
def test_demand_on_another_sheet(imported, tmp_path, options):
    book = workbook(ROWS, [["name", "requests"], ["a", 1]], [["Site", "Demand"], ["a", 2], ["b", 3], ["Total", 5]])
    network = imported("t", book, *(tmp_path / "t" if word == "FILE" else word for word in options))
    assert network.column("requests") == {"top": 0, "a": 2, "b": 3}


def test_the_network_s_own_sheet_is_not_taken_for_the_demand(imported, tmp_path):
    book = workbook(ROWS, [["name", "requests"], ["a", 1]])
    assert imported("t", book, "--demand", tmp_path / "t").column("requests")["a"] == 1


def test_a_value_that_a_merge_covers_gets_a_warning(imported):
    def edit(book):
        book.active.merged_cells.add("D3:D4")  # which leaves 40 stored in D4

    network = imported("t", workbook(ROWS, edit=edit))
    assert network.column("requests")["b"] == 30
    assert "merged cell" in network.warnings


def test_a_format_with_a_condition_has_a_unit_too(imported):
    book = workbook(ROWS, edit=formatted(C2='[=0]"none";0 "Gbps"', D3='0 "Mbps"', D4='0 "Mbps"'))
    assert imported("t", book).column("capacity") == {"top": 900_000}


@pytest.mark.parametrize("row", [["Both", "top", None, "=D3+D4"], ["Both", "top", None, "=SUM(Sites[requests])"]])
def test_other_formulas_for_a_total(imported, row):
    network = imported("t", workbook([*ROWS, row]))
    assert list(network.column("name")) == ["top", "a", "b"]
    assert "as a total" in network.warnings


def test_a_name_that_became_a_date_gets_a_warning(imported):
    assert "is a date in row 5" in imported("t", workbook([*ROWS, [date(2024, 3, 1), "top", None, 5]])).warnings
