"""The cases that the pages on the internals work by hand are what the code does."""

import json
import re
from pathlib import Path

import replica_dsl as rpl
from replica_dsl.checker.multipliers import bound_by_multipliers
from replica_solvers.control.clock import Options
from replica_solvers.model import Policy
from replica_solvers.problem.search import Search

ROOT = Path(__file__).parents[1]


def page(name):
    return (ROOT / "docs" / f"{name}.md").read_text("utf-8")


def blocks(name, language):
    return [body for kind, body in re.findall(r"^```(\w*)\n(.*?)^```", page(name), re.M | re.S) if kind == language]


def test_the_fronts_of_the_worked_tree_are_the_engine_s_and_its_proof():
    proof = json.loads(rpl.certify(rpl.loads(blocks("engine", "")[0])).to_json())["proof"]
    assert proof == json.loads(blocks("certificates", "json")[0])
    top, left, right = proof["objects"][0]["rounds"][0]["nodes"]
    shown = re.findall(r"^\| `\w+` \| [^|]+ \| (\([^|]+\)) \|", page("engine"), re.M)
    assert shown == [", ".join(str(tuple(label)) for label in front) for front in left + right + top]


def test_the_multipliers_of_the_worked_catalogue_prove_its_optimum():
    instance = rpl.loads(blocks("methods", "")[0])
    assert (
        bound_by_multipliers(instance, json.loads(blocks("certificates", "json")[1])) == rpl.solve(instance).cost == 12
    )


def test_the_example_of_a_method_places_replicas():
    names, search = {}, Search(rpl.loads("node a capacity=5 cost=2 requests=3"), Policy.CLOSEST, Options())
    exec(blocks("architecture", "python")[0], names)
    names["at_home"](search)
    assert search.result("at-home").cost == 2


def test_every_file_of_the_engine_and_of_the_catalogue_has_its_place_in_a_page():
    for folder, name in ("fronts", "engine"), ("lagrangian/catalogue", "methods"):
        files = {path.name for path in (ROOT / "solvers" / "replica_solvers" / folder).rglob("[a-z]*.py")}
        assert files == set(re.findall(r"(?<!\[)`(\w+\.py)`", page(name)))
