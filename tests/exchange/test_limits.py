import io
import random
import re
import zipfile

import pytest

from replica_dsl import loads
from replica_dsl.exchange.basics import limits
from replica_dsl.exchange.writing.instances import WRITERS
from tests.cli.command_line import rpl
from tests.exchange import samples
from tests.exchange.hostile import LARGE, SMALL, sheet, workbook_with_sheet
from tests.exchange.test_graphs import ZOO
from tests.exchange.test_link_lists import LISTS
from tests.exchange.test_writing import EVERYTHING, PLANNING

SAMPLES = {"zoo.gml": ZOO} | {f"export.{format}": write(loads(EVERYTHING)) for format, write in WRITERS.items()}
SAMPLES |= {f"servers.{format}": write(loads(PLANNING)) for format, write in WRITERS.items()}
SAMPLES |= samples.SAMPLES | {f"{form}.txt": content for form, (content, _) in LISTS.items()}
SPLINTERS = [
    "", "[", "]", "{}", "[]", '"', ",", "\n", " ", "-", "1e999", "null", "true", "NaN", "<a/>", "&#0;", "\\ud800", ".",
    "{", "(", "0", "%", " Gbps", "=", "#", "->",
]  # fmt: skip


@pytest.mark.parametrize("name", SMALL)
def test_hostile_files_get_a_short_refusal(refusal, name):
    message = refusal(name, SMALL[name]())
    assert "limit" in message
    assert len(message) < 400


@pytest.mark.parametrize("name", ["far-row.xlsx", "far-columns.xlsx"])
def test_empty_cells_count_towards_the_limit(refusal, monkeypatch, name):
    monkeypatch.setattr(limits, "MOST_CELLS", 50_000)
    assert "limit of 50,000 cells" in refusal(name, LARGE[name]())


@pytest.mark.parametrize(
    "name", ["zoo.gml", "yed.graphml", "d3-force.json", "gephi.gexf", "graphviz.gv", "cytoscape.cyjs", "excel.xlsx"]
)
def test_large_graphs_are_refused(refusal, monkeypatch, name):
    monkeypatch.setattr(limits, "MOST_VERTICES_AND_LINKS", 4)
    assert "limit of 4 vertices and links" in refusal(name, SAMPLES[name])


def test_links_without_spaces_count_towards_the_words_of_dot(refusal, monkeypatch):
    monkeypatch.setattr("replica_dsl.exchange.formats.dot.MOST_WORDS", 20)
    assert "limit of 20 words" in refusal("g.dot", "graph {" + "a--b\n" * 10 + "}")


@pytest.mark.parametrize("dimension", ["A1:XFD1048576", "A1:A1"])
def test_the_size_that_a_sheet_declares_is_not_believed(imported, dimension):
    assert imported("t.xlsx", workbook_with_sheet(sheet(dimension=dimension))).column("capacity") == {"origin": 5}


def damaged(content, rng):
    """The content cut short, or with a piece replaced. In a workbook that is done to one of its parts."""
    if isinstance(content, bytes):
        with zipfile.ZipFile(io.BytesIO(content)) as book, zipfile.ZipFile(file := io.BytesIO(), "w") as copy:
            victim = rng.choice([name for name in book.namelist() if re.search("sheet|Strings|workbook", name)])
            for name in book.namelist():
                copy.writestr(name, damaged(book.read(name).decode(), rng) if name == victim else book.read(name))
        return file.getvalue()
    start = rng.randrange(len(content))
    if rng.random() < 0.1:
        return content[:start]
    if rng.random() < 0.5:  # a whole word, which more often leaves the syntax intact
        start, end = rng.choice([word.span() for word in re.finditer(r'"[^"]*"|[\w.]+', content)])
        return content[:start] + rng.choice(SPLINTERS) + content[end:]
    return content[:start] + rng.choice(SPLINTERS) + content[start + rng.choice([0, 1, 3, 20]) :]


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.slow
def test_a_damaged_file_gives_a_network_or_a_message(save, name):
    rng, codes = random.Random(name), set()
    for _ in range(40):
        run = rpl("import", save(name, damaged(SAMPLES[name], rng)))
        assert f"{name}: error: " in run.stderr if run.exit_code == 2 else loads(run.stdout).vertices, run.stderr
        codes.add(run.exit_code)
    assert 2 in codes
