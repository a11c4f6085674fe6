"""Problems of several objects, and a way to run the catalogue's own stages on them however small they are."""

import json
import random
from contextlib import suppress

import replica_dsl as rpl
from replica_solvers.control.clock import Options, Stopped
from replica_solvers.lagrangian.catalogue.arrays import Catalogue
from replica_solvers.lagrangian.catalogue.assignment import offer
from replica_solvers.lagrangian.catalogue.greedy import lowest_first
from replica_solvers.lagrangian.catalogue.levels import levels
from replica_solvers.problem.search import Search
from tests.strategies import EXTENSIONS, LIMITS, SITES, random_instance
from tests.tuning import tuned

COMPETING = rpl.loads("""
object a object b
node root capacity=6 cost=1 { node x capacity=8 cost=5 requests=3  node y capacity=8 cost=9 requests=3 }
""")


def small_instances(count):
    """Of two objects, with every feature."""
    drawn = (random_instance(seed, LIMITS + EXTENSIONS + SITES, most_nodes=3) for seed in range(100 * count))
    return [instance for instance, _ in zip((each for each in drawn if each.objects), range(count), strict=False)]


def by_multipliers(instance, policy, effort=2, steps=15, regions=False):
    """The result, with its proof as a file would hold it."""
    search = Search(instance, policy, Options(certify=True, effort=effort))
    catalogue = Catalogue(search.problem, search.tick)
    offer(search, lowest_first(catalogue, policy, search.tick))
    with suppress(Stopped), tuned(first_steps=steps, whole_servers=False, region_branching=regions, region_steps=steps):
        list(levels(search, catalogue))
    result = search.result("test")
    return result, json.loads(json.dumps(result.proof))


def zipf_text(titles=60, metros=4, more=""):
    rng = random.Random(titles)
    total = sum(1 / rank for rank in range(1, titles + 1))
    lines = ["minimize storage=1 read=0.1", more, "node core capacity=90 cost=0 pinned=true"]
    lines += [f"server small capacity=20 cost=14 disk={titles // 4}", f"server big capacity=60 cost=27 disk={titles}"]
    lines += [f"object t{k} share={1 / (k + 1) / total:.5f} space={rng.randint(1, 4)}" for k in range(titles)]
    for hub in range(2):
        lines.append(f"node r{hub} parent=core slots=3 setup=20 latency=9 bandwidth=80")
        lines += [
            f"node m{hub}-{m} parent=r{hub} slots=2 setup=5 latency=3 requests={rng.randint(20, 60)} qos.t0=3"
            for m in range(metros)
        ]
    return "\n".join(lines)
