import json
import re
import unicodedata
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import replica_dsl as rpl
from replica_dsl.verifying import reading, strict_json
from replica_dsl.verifying.judging import judge
from replica_dsl.verifying.reading import parse_claim, read_claim
from replica_solvers.control.clock import Clock
from tests.profiles import examples

INSTANCE = rpl.loads("node r capacity=3 { node é capacity=3 cost=0.1 { client a requests=2 client b requests=2 } }")
CERTIFICATE = rpl.certify(INSTANCE, "upwards").to_json()


def unescaped(text):
    return json.dumps(json.loads(text), ensure_ascii=False, indent=1)


def document(more="", replicas="[]", assignment="[]"):
    return f'{{{more}{", " if more else ""}"replicas": {replicas}, "assignment": {assignment}}}'


REFUSALS = {
    "empty": (" \n", "it is empty"),
    "not JSON": ("node r capacity=1", "1:1: error: this is not a certificate"),
    "truncated": (CERTIFICATE[:200], "looks truncated"),
    "trailing text": (document() + "{}", "not valid JSON: extra data"),
    "a list": ("[]", "the document must be an object, in braces, not a list"),
    "another format": (document('"format": "rpl-certificate/2"'), 'the format is "rpl-certificate/2"'),
    "repeated key": (document('"cost": 1, "cost": 2'), 'the key "cost" is given twice'),
    "repeated key in the proof": (document('"proof": {"kind": "z3", "kind": "z3"}'), 'the key "kind" is given twice'),
    "NaN": (document('"cost": NaN'), "NaN is not a number"),
    "infinity": (document('"lower_bound": -Infinity'), "-Infinity is not a number"),
    "huge exponent": (document('"cost": 1e999999999'), '"cost" is over the limit of 100 digits'),
    "tiny exponent": (document('"cost": 1e-999999999'), '"cost" is over the limit of 100 digits'),
    "exponent beyond Decimal": (document(f'"cost": 1e{"9" * 30}'), "over the limit of digits"),
    "long integer": (document(f'"cost": {"9" * 101}'), "over the limit of 100 digits"),
    "integer beyond int": (document(f'"cost": {"9" * 5000}'), "over the limit of digits"),
    "long decimal": (document(f'"cost": 0.{"9" * 5000}'), "over the limit of digits"),
    "deep nesting": ('{"proof": ' + "[" * 200_000, "nested over the limit"),
    "number in quotes": (document('"cost": "3"'), '"cost" must be a number, not "3"'),
    "true as a number": (document('"cost": true'), '"cost" must be a number, not true'),
    "unknown policy": (document('"policy": "nearest"'), '"policy" must be one of closest, upwards, multiple'),
    "unknown status": (document('"status": ["optimal"]'), '"status" must be one of optimal'),
    "proof of a wrong type": (document('"proof": "trust me"'), '"proof" must be an object'),
    "a term left out": (document('"terms": {"storage": 1}'), '"read" is missing'),
    "no replicas": ('{"assignment": []}', '"replicas" is missing'),
    "no assignment": ('{"replicas": []}', '"assignment" is missing'),
    "rows of a wrong type": (document(replicas="{}"), '"replicas" must be a list, not an object'),
    "row of a wrong type": (document(replicas='["r"]'), 'row 1 of "replicas": it must be an object'),
    "name of a wrong type": (document(replicas='[{"node": 7}]'), '"node" must be a name, in quotes, not 7'),
    "long name": (document(replicas=f'[{{"node": "{"n" * 1001}"}}]'), "over the limit of 1,000 characters"),
    "key left out": (document(assignment='[{"client": "a", "node": "r"}]'), 'row 1 of "assignment": "requests" is'),
}


@pytest.mark.parametrize("defect", REFUSALS)
def test_a_malformed_document_is_refused_with_its_reason(defect):
    text, reason = REFUSALS[defect]
    with pytest.raises(rpl.InputError) as refusal:
        parse_claim(text, "c.json")
    assert str(refusal.value).startswith("c.json:")
    assert reason in str(refusal.value)


@pytest.mark.parametrize(
    ("module", "limit"), [(reading, "MOST_BYTES"), (strict_json, "MOST_MEMORY"), (strict_json, "MOST_DECIMAL_NUMBERS")]
)
def test_an_oversized_document_is_refused(monkeypatch, tmp_path, module, limit):
    monkeypatch.setattr(module, limit, 1)
    (tmp_path / "c.json").write_text(CERTIFICATE, encoding="utf-8")
    with pytest.raises(rpl.InputError, match="limit"):
        read_claim(tmp_path / "c.json")


def test_a_binary_file_is_refused_by_name(tmp_path):
    (tmp_path / "c.json").write_bytes(bytes(range(256)))
    with pytest.raises(rpl.InputError, match=r"c\.json: error: this is not a text file"):
        read_claim(tmp_path / "c.json")


def test_numbers_are_read_exactly():
    claim = parse_claim(document('"cost": 999999999999999.000000001, "lower_bound": 25e-2'))
    assert (claim.cost, claim.lower_bound) == (Fraction("999999999999999.000000001"), Fraction(1, 4))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_certificate_survives_being_saved_on_windows(tmp_path, encoding):
    (tmp_path / "c.json").write_text(unescaped(CERTIFICATE), encoding=encoding, newline="\r\n")
    assert rpl.verify(INSTANCE, tmp_path / "c.json").status == "optimal"


def test_decomposed_accents_name_the_same_nodes_and_objects():
    instance = rpl.loads("object vidéo node r capacity=3 { node é capacity=3 cost=1 { client à requests=2 } }")
    certificate = json.loads(unicodedata.normalize("NFD", unescaped(rpl.certify(instance).to_json())))
    [claim] = certificate["proof"]["objects"]
    argument = {key: claim.pop(key) for key in ("order", "rounds")}
    assert "e\u0301" in argument["order"]
    claim |= {"split": "r", "held": argument, "closed": argument}
    claim |= {"split": "e\u0301", "held": argument, "closed": dict(claim)}
    as_given = json.dumps(certificate)
    verdict = rpl.verify(instance, certificate)
    assert (verdict.reason, verdict.status, verdict.cost) == (None, "optimal", 1)
    assert json.dumps(certificate) == as_given


def test_an_escaped_accent_stays_another_name():
    instance = rpl.loads(r'node é capacity=3 { node "e\u0301" capacity=3 cost=1 { client a requests=2 } }')
    assert rpl.verify(instance, rpl.certify(instance).to_json()).status == "optimal"


@pytest.mark.parametrize("ending", [".0", ".000", "e0", ".0E+0"])
def test_a_whole_number_may_be_written_as_a_decimal(ending):
    text = re.sub(r"(?<=[ :\[,])\d+(?=[,\]}\n])", rf"\g<0>{ending}", CERTIFICATE)
    assert f"1{ending}" in text.partition('"version"')[2]
    assert rpl.verify(INSTANCE, text).status == "optimal"


@pytest.mark.parametrize("kind", [float, Decimal, Fraction])
def test_a_whole_number_may_be_parsed_as_any_type(kind):
    certificate = json.loads(CERTIFICATE, parse_int=kind)
    assert rpl.verify(INSTANCE, certificate).status == "optimal"
    assert type(certificate["proof"]["version"]) is kind


def test_a_number_that_is_nearly_whole_is_not_rounded():
    text = re.sub(r'"bound": ?\d+', rf"\g<0>.{'0' * 40}1", CERTIFICATE)
    assert '"bound"' in rpl.verify(INSTANCE, text).reason


json_values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.sampled_from(["r", "a", "optimal", "z3", "\ud800"]),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["node", "kind"]), inner),
    max_leaves=5,
)


def places(value):
    for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield value, key
        yield from places(value[key])


def assert_a_verdict_or_a_refusal(text):
    try:
        verdict = judge(INSTANCE, parse_claim(text), Clock(10))
    except rpl.InputError as refusal:
        message = str(refusal)
    else:
        message = verdict.reason
        assert verdict.cost in (None, Fraction("3.1"))
        assert json.loads(verdict.to_json())["verified"] is bool(verdict)
    assert message is None or 0 < len(message) < 500


@examples(2.5)
@given(st.data(), json_values)
def test_any_value_in_any_place_gives_a_verdict_or_a_refusal(data, value):
    certificate = json.loads(CERTIFICATE)
    spots = list(places(certificate))
    holder, key = spots[data.draw(st.integers(0, len(spots) - 1))]
    holder[key] = value
    assert_a_verdict_or_a_refusal(json.dumps(certificate))


@given(st.integers(0, len(CERTIFICATE)), st.integers(0, 40), st.text('{}[]",:-.e019 \\\0', max_size=4) | st.text())
def test_any_damage_to_the_text_gives_a_verdict_or_a_refusal(start, length, patch):
    assert_a_verdict_or_a_refusal(CERTIFICATE[:start] + patch + CERTIFICATE[start + length :])
