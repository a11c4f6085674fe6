from fractions import Fraction

import cvc5
import pytest
from hypothesis import given

from replica_solvers.control.clock import Options
from replica_solvers.model import Client, Instance, Node, ObjectType, Policy, Unsupported
from replica_solvers.smt import linear, refute, smtlib
from tests.exhaustive import optimum
from tests.profiles import examples
from tests.strategies import DESIGNS, EXTENSIONS, LIMITS, instances, policies


def cvc5_says(script):
    """The verdict of cvc5, which reads strictly by the standard and checks its own proof of an `unsat`."""
    solver = cvc5.Solver(cvc5.TermManager())
    for option in ("strict-parsing", "produce-proofs", "check-proofs"):
        solver.setOption(option, "true")
    parser = cvc5.InputParser(solver)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, script, "script")
    output = ""
    while not (command := parser.nextCommand()).isNull():
        output += command.invoke(solver, parser.getSymbolManager())
    return output.strip()


@examples(1 / 3)
@given(instances((*LIMITS, *EXTENSIONS, "slots", *DESIGNS), most_nodes=4, most_clients=3), policies)
def test_cvc5_confirms_the_optimum(instance, policy):
    best = optimum(instance, policy)
    assert cvc5_says(smtlib(instance, policy, best)) == "unsat"
    if best is not None:
        assert cvc5_says(smtlib(instance, policy, best + Fraction(1, 100))) == "sat"


@pytest.mark.parametrize("name", ["a\n(assert false)", "a\r(assert false)", "|", '"\\', "é\u2028\0", "replica_0_0"])
def test_no_name_breaks_the_file(name):
    vertices = (Node(name=name, capacity=1, cost=1), Client(name="c", parent=name, requests=1))
    script = smtlib(Instance(vertices, objects=(ObjectType(name),)), Policy.CLOSEST, None)
    assert script.isascii()
    assert cvc5_says(script) == "sat"


def test_a_formula_over_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(linear, "MOST_TERMS", 3)
    instance = Instance((Node(name="a", capacity=1, cost=1, requests=2),))
    with pytest.raises(Unsupported, match="limit"):
        smtlib(instance, Policy.CLOSEST, None)
    assert refute(instance, Policy.CLOSEST, None, Options()) is None
