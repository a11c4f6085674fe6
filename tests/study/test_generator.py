import hashlib
import inspect
import shlex
from dataclasses import replace
from itertools import product
from random import Random
from unittest import mock

import numpy as np
import pytest
from click.testing import CliRunner

import replica_dsl as rpl
from replica_dsl import solve
from replica_dsl.checker.placement import violations
from replica_dsl.cli import main
from replica_dsl.language import analyse, loads
from replica_dsl.research.study import equipment
from replica_dsl.research.study.generator import generate
from replica_dsl.research.study.recipe import ATTACHMENTS, DEMANDS, SHAPES, Recipe
from replica_solvers.model import UNLIMITED, Assignment, Feature, Placement, Policy, Replica, ServerCount, features_of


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
    assert features_of(instance) == {"qos", "bandwidth", "pinned", "read", "write", "service", "object"}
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
        ("--size 2000000 --objects 10", "--size × --objects is over the limit"),
        ("--size 20000 --titles 1000", "--size × --titles is over the limit"),
        ("--objects 2 --titles 2", "choose one"),
        ("--slots 2", "--slots needs --servers"),
        ("--disk 0.5", "--disk needs --titles or --objects"),
        ("--servers 21", "--servers"),
        ("--capacity 1000000000000 --load 1000", "limit"),
    ],
)
def test_bad_options_are_refused(options, reason):
    refusal = rpl_generate(options)
    assert (refusal.exit_code, refusal.stdout) == (2, "")
    assert reason in refusal.stderr


@pytest.mark.parametrize(
    ("options", "digest"),
    [
        ("", "0ab1c7069eb90b98"),
        (
            "--size 300 --seed -5 --load 1 --shape hubs --demand pareto --heterogeneity 50% --attach anywhere"
            " --node-share 0.33",
            "fcf8dc9c6542f511",
        ),
        (
            "--objects 3 --read 0.25 --write 3 --updates steiner --service 2 --pinned 0.2 --qos 0.3 --bandwidth 0.4"
            " --policy Upwards --latency 7",
            "c894ce1bb852d9fa",
        ),
        ("--shape deep --demand exponential --capacity 17 --qos 1 --bandwidth 0 --read 0", "d77e9a255170eb04"),
    ],
)
def test_the_files_are_those_of_the_first_release(options, digest):
    assert hashlib.sha256(rpl_generate(options).stdout_bytes).hexdigest().startswith(digest)


def test_the_function_has_the_options_and_the_trees_of_the_command():
    parameters = inspect.signature(rpl.generate).parameters
    assert {name: each.default for name, each in parameters.items()} == vars(Recipe())
    tree = rpl.generate(np.int64(40), seed=3.0, load=np.float32(0.4), read=0.1, policy="Multiple", shape="Hubs")
    assert tree == loads(rpl_generate("--size 40 --seed 3 --load 0.4 --read 0.1 --policy multiple --shape hubs").stdout)


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"size": 1}, "`size` must be between 2 and 2,000,000, not 1"),
        ({"size": 2.5}, "`size` must be a whole number"),
        ({"size": float("inf")}, "`size` must be a whole number"),
        ({"seed": True}, "`seed` must be a whole number"),
        ({"load": float("nan")}, "`load` must be a number"),
        ({"qos": "0.5"}, "`qos` must be a number"),
        ({"qos": 10**400}, "`qos` must be between 0 and 1"),
        ({"read": -1}, "`read` cannot be used.*negative"),
        ({"shape": "ring"}, "`shape` must be one of random, hubs"),
        ({"zipf": 1}, "`zipf` needs `titles`"),
    ],
)
def test_the_function_names_a_bad_argument(options, reason):
    with pytest.raises(rpl.InputError, match=reason):
        rpl.generate(**options)


def test_a_catalogue_follows_zipf_and_leaves_the_tree_as_it_was():
    options = "--titles 300 --zipf 1 --servers 3 --installed 0.5 --setup 9 --disk 0.2 --budget-sites 0.5"
    text = rpl_generate(options).stdout
    analysis = analyse(text)
    instance, shares = analysis.instance, [kind.share for kind in analysis.instance.objects]
    assert analysis.diagnostics == ()
    assert features_of(instance) == {"object", "server", "slots", "installed", "setup", "disk", "budget"}
    assert sum(shares) == 1
    assert [round(shares[0] / shares[rank - 1]) for rank in (2, 10, 100)] == [2, 10, 100]
    assert instance.clients == rpl.generate().clients
    assert rpl_generate(text.splitlines()[0].removeprefix("# rpl generate")).stdout == text


@pytest.mark.parametrize("seed", range(40))
def test_a_tree_with_equipment_has_a_placement_under_the_strictest_policy(seed):
    rng = Random(seed)
    options = {
        name: rng.choice([0, 0.3, 1]) for name in ("qos", "bandwidth", "pinned", "budget_sites", "budget_storage")
    }
    options |= rng.choice([{"titles": 6, "disk": 0.4}, {"objects": 3, "disk": 0.5}, {"titles": 2}, {"budget_sites": 1}])
    options |= rng.choice([{}, {"servers": 3, "installed": 0.5, "setup": 50}])
    recipe = Recipe(size=40, seed=seed, load=rng.choice([0.2, 0.9]), heterogeneity=0.5, service=2, latency=3, **options)
    with mock.patch.object(equipment, "reference_placement", wraps=equipment.reference_placement) as placing:
        instance = generate(recipe)
    needs = equipment.reference_placement(*placing.call_args.args)
    assert violations(instance, Policy.CLOSEST, placement_of(instance, needs)) == []


def placement_of(instance, needs):
    """Each site holds its first objects on the cheapest servers of one type, and takes all that reaches it."""
    loads = {(node, kind.name): 0 for node, need in needs.items() for kind in instance.object_types[: need.objects]}
    assignment, servers = [], []
    for client, kind in product(instance.clients, instance.object_types):
        node = client.parent
        if requests := client.for_object(kind.name).requests:
            while (node, kind.name) not in loads:
                node = instance.by_name[node].parent
            loads[node, kind.name] += requests
            assignment.append(Assignment(client.name, node, requests, kind.name))
    for node, need in needs.items():
        fitting = [
            (count * server.cost, server.name, count)
            for server, count in product(instance.servers, range(1, 1 + (instance.by_name[node].slots or 0)))
            if count * server.capacity >= need.load and count * server.disk >= need.space
        ]
        servers += [ServerCount(node, *min(fitting)[1:])] if fitting else []
    return Placement([Replica(node, load, kind) for (node, kind), load in loads.items()], assignment, servers)
