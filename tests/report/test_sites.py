from fractions import Fraction

import replica_dsl as rpl
from replica_dsl.answers.sites import Servers, SiteSummary, servers_text, sites_of
from replica_dsl.checker.cost import storage_cost
from replica_dsl.checker.placement import violations
from replica_solvers.model import Policy
from tests.report.planned import NETWORK, PLACEMENT

SITES = sites_of(NETWORK, PLACEMENT)


def test_a_site_with_servers():
    assert violations(NETWORK, Policy.MULTIPLE, PLACEMENT) == []
    assert SITES["lyon"] == SiteSummary(
        node="lyon",
        servers=(Servers("medium", 2, 1),),
        titles=1,
        disk_used=4,
        disk=6,
        load=37.5,
        capacity=40,
        cost=27 + 8 + 0.5,
        requests=37.5,
        demand_below=50,
        mean_latency=Fraction("1.7"),
        worst_latency=2,
    )
    assert (SITES["lyon"].utilisation, SITES["lyon"].part_served) == (Fraction(15, 16), Fraction(3, 4))
    assert servers_text(SITES["lyon"].servers) == "2 × medium, 1 installed"


def test_latency_counts_the_service_time_of_each_object():
    origin = SITES["origin"]
    assert origin.worst_latency == 2 + 5 + 3
    assert origin.mean_latency * origin.requests == 7.5 * 4 + 10 * 10 + 2.5 * 8.5 + 2.5 * 7


def test_the_sites_add_up_to_the_storage_cost():
    assert list(SITES) == ["origin", "lyon"]
    assert sum(site.cost for site in SITES.values()) == storage_cost(NETWORK, PLACEMENT)


def test_a_site_that_serves_nobody_has_no_ratios():
    result = rpl.solve(rpl.loads("node n capacity=unlimited cost=1 pinned=true"))
    site = sites_of(result.instance, result.placement)["n"]
    assert (site.utilisation, site.part_served, site.mean_latency, site.worst_latency) == (None,) * 4
