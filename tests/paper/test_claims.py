import json
from dataclasses import replace

import pytest
import z3

from replica_dsl import loads
from replica_dsl.research.paper import checks, figures
from replica_dsl.research.paper.claims import Scope, claims
from replica_dsl.research.paper.reductions import Premise, ThreePartition, TwoPartition
from replica_solvers.control.clock import Clock
from replica_solvers.heuristics import equal_servers
from replica_solvers.model import Policy
from replica_solvers.smt.assignment import AssignmentTerms
from tests.cli.command_line import rpl
from tests.exhaustive import optimum

SMALL = Scope(vertices=5, n=3, triples=2, numbers=3)
SMALLEST = ["--vertices", "2", "--most-n", "2", "--triples", "1", "--numbers", "2"]


def findings(words):
    return [claim.judged() for claim in claims(SMALL, Clock(60)) if words in claim.statement]


def verdicts(words):
    return [finding.verdict for finding in findings(words)]


def with_root_capacity(monkeypatch, capacity_for):
    nodes = TwoPartition.nodes

    def broken(reduction):
        root, *others = nodes(reduction)
        return [replace(root, capacity=capacity_for(reduction.total), cost=capacity_for(reduction.total)), *others]

    monkeypatch.setattr(TwoPartition, "nodes", broken)


def test_every_verdict_is_the_documented_one():
    done = rpl("claims", "--vertices", "4", "--most-n", "3", "--triples", "2", "--numbers", "3", "--json")
    document = json.loads(done.stdout)
    assert (done.exit_code, document["as_documented"]) == (0, True)
    assert [row["verdict"] for row in document["claims"]] == [
        *["holds"] * 5,
        "refuted",
        *["holds"] * 2,
        *["proved"] * 4,
    ]


def test_exhaustive_search_confirms_the_counterexample_to_the_conjecture():
    (finding,) = findings("Conjecture")
    instance = loads(finding.counterexample)
    assert len({node.capacity for node in instance.nodes}) == 1
    assert (optimum(instance, "upwards"), optimum(instance, "multiple")) == (5, 2)


def test_a_tree_that_meets_the_conjecture_does_not_refute_it(monkeypatch):
    monkeypatch.setattr("replica_dsl.research.paper.claims.COUNTEREXAMPLE_K", 3)
    assert findings("Conjecture")[0].is_surprise


def test_a_broken_reduction_makes_the_command_fail(monkeypatch):
    with_root_capacity(monkeypatch, lambda total: total / 2)
    done = rpl("claims", *SMALLEST)
    assert done.exit_code == 1
    assert "Not as documented" in done.stdout


def test_rounding_the_half_down_turns_a_no_into_a_yes(monkeypatch):
    with_root_capacity(monkeypatch, lambda total: total / 2 + 1)  # Z3 divides integers with rounding
    forward, backward = findings("Theorem 3")
    assert (forward.verdict, backward.verdict) == ("proved", "refuted")
    assert sum(map(int, backward.evidence.partition("false for")[2].split())) % 2 == 1


def test_theorem_2_needs_its_bounds_on_the_numbers(monkeypatch):
    premises = ThreePartition.premises
    monkeypatch.setattr(
        ThreePartition, "premises", lambda self: (p for p in premises(self) if "B/4" not in p.statement)
    )
    assert verdicts("Theorem 2") == ["proved", "refuted"]


@pytest.mark.parametrize(
    ("policy", "expected"), [(Policy.CLOSEST, ["refuted", "refuted"]), (Policy.MULTIPLE, ["proved", "refuted"])]
)
def test_theorem_2_is_false_under_another_policy(monkeypatch, policy, expected):
    monkeypatch.setattr(ThreePartition, "policies", (policy,))
    assert verdicts("Theorem 2") == expected


def test_the_proofs_rest_on_the_encoding_of_the_product(monkeypatch):
    monkeypatch.setattr(AssignmentTerms, "_server_capacity", lambda _: ())
    assert verdicts("Theorem 3") == ["proved", "refuted"]


def test_a_vacuous_proof_is_not_accepted(monkeypatch):
    monkeypatch.setattr(TwoPartition, "premises", lambda self: [Premise(self.total < self.total, "impossible")])
    assert [(each.verdict, "vacuous" in each.evidence) for each in findings("Theorem 3")] == [("refuted", True)] * 2


def test_unknown_is_not_a_proof(monkeypatch):
    monkeypatch.setattr(z3.Solver, "check", lambda *_: z3.unknown)
    assert verdicts("Theorem 2") == ["undecided", "undecided"]


def test_three_pass_without_its_second_pass_is_caught(monkeypatch):
    def only_the_root(tree, flow, replicas):
        if 0 not in replicas and flow[0]:
            replicas.add(0)
            flow[0] = 0
        return ()

    monkeypatch.setattr(equal_servers, "pass_2", only_the_root)
    (finding,) = findings("Theorem 1")
    assert finding.verdict == "refuted"
    assert optimum(loads(finding.counterexample), "multiple") is not None


def test_policies_out_of_order_are_caught(monkeypatch):
    solve = checks.solve_checked
    swapped = dict(zip(Policy, reversed(Policy), strict=True))
    monkeypatch.setattr(
        checks, "solve_checked", lambda instance, policy, *more: solve(instance, swapped[policy], *more)
    )
    assert verdicts("no less than") == ["refuted"]


def test_a_figure_that_misses_its_formula_is_caught(monkeypatch):
    figure_2 = figures.figure_2
    monkeypatch.setattr(figures, "figure_2", lambda n: figure_2(n + 1))
    assert findings("n + 2 replicas")[0].evidence == "under closest the optimum is 5, not 4"


def test_with_no_time_every_claim_is_undecided():
    done = rpl("claims", "--time-limit", "0", "--json")
    assert done.exit_code == 3
    assert {row["verdict"] for row in json.loads(done.stdout)["claims"]} == {"undecided"}
