import shlex
from dataclasses import replace
from itertools import product

import pytest
from click.testing import CliRunner

from replica_dsl import solve
from replica_dsl.cli import main
from replica_dsl.language import loads
from replica_dsl.study.generator import ATTACHMENTS, DEMANDS, SHAPES, Recipe, generate
from replica_solvers.methods import EXTENDED
from replica_solvers.model import UNLIMITED, Feature, features_of


def rpl_generate(options):
    return CliRunner().invoke(main, ["generate", *shlex.split(options)])


def hosts(instance):
    return {client.parent for client in instance.clients}


@pytest.mark.parametrize(("shape", "attach"), list(product(SHAPES, ATTACHMENTS)))
def test_every_shape_has_the_size_and_the_hosts_asked_for(shape, attach):
    instance = generate(Recipe(size=200, node_share=0.1, shape=shape, attach=attach))
    childless = {node.name for node in instance.nodes} - {node.parent for node in instance.nodes}
    assert (len(instance.nodes), len(instance.clients)) == (20, 180)
    assert hosts(instance) == childless if attach == "leaves" else hosts(instance) > childless


@pytest.mark.parametrize(("shape", "parents"), [("chain", "0 1 2 3 4"), ("star", "0 0 0 0 0"), ("binary", "0 0 1 1 2")])
def test_the_regular_shapes(shape, parents):
    nodes = generate(Recipe(size=30, shape=shape)).nodes
    assert [node.parent for node in nodes[1:]] == [f"n{parent}" for parent in parents.split()]


@pytest.mark.parametrize("demand", DEMANDS)
@pytest.mark.parametrize("objects", [0, 3])
def test_the_load_is_exact_and_every_client_asks(demand, objects):
    instance = generate(Recipe(load=0.37, demand=demand, heterogeneity=0.5, objects=objects))
    asked = [sum(c.for_object(kind.name).requests for kind in instance.object_types) for c in instance.clients]
    capacities = [node.capacity for node in instance.nodes]
    assert sum(asked) == round(0.37 * sum(capacities))
    assert min(asked) >= 1
    assert (max(asked) - min(asked) <= 1) == (demand == "equal")
    assert 500 <= min(capacities) < max(capacities) <= 1500


@pytest.mark.parametrize("node_share", [0, 0.5, 1])
@pytest.mark.parametrize("load", [0, 0.001, 5])
def test_the_smallest_tree_has_a_node_and_a_client(node_share, load):
    instance = generate(Recipe(size=2, node_share=node_share, load=load, qos=1, bandwidth=1, pinned=1))
    assert [client.requests for client in instance.clients] == [load * 1000]


def test_limits_change_nothing_else():
    plain = Recipe(heterogeneity=0.3, latency=4)
    limited = generate(replace(plain, qos=0.5, bandwidth=0.5))
    assert features_of(limited) == {Feature.QOS, Feature.BANDWIDTH}
    assert tuple(replace(v, qos=UNLIMITED, bandwidth=UNLIMITED) for v in limited.vertices) == generate(plain).vertices


def test_the_tightest_qos_leaves_only_the_parent():
    instance = generate(Recipe(qos=1, load=0.1))
    assert {replica.node for replica in solve(instance, "multiple", method="ubcf").replicas} == hosts(instance)


def test_the_tightest_bandwidth_is_just_what_multiple_needs():
    recipe = Recipe(load=0.7, seed=2)
    tight = generate(replace(recipe, bandwidth=1))
    assert solve(tight, method="mg").placement == solve(generate(recipe), method="mg").placement is not None
    for node in tight.nodes[1:]:
        if node.bandwidth:
            narrower = tuple(replace(v, bandwidth=v.bandwidth - 1) if v is node else v for v in tight.vertices)
            assert solve(replace(tight, vertices=narrower), method="mg").placement is None


def test_the_file_has_every_extension_and_its_header_writes_it_again():
    options = "--objects 2 --read 0.25 --write 3 --updates steiner --service 2 --pinned 0.2 --qos 0.3 --bandwidth 0.4"
    text = rpl_generate(f"{options} --policy Upwards --seed 7").stdout
    instance = loads(text)
    assert features_of(instance) == EXTENDED
    assert instance.root.pinned
    assert sum(node.pinned for node in instance.nodes) == 4
    assert rpl_generate(text.splitlines()[0].removeprefix("# rpl generate")).stdout == text
    assert loads(rpl_generate(f"{options} --policy upwards --seed 8").stdout) != instance


def test_a_seed_means_the_same_tree_on_every_python():
    instance = generate(Recipe(size=8, node_share=0.5, heterogeneity=0.5, capacity=10, load=0.5))
    drawn = [(vertex.parent, vertex.requests or vertex.capacity) for vertex in instance.vertices]
    assert drawn == [(None, 9), ("n0", 7), ("n0", 15), ("n0", 8), ("n1", 5), ("n2", 5), ("n3", 2), ("n3", 8)]


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ("--size 1", "--size"),
        ("--load nan", "not a number"),
        ("--qos 1.5", "--qos"),
        ("--read much", "--read"),
        ("--size 2000000 --objects 10", "limit"),
        ("--capacity 1000000000000 --load 1000", "limit"),
    ],
)
def test_bad_options_are_refused(options, reason):
    refusal = rpl_generate(options)
    assert (refusal.exit_code, refusal.stdout) == (2, "")
    assert reason in refusal.stderr
