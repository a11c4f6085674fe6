import random
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import replica_dsl as rpl
from replica_dsl.answers.fixed_plan import FixedPlan
from replica_dsl.questions.planning.assessing import assess_plan
from replica_solvers.control.clock import Clock
from replica_solvers.model import UNLIMITED, Client, Instance, Node, ObjectType, Policy, ServerCount, Status
from replica_solvers.problem import routes
from tests.choices import choices
from tests.exhaustive import fixed_cost, least_read, optimum
from tests.planning.references import fewest_unserved, unserved_by_max_flow
from tests.profiles import examples
from tests.strategies import EXTENSIONS, LIMITS, instances, policies
from tests.tuning import tuned

THOUSANDTH = Fraction(1, 1000)


def random_plan(instance, rng):
    """Its replicas, each site's capacity, and its storage cost."""
    kinds = [kind.name for kind in instance.object_types]
    replicas = {(n.name, k) for n in instance.nodes for k in kinds if n.for_object(k).pinned or rng.random() < 0.75}
    price = sum(instance.by_name[name].for_object(kind).cost for name, kind in replicas)
    servers, capacities = [], {}
    for node in (node for node in instance.nodes if any(name == node.name for name, _ in replicas)):
        capacities[node.name], price = node.capacity, price + node.setup
        if node.slots is not None:
            server = rng.choice(instance.servers)
            servers.append(ServerCount(node.name, server.name, count := node.most_servers(server.name)))
            capacities[node.name] = count and count * server.capacity
            price += (count - node.free_servers(server.name)) * server.cost
    return FixedPlan.of(replicas, servers), replicas, capacities, price


def without(site, replicas):
    return {replica for replica in replicas if replica[0] != site}


def assert_agrees_with_brute_force(instance, policy, rng, exactly=True):
    plan, replicas, capacities, price = random_plan(instance, rng)
    found = assess_plan(instance, plan, policy, Clock(60))
    read = least_read(instance, policy, replicas, capacities)
    assert found.storage_cost == price
    if read is None or found.violations:
        assert found.status is Status.INFEASIBLE or (not exactly and found.status is Status.UNKNOWN)
        assert found.cost is None
    elif exactly:
        assert found.cost_exact
        assert found.cost == fixed_cost(instance, replicas, price) + instance.objective.read * read
    if read is None:
        at_least, at_most, _ = found.unserved
        assert at_least <= fewest_unserved(instance, policy, replicas, capacities) <= at_most
        assert found.unserved.exact or not exactly
    assert {row.node for row in found.failures} == set(capacities)
    for site, unserved, at_least, exact in found.failures:
        assert at_least <= fewest_unserved(instance, policy, without(site, replicas), capacities) <= unserved
        assert exact == (at_least == unserved)
        assert exact or not exactly
    return found, replicas, capacities


@examples(0.3)
@given(instances((*LIMITS, *EXTENSIONS, "slots", "setup"), most_nodes=4, most_clients=4), policies, choices())
def test_cost_failures_and_optimum_are_those_of_a_brute_force(instance, policy, rng):
    found, *_ = assert_agrees_with_brute_force(instance, policy, rng)
    assert found.optimum == optimum(instance, policy)
    assert bool(found.changes) == (found.optimum not in (None, found.cost))


@examples(0.25)
@given(instances((*LIMITS, "object"), most_nodes=4, most_clients=4), policies, choices())
def test_with_no_exact_search_a_figure_is_a_true_bound_and_says_so(instance, policy, rng):
    with tuned(most_exact_routes=0):
        assert_agrees_with_brute_force(instance, policy, rng, exactly=False)


@examples(0.25)
@given(
    instances((*LIMITS, "object", "service", "slots"), most_nodes=4, most_clients=4),
    st.sampled_from([Policy.CLOSEST, Policy.UPWARDS]),
    choices(),
)
def test_the_growth_is_served_and_a_thousandth_more_is_not(instance, policy, rng):
    plan, replicas, capacities, _ = random_plan(instance, rng)
    found = assess_plan(instance, plan, policy, Clock(60))

    def serves(growth):
        return least_read(rpl.override(instance, growth=growth), policy, replicas, capacities) is not None

    assert found.growth_exact
    assert serves(10**6 if found.growth is None else found.growth)
    assert found.growth is None or not serves(found.growth + THOUSANDTH)


def large_instance(seed, limit):
    rng = random.Random(seed)
    nodes = [Node(name="n0", capacity=300, cost=1)]
    for number in range(1, 25):
        bandwidth = rng.randint(20, 150) if limit == "bandwidth" else UNLIMITED
        parent, capacity = rng.choice(nodes).name, rng.randint(10, 90)
        nodes.append(Node(name=f"n{number}", parent=parent, capacity=capacity, cost=1, bandwidth=bandwidth))
    qos = [UNLIMITED] if limit == "bandwidth" else [3, 4, 6, UNLIMITED]
    clients = [
        Client(name=f"c{number}", parent=rng.choice(nodes).name, requests=rng.randint(1, 6), qos=rng.choice(qos))
        for number in range(60)
    ]
    objects = tuple(ObjectType(f"t{share}", share=share) for share in (1, 2)) if limit == "objects" else ()
    return Instance((*nodes, *clients), objects=objects)


@pytest.mark.parametrize("limit", ["bandwidth", "qos", "objects"])
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.slow
def test_under_multiple_the_figures_are_those_of_a_maximum_flow(seed, limit):
    instance = large_instance(seed, limit)
    plan, replicas, capacities, _ = random_plan(instance, random.Random(seed))
    found = assess_plan(instance, plan, Policy.MULTIPLE, Clock(60), gap=1)
    assert (found.status is Status.FEASIBLE) == (unserved_by_max_flow(instance, replicas, capacities) == 0)
    for site, unserved, _, exact in found.failures:
        rest = {name: capacity for name, capacity in capacities.items() if name != site}
        assert (unserved, exact) == (unserved_by_max_flow(instance, without(site, replicas), rest), True)

    def unserved_at(thousandths, lifted=()):
        vertices = tuple(
            replace(v, requests=v.requests * thousandths, bandwidth=1000 * v.bandwidth) for v in instance.vertices
        )
        larger = {name: 10**9 if name in lifted else 1000 * capacity for name, capacity in capacities.items()}
        return unserved_by_max_flow(replace(instance, vertices=vertices), replicas, larger)

    growth = int(1000 * found.growth)
    assert found.growth_exact
    assert unserved_at(growth) == 0 < unserved_at(growth + 1)
    others = set(capacities) - {row.vertex for row in found.bottlenecks if row.key == "capacity"}
    assert unserved_at(growth + 1, lifted=others) > 0  # the bottlenecks alone stand in the way


CACHES = """server small capacity=20 cost=14 disk=3
    server large capacity=60 cost=30 disk=9
    node origin capacity=40 cost=0 pinned=true {
      node east slots=2 setup=5 bandwidth=30 { client a requests=35  client b requests=15 }
      node west slots=2 setup=5 installed.small=1 requests=18
    }"""


def plan_of(**servers):
    rows = [ServerCount(node, server, count) for node, mix in servers.items() for server, count in mix.items()]
    return FixedPlan.of(((node, None) for node in ["origin", *servers]), rows)


def assessed(plan, *settings, policy=Policy.MULTIPLE, seconds=60):
    return assess_plan(rpl.override(rpl.loads(CACHES), *settings), plan, policy, Clock(seconds))


def test_the_changes_lead_to_the_optimum():
    found = assessed(plan_of(east={"large": 2}))
    assert (found.cost, found.optimum, found.optimum_status) == (65, 24, Status.OPTIMAL)
    assert [row[:4] for row in found.changes] == [
        ("east", "resize", {"large": 2}, {"small": 1}),
        ("west", "add", {}, {"small": 1}),
    ]


def test_a_link_can_be_what_gives_way():
    found = assessed(plan_of(east={"small": 1}, west={"large": 1}))
    assert found.growth == 1
    assert found.bottlenecks == (("east", "capacity", 20), ("east", "bandwidth", 30))


@pytest.mark.parametrize(
    ("setting", "rule"), [("budget sites=1", "budget"), ("budget storage=64", "budget"), ("slots=1", "slots")]
)
def test_a_plan_beyond_its_slots_or_budget_is_infeasible_though_it_serves_all(setting, rule):
    found = assessed(plan_of(east={"large": 2}), setting)
    assert (found.status, found.cost, found.storage_cost, found.unserved) == (Status.INFEASIBLE, None, 65, None)
    assert {violation.rule for violation in found.violations} == {rule}


def test_a_plan_beyond_a_disk_is_infeasible():
    found = assessed(plan_of(east={"large": 1}), "server large disk=0.5")
    assert (found.status, [violation.rule for violation in found.violations]) == (Status.INFEASIBLE, ["disk"])


def test_under_closest_the_loss_of_a_small_site_can_help():
    instance = rpl.loads("node r capacity=9 { node s capacity=1 { client a requests=5 } }")
    found = rpl.assess(instance, ["r", "s"], "closest")
    assert (found.status, found.unserved.at_most, found.growth) == (Status.INFEASIBLE, 4, Fraction("0.2"))
    assert [row[:2] for row in found.failures] == [("r", 4), ("s", 0)]


def test_numbers_beyond_a_double_stay_exact():
    text = "node r capacity=1e15 cost=1 { node s capacity=2e-9 { client a requests=1e15 client b requests=1e-9 } }"
    found = rpl.assess(rpl.loads(text), ["r", "s"], "multiple")
    assert (found.status, found.growth) == (Status.FEASIBLE, 1)
    assert [row[:2] for row in found.failures] == [("r", 10**15 - Fraction(1, 10**9)), ("s", Fraction(1, 10**9))]


def test_a_network_with_no_demand_needs_no_site():
    found = rpl.assess(rpl.loads("node r capacity=1"), [])
    assert (found.status, found.cost, found.growth, found.failures) == (Status.FEASIBLE, 0, None, ())


def test_with_no_time_the_failures_are_bounds():
    found = assessed(plan_of(east={"large": 2}), seconds=0)
    truth = {row.node: row.unserved for row in assessed(plan_of(east={"large": 2})).failures}
    assert not all(row.exact for row in found.failures)
    assert all(row.at_least <= truth[row.node] <= row.unserved for row in found.failures)


def test_under_upwards_a_tight_packing_is_found_or_ruled_out_without_z3():
    chain = "node a capacity=10 { node b capacity=10 { node c capacity=10 { %s } } }"
    for sizes, status in ([7, 3, 6, 4, 5, 5], Status.FEASIBLE), ([7, 7, 7, 7], Status.INFEASIBLE):
        clients = " ".join(f"client k{number} requests={size}" for number, size in enumerate(sizes))
        with tuned(most_exact_routes=0):
            assert rpl.assess(rpl.loads(chain % clients), ["a", "b", "c"], "upwards").status is status


def test_too_many_routes_are_refused(monkeypatch):
    monkeypatch.setattr(routes, "MOST_ENTRIES", 2)
    with pytest.raises(rpl.Unsupported, match="over the limit"):
        assessed(plan_of(east={"large": 2}))


BOXES = """policy multiple
    server edge capacity=60 disk=10 cost=20
    object hot share=0.8 space=10
    object tail share=0.2 space=40
    node origin capacity=%s cost=0 pinned=true { node lyon slots=2 requests=100 }"""


@pytest.mark.parametrize(
    ("origin", "status", "cost", "unserved"), [(50, "feasible", 20, None), (30, "infeasible", None, (10, 10, 100))]
)
def test_the_contents_of_a_plan_that_lists_hardware_alone_are_chosen(tmp_path, origin, status, cost, unserved):
    (path := tmp_path / "boxes.csv").write_text("node,server,count\nlyon,edge,1\n")
    found = rpl.assess(rpl.loads(BOXES % origin), path)
    assert (found.status, found.cost, found.unserved, found.contents_chosen) == (status, cost, unserved, True)
    assert found.plan.held["lyon"] == {"hot"}


def test_requests_that_take_no_capacity_need_no_server():
    text = "budget storage=0 object ping work=0 space=0 object film server s capacity=5 cost=10"
    instance = rpl.loads(f"{text} node root slots=1 requests.ping=100 requests.film=1")
    assert rpl.explain(instance, "multiple").unserved == (1, 1, 101)
