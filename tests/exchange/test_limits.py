import random

import pytest

from replica_dsl import loads
from replica_dsl.exchange import limits
from replica_dsl.exchange.writing import WRITERS
from tests.cli.command_line import rpl
from tests.exchange.hostile import LARGE, SMALL, sheet, workbook_with_sheet
from tests.exchange.test_graphs import ZOO
from tests.exchange.test_writing import EVERYTHING

SAMPLES = {"gml": ZOO} | {format: write(loads(EVERYTHING)) for format, write in WRITERS.items()}
SPLINTERS = [
    "",
    "[",
    "]",
    "{}",
    "[]",
    '"',
    ",",
    "\n",
    "-",
    "1e999",
    "null",
    "true",
    "NaN",
    "<a/>",
    "&#0;",
    "\\ud800",
    ".",
]


@pytest.mark.parametrize("name", SMALL)
def test_hostile_files_get_a_short_refusal(refusal, name):
    message = refusal(name, SMALL[name]())
    assert "limit" in message
    assert len(message) < 400


@pytest.mark.parametrize("name", ["far-row.xlsx", "far-columns.xlsx"])
def test_empty_cells_count_towards_the_limit(refusal, monkeypatch, name):
    monkeypatch.setattr(limits, "MOST_CELLS", 50_000)
    assert "limit of 50,000 cells" in refusal(name, LARGE[name]())


@pytest.mark.parametrize("format", ["gml", "graphml", "json"])
def test_large_graphs_are_refused(refusal, monkeypatch, format):
    monkeypatch.setattr(limits, "MOST_VERTICES_AND_LINKS", 4)
    assert "limit of 4 vertices and links" in refusal(f"g.{format}", SAMPLES[format])


@pytest.mark.parametrize("dimension", ["A1:XFD1048576", "A1:A1"])
def test_the_size_that_a_sheet_declares_is_not_believed(imported, dimension):
    assert imported("t.xlsx", workbook_with_sheet(sheet(dimension=dimension))).column("capacity") == {"origin": 5}


@pytest.mark.parametrize("format", SAMPLES)
def test_a_damaged_file_gives_a_network_or_a_message(save, format):
    rng, codes = random.Random(format), set()
    for _ in range(100):
        text = SAMPLES[format]
        start = rng.randrange(len(text))
        text = text[:start] + rng.choice(SPLINTERS) + text[start + rng.choice([0, 1, 3, 20]) :]
        run = rpl("import", save(f"damaged.{format}", text))
        assert run.exit_code == 2 or loads(run.stdout).vertices, run.stderr
        codes.add(run.exit_code)
    assert codes == {0, 2}
