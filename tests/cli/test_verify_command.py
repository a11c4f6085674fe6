import json

import pytest
import z3

from tests.cli.command_line import OVERLOADED, TUTORIAL, rpl


def test_a_small_tree_gets_both_verdicts():
    done = rpl("verify", TUTORIAL)
    assert done.exit_code == 0
    assert done.stdout.splitlines() == [
        "Verified under upwards: optimal, at cost 280.",
        "  ✓ The placement meets every constraint, and costs 280.",
        "  ✓ The front proof shows that no placement costs less than 280.",
        "  ✓ Z3 finds that no placement costs less than 280.",
    ]


@pytest.mark.parametrize("proof", ["fronts", "z3"])
@pytest.mark.parametrize(("file", "status"), [(TUTORIAL, "optimal"), (OVERLOADED, "infeasible")])
def test_a_saved_certificate_is_checked_again(tmp_path, file, status, proof):
    assert rpl("verify", file, "--proof", proof, "--output", tmp_path / "c.json").exit_code == 0
    done = rpl("verify", file, tmp_path / "c.json", "--json")
    verdict = json.loads(done.stdout)
    assert (done.exit_code, verdict["verified"], verdict["status"], verdict["proofs"]) == (0, True, status, [proof])


def test_a_saved_result_is_valid_and_no_more_until_z3_is_asked():
    result = rpl("solve", TUTORIAL, "--json").stdout
    done = rpl("verify", TUTORIAL, "-", stdin=result)
    assert done.exit_code == 0
    assert done.stdout.startswith("Valid under upwards, at cost 280; optimality was not proved.")
    assert "optimal, at cost 280" in rpl("verify", TUTORIAL, "-", "--proof", "z3", stdin=result).stdout


def test_a_certificate_that_says_optimal_and_has_no_proof_is_rejected():
    certificate = json.loads(rpl("verify", TUTORIAL, "--output", "-").stdout)
    del certificate["proof"]
    done = rpl("verify", TUTORIAL, "-", "--json", stdin=json.dumps(certificate))
    assert (done.exit_code, json.loads(done.stdout)["verified"]) == (1, False)


def test_another_policy_gets_a_warning_and_fails_a_strict_check():
    certificate = rpl("verify", TUTORIAL, "--policy", "multiple", "--output", "-").stdout
    done = rpl("verify", TUTORIAL, "-", stdin=certificate)
    assert done.exit_code == 0
    assert done.stderr.startswith("warning: The file says upwards; the certificate is for multiple.")
    assert rpl("verify", TUTORIAL, "-", "--strict", stdin=certificate).exit_code == 1
    done = rpl("verify", TUTORIAL, "-", "--strict", "--policy", "multiple", stdin=certificate)
    assert (done.exit_code, done.stderr) == (0, "")


def test_a_strict_check_passes_only_what_is_proved():
    assert rpl("verify", TUTORIAL, "--strict").exit_code == rpl("verify", OVERLOADED, "--strict").exit_code == 0
    result = rpl("solve", TUTORIAL, "--json").stdout
    assert rpl("verify", TUTORIAL, "-", "--strict", stdin=result).exit_code == 1
    assert rpl("verify", TUTORIAL, "-", "--strict", "--proof", "z3", stdin=result).exit_code == 0
    with_writes = """minimize storage=1 write=1
        node r capacity=1 writes=1 { node s capacity=1 requests=1  node t capacity=1 requests=1 }"""
    assert rpl("verify", "-", "--proof", "fronts", stdin=with_writes).exit_code == 0
    assert rpl("verify", "-", "--proof", "fronts", "--strict", stdin=with_writes).exit_code == 3


def test_broken_constraints_are_listed_with_their_lines():
    shares = [{"client": "louvre", "node": "origin", "requests": 80}]
    done = rpl("verify", OVERLOADED, "-", stdin=json.dumps({"replicas": [{"node": "origin"}], "assignment": shares}))
    assert done.exit_code == 1
    assert done.stdout.replace(str(OVERLOADED), "FILE").splitlines() == [
        "Rejected under closest: the placement breaks 3 constraints.",
        "  ✗ FILE:6: La Défense makes 45 requests, and 0 are served",
        "  ✗ FILE:9: annecy makes 60 requests, and 0 are served",
        "  ✗ FILE:4: the link from paris to origin carries 80, over its bandwidth of 20",
    ]


@pytest.mark.parametrize(
    ("document", "options", "code"),
    [
        ('{"status": "infeasible"}', [], 1),
        ('{"status": "infea', [], 2),
        ('{"status": "infeasible"}', ["--proof", "fronts"], 2),
        ('{"status": "infeasible"}', ["--output", "-"], 2),
        ('{"status": "infeasible", "proof": {"kind": "z3"}}', ["--time-limit", 0], 3),
    ],
)
def test_rejected_refused_and_undecided_have_their_own_exit_codes(document, options, code):
    assert rpl("verify", OVERLOADED, "-", *options, stdin=document).exit_code == code


@pytest.mark.parametrize("file", [TUTORIAL, OVERLOADED])
def test_the_formula_of_a_true_claim_is_unsatisfiable(file):
    solver = z3.Solver()
    solver.from_string(rpl("verify", file, "--proof", "fronts", "--smtlib", "-").stdout)
    assert solver.check() == z3.unsat


def test_the_formula_of_a_placement_that_can_be_bettered_is_satisfiable():
    dearer = rpl("solve", TUTORIAL, "--policy", "closest", "--json").stdout
    solver = z3.Solver()
    solver.from_string(rpl("verify", TUTORIAL, "-", "--policy", "upwards", "--smtlib", "-", stdin=dearer).stdout)
    assert solver.check() == z3.sat
