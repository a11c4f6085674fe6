import pytest

from replica_dsl.language import loads
from replica_dsl.research.study.trace import three_pass_trace
from replica_solvers.model import Unsupported

TREE = """
default node capacity=10
node root {
  client big requests=9
  node left { client a requests=2 }
  node right { client b requests=13.5 }
}
"""


def test_the_trace_follows_the_flows_through_all_three_passes():
    assert three_pass_trace(loads(TREE)).splitlines() == [
        "Pass 1: from the leaves up, each node that the flow saturates gets a replica (W = 10).",
        "  left   flow in 2, flow out 2",
        "  right  flow in 13.5, a replica takes 10, flow out 3.5",
        "  root   flow in 14.5, a replica takes 10, flow out 4.5",
        "",
        "Pass 2: while flow leaves the root, a free node of greatest useful flow gets a replica.",
        "A node's useful flow is the least flow on its way to the root.",
        "  The flow out of the root is 4.5.",
        "    useful flows: left 2",
        "    left gets a replica: each flow up to the root falls by 2",
        "  The flow out of the root is 2.5.",
        "  No free node can take any of it, so no placement exists.",
    ]
    assert three_pass_trace(loads(TREE.replace("requests=9", "requests=6"))).splitlines()[-6:] == [
        "  The flow out of the root is 0.",
        "",
        "Pass 3: from the leaves up, each replica serves all that it can.",
        "  left   2 from a",
        "  right  10 from b",
        "  root   6 from big, 3.5 from b",
    ]


def test_an_unlimited_capacity_is_called_so():
    trace = three_pass_trace(loads("node root capacity=unlimited cost=1 requests=4"))
    assert "(W = unlimited)" in trace
    assert trace.endswith("root  4 from root\n")


def test_the_trace_refuses_what_the_method_refuses():
    with pytest.raises(Unsupported, match="qos"):
        three_pass_trace(loads(TREE.replace("requests=2", "requests=2 qos=1")))
