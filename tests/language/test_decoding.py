import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

from replica_dsl.language import Severity, analyse_file, load, loads
from replica_dsl.language.decoding import Undecodable, decode

CLEAN = 'node "La Défense" capacity=5\nnode Orléans parent="La Défense" capacity=2 { client x requests=1 }\n'

SAVED = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-be")},
    "crlf": CLEAN.replace("\n", " # c\r\n").encode(),
    "cr": CLEAN.replace("\n", " # c\r").encode(),
    "non-breaking spaces": CLEAN.replace(" capacity", "\u00a0capacity").encode(),
    "curly quotes": CLEAN.replace('"La Défense"', "“La Défense”").encode(),
    "decomposed": unicodedata.normalize("NFD", CLEAN).encode(),
    "half decomposed": CLEAN.replace("é", "e\u0301", 1).encode(),
    "two files joined": b"".join(line.encode("utf-8-sig") for line in CLEAN.splitlines(keepends=True)),
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "saved.rpl"


@pytest.mark.parametrize("way", SAVED)
def test_a_file_as_people_save_it_reads_as_the_clean_one(way, path):
    path.write_bytes(SAVED[way])
    analysis = analyse_file(path)
    assert (analysis.instance, analysis.diagnostics) == (loads(CLEAN), ())


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("São Paulo", "cp1252"), ("Łódź Wrocław", "cp1250"), ("Москва Новосибирск", "cp1251"), ("東京 さいたま", "cp932")],
)
def test_a_code_page_is_guessed_but_never_silently(name, encoding, path):
    path.write_bytes(f'\nnode "{name}" capacity=1'.encode(encoding))
    [warning] = analyse_file(path).diagnostics
    assert (warning.severity, warning.line) == (Severity.WARNING, 2)
    with pytest.warns(UnicodeWarning, match=encoding):
        assert load(path).root.name == name


def test_damaged_utf8_is_not_taken_for_a_code_page(path):
    path.write_bytes(CLEAN.encode() + b"# caf\xe9")
    [error] = analyse_file(path).diagnostics
    assert (error.severity, error.line, error.column) == (Severity.ERROR, 3, 6)
    assert "0xE9" in error.message


def test_a_binary_file_is_named_as_such():
    with pytest.raises(Undecodable, match="not a text file"):
        decode(b"PK\x03\x04\x14\x00\x06\x00\x08\x00\x00\x00\x21\x00\x62\xee\x9d\x68" + bytes(range(256)))


def test_a_given_encoding_is_no_guess():
    assert decode("Plzeň".encode("cp1250"), encoding="cp1250") == ("Plzeň", "cp1250", None)


@given(st.sampled_from([b"", *SAVED.values()]), st.binary())
def test_any_bytes_give_an_instance_or_a_diagnostic(tmp_path_factory, start, rest):
    (path := tmp_path_factory.getbasetemp() / "any.rpl").write_bytes(start + rest)
    analysis = analyse_file(path)
    assert analysis.is_valid or analysis.diagnostics[-1].render().encode()
