"""Networks with servers, disks, titles and a budget, and placements that are worked out by hand."""

from fractions import Fraction

from replica_dsl.answers.checked import CheckedResult
from replica_dsl.checker.cost import cost_terms
from replica_dsl.checker.design import violations
from replica_dsl.language import loads
from replica_solvers.model import (
    Assignment,
    Budget,
    Client,
    Failover,
    Instance,
    Node,
    Objective,
    ObjectType,
    Placement,
    Policy,
    Replica,
    ServerCount,
    ServerType,
    Status,
)

NETWORK = Instance(
    (
        Node(name="origin", capacity=100, pinned=True, overrides={"news": {"service": 3}}),
        Node(name="lyon", parent="origin", slots=3, installed={"medium": 1}, setup=8, cost=Fraction("0.5"), latency=5),
        Client(name="annecy", parent="lyon", requests=40, latency=2, bandwidth=80),
        Client(name="vienne", parent="lyon", requests=10, latency=Fraction("0.5")),
        Node(name="lille", parent="origin", slots=1, requests=10, latency=4),
    ),
    objects=(ObjectType("film", space=4, share=Fraction("0.75")), ObjectType("news", share=Fraction("0.25"))),
    objective=Objective(storage=2),
    servers=(ServerType("small", 10, 14, 2), ServerType("medium", 20, 27, 3)),
    budget=Budget(storage=50, sites=2),
)
PLACEMENT = Placement(
    (
        Replica("origin", Fraction("7.5"), "film"),
        Replica("origin", 15, "news"),
        Replica("lyon", Fraction("37.5"), "film"),
    ),
    (
        Assignment("annecy", "lyon", 30, "film"),
        Assignment("vienne", "lyon", Fraction("7.5"), "film"),
        Assignment("lille", "origin", Fraction("7.5"), "film"),
        Assignment("annecy", "origin", 10, "news"),
        Assignment("vienne", "origin", Fraction("2.5"), "news"),
        Assignment("lille", "origin", Fraction("2.5"), "news"),
    ),
    (ServerCount("lyon", "medium", 2),),
)


def result_of(instance=NETWORK, placement=PLACEMENT):
    terms = cost_terms(instance, placement)
    found = {"policy": Policy.MULTIPLE, "method": "auto", "status": Status.FEASIBLE, "cost": terms.total}
    return CheckedResult(**found, placement=placement, instance=instance, terms=terms)


def catalogue(edges, titles=50):
    """Each edge sends one request for each title, and serves the first two fifths of them. The origin has all."""
    names, cached = [f"t{rank}" for rank in range(titles)], -(-2 * titles // 5)
    lines = ["server box capacity=25 disk=45 cost=7", "node origin capacity=unlimited cost=0 pinned=true"]
    lines += [f"object {name} space=2" for name in names]
    lines += [f"node e{edge} parent=origin slots=2 requests=1" for edge in range(edges)]
    sites = [f"e{edge}" for edge in range(edges)]
    replicas = [Replica("origin", edges * (rank >= cached), name) for rank, name in enumerate(names)]
    replicas += [Replica(site, 1, name) for site in sites for name in names[:cached]]
    rows = [Assignment(s, s if rank < cached else "origin", 1, name) for s in sites for rank, name in enumerate(names)]
    servers = [ServerCount(site, "box", 1) for site in sites]
    return result_of(loads("\n".join(lines)), Placement(tuple(replicas), tuple(rows), tuple(servers)))


# Under Closest the pins decide everything. By day lyon serves 30 and lille 5; by night, 10 and 40. hub is a spare.
HOURS = loads(
    """
    policy closest
    units requests=Gbps latency=ms cost=EUR
    scenario day weight=3
    scenario night
    survive site
    budget late=0.5
    default node pinned=true cost=1
    node origin capacity=100 protected=true {
      node hub capacity=30 latency=5 {
        node lyon capacity=30 latency=2 bandwidth=40 {
          client annecy requests@day=30 requests@night=10 latency=1 qos=1 transit=2
        }
      }
      node lille capacity=50 latency=4 bandwidth=50 {
        client douai requests@day=5 requests@night=40 latency=3 qos=3
      }
      client far requests=10 latency=9 qos=8
    }
    """
)


# The town's requests go sideways to a. If a is lost they go on to b, against the direction in which the file has it.
SIDEWAYS = """reach anywhere
survive site
node top capacity=0 {
  node a latency=10 capacity=20 requests=1
  node b latency=10 capacity=20 requests=2
  node c latency=10 capacity=0 { client town requests=4 qos=9 }
}
link a to=c latency=2 bandwidth=10 transit=3
link b to=a latency=1 bandwidth=8
"""


def sideways():
    instance = loads(SIDEWAYS)
    sent = Assignment("town", "a", 4), Assignment("a", "a", 1), Assignment("b", "b", 2)
    moved = {"a": (Assignment("town", "b", 4), Assignment("a", "b", 1)), "b": (Assignment("b", "a", 2),)}
    failovers = tuple(Failover(node=node, scenario=None, assignment=rows) for node, rows in moved.items())
    placement = Placement((Replica("a", 5), Replica("b", 2)), sent, failovers=failovers)
    assert not violations(instance, Policy.CLOSEST, placement)
    terms = cost_terms(instance, placement)
    found = {"placement": placement, "terms": terms, "cost": terms.total}
    return CheckedResult(policy=Policy.CLOSEST, method="hand", status=Status.FEASIBLE, instance=instance, **found)
