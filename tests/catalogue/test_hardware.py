"""The program over whole servers, and its checker, held to exhaustive search."""

import json

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import replica_dsl as rpl
from replica_dsl.checker.hardware import bound_by_hardware
from replica_dsl.checker.rounds import Rejected
from replica_solvers.lagrangian.catalogue.arrays import Catalogue
from replica_solvers.lagrangian.catalogue.hardware import HardwareBound, Starts
from replica_solvers.problem.lowering import lower
from tests.exhaustive import optimum
from tests.profiles import examples
from tests.strategies import EXTENSIONS, LIMITS, SITES, instances

catalogues = instances(LIMITS + EXTENSIONS + SITES, most_nodes=3, most_clients=4)
units = st.sampled_from([[1, 1], [1, 2], [1, 10], [2, 1], [3, 2]])
offsets = st.sets(st.integers(1, 12), max_size=6).map(lambda each: [0, *sorted(each)])
proofs = st.fixed_dictionaries(
    {"version": st.just(1), "cost_unit": units, "price_unit": units, "space_unit": units, "offsets": offsets}
    | {"most_price": st.integers(0, 200), "grain": st.integers(1, 3)}
)
HALF_FULL = """server s capacity=100 disk=2 cost=25  object a share=0.4  object b share=0.3  object c share=0.3
    node origin capacity=20 cost=0 pinned=true { node edge slots=3 setup=30 requests=100 }"""
PROOF = {"version": 1, "cost_unit": [1, 1], "price_unit": [1, 1], "space_unit": [1, 1], "offsets": [0, 2]}
PROOF |= {"most_price": 500, "grain": 1}


def carry_on():
    pass


def appliances(titles=300):
    total = sum(1 / rank for rank in range(2, titles + 2))
    lines = ["server flash capacity=160 cost=25 disk=12", "server storage capacity=80 cost=30 disk=120"]
    lines += [f"object t{k} share={1 / (k + 2) / total:.6f} space={1 + k % 3}" for k in range(titles)]
    lines += ["node origin capacity=170 cost=0 pinned=true", "node s0 parent=origin slots=6 setup=30 requests=150"]
    lines += [f"node s{j} parent=s{j // 2} slots=6 setup=30 bandwidth=200 requests={50 + 9 * j}" for j in range(1, 7)]
    return rpl.loads("\n".join(lines))


@examples(4)
@given(catalogues, proofs)
def test_no_proof_gives_a_bound_above_the_optimum(instance, proof):
    assume((least := optimum(instance, "multiple")) is not None)
    assert bound_by_hardware(instance, proof) <= least


@examples(2)
@given(catalogues, st.sampled_from([3, 1024]))
def test_the_solver_s_bound_and_its_proof_s_are_true(instance, levels):
    problem, least = lower(instance), optimum(instance, "multiple")
    assume(problem.storage_weight and least is not None)
    catalogue = Catalogue(problem, carry_on)
    found = HardwareBound(Starts(catalogue, carry_on), least // problem.cost_unit + 5, levels, carry_on)
    proved = bound_by_hardware(instance, json.loads(json.dumps(found.proof())))
    assert found.bound * problem.cost_unit <= proved <= least


@pytest.mark.parametrize(
    ("change", "bound"),
    [({}, 80), ({"offsets": [0]}, 55), ({"offsets": [0, 1]}, 55), ({"most_price": 60}, 60), ({"grain": 7}, 77)],
)
def test_a_second_server_is_needed_for_its_disk(change, bound):
    assert bound_by_hardware(rpl.loads(HALF_FULL), PROOF | change) == bound


@pytest.mark.parametrize("cost_unit", [[1, 1], [1, 10**17], [1, 10**299]], ids=["whole", "over 64 bits", "finest"])
def test_reads_and_transit_are_exact_in_any_unit(cost_unit):
    instance = rpl.loads("""minimize storage=1 read=1
        node top capacity=100 cost=0 { node edge capacity=0 latency=2 transit=1 requests=100 }""")
    assert bound_by_hardware(instance, PROOF | {"cost_unit": cost_unit}) == 300


@pytest.mark.parametrize(
    ("statements", "about", "bound"),
    [
        ("scenario busy  scenario quiet growth=0.5", {"scenario": "busy"}, 80),
        ("scenario busy  scenario quiet growth=0.5", {"scenario": "quiet"}, 55),
        ("client c parent=edge requests=1 qos=0  budget late=0.5", {"late": True}, 80),
    ],
)
def test_a_proof_may_be_about_one_scenario_or_leave_out_late_requests(statements, about, bound):
    instance = rpl.loads(f"{HALF_FULL} {statements}")
    proof = PROOF | about | {"kind": "hardware"}
    claim = {"format": "rpl-certificate/1", "policy": "multiple", "status": "unknown", "proof": proof}
    assert rpl.verify(instance, claim | {"lower_bound": bound}).lower_bound == bound
    assert "establishes a lower bound" in rpl.verify(instance, claim | {"lower_bound": bound + 1}).reason


@pytest.mark.parametrize(
    "defect",
    [
        {"version": 2},
        {"offsets": [1, 2]},
        {"offsets": [0, 2, 1]},
        {"offsets": [0, "2"]},
        {"offsets": list(range(2000))},
        {"grain": 0},
        {"most_price": -1},
        {"most_price": 10**9},
        {"space_unit": [0, 1]},
        {"scenario": "noon"},
        {"late": True},
    ],
    ids=lambda defect: str(defect)[:30],
)
def test_a_malformed_proof_is_rejected(defect):
    with pytest.raises(Rejected):
        bound_by_hardware(rpl.loads(HALF_FULL), PROOF | defect)


def test_a_few_costly_sites_are_proved_optimal_and_a_forged_bound_fails():
    certificate = json.loads(
        rpl.certify(instance := appliances(), "multiple", proof="fronts").to_json(), parse_float=str
    )
    assert (certificate["status"], certificate["proof"]["kind"]) == ("optimal", "hardware")
    claim = {key: certificate[key] for key in ("format", "policy", "proof")} | {"status": "unknown"}
    assert rpl.verify(instance, claim | {"lower_bound": certificate["cost"]}).lower_bound == certificate["cost"]
    assert "establishes a lower bound" in rpl.verify(instance, claim | {"lower_bound": certificate["cost"] + 1}).reason
