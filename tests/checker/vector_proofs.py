"""Proofs on vector labels that no engine wrote: the exact one, and well-formed ones of every other shape."""

from dataclasses import replace
from fractions import Fraction

from replica_solvers.model import UNLIMITED, ObjectType
from tests.strategies import DESIGNS, HALF, LIMITS, SITES

FEATURES = (*LIMITS, *SITES, *DESIGNS, "read", "pinned", "write", "service")


def varied(instance, rng):
    """The instance with what `instances` never gives one object: a work and a size of its own, and power."""
    if rng.random() < 0.3:
        kind = ObjectType("a", rng.choice([0, HALF, 1, 2]), rng.choice([0, HALF, 1, 2]), rng.choice([0, 1, 2]))
        instance = replace(instance, objects=(kind,))
    if instance.servers and rng.random() < 0.3:
        servers = tuple(server._replace(power=rng.randint(1, 3)) for server in instance.servers)
        nodes = [replace(node, power=rng.randint(1, 5)) if node.slots else node for node in instance.nodes]
        instance = replace(instance, servers=servers, vertices=(*nodes, *instance.clients))
    return instance


def budgets(instance, rows):
    limited = [(kind, 0) for kind in ("storage", "sites") if getattr(instance.budget, kind) != UNLIMITED]
    return limited + [("late", row) for row in range(rows) if instance.budget.late is not None]


def exact_proof(instance):
    rows = list(instance.scenario_names)
    track = [[instance.root.name, row, False, True] for row in range(len(rows))]
    track += [
        [node.name, row, True, instance.keeps_qos_in_failures] for node in instance.nodes for row in range(len(rows))
    ]
    return {
        "kind": "vectors",
        "version": 1,
        "cost_unit": [1, 1000],
        "price_unit": [1, 10],
        "scale": 1,
        "rows": rows,
        "budgets": [[*budget, 0] for budget in budgets(instance, len(rows))],
        "rounds": [{"track": track, "spending": True, "target": None, "measures": [], "root_price": None}],
    }


def any_proof(instance, best, rng):
    """Its targets are mostly just above the cost `best`, where a completion bound that is too high would show."""
    rows = rng.sample(instance.scenario_names, max(rng.randint(1, len(instance.scenario_names)) for _ in range(2)))
    unit = rng.choice([Fraction(1, 8), Fraction(1, 8), HALF, 1, 3])
    target = None if best == UNLIMITED or rng.random() < 0.2 else int(best // unit) + rng.choice([1, 1, 2, 9])
    at_root, rounds, price = set(), [], None

    def measure():
        return [[row, rng.randint(1, 3)] for row in rng.sample(sorted(at_root), rng.randint(1, len(at_root)))]

    for _ in range(rng.randint(1, 3)):
        measures = [price[0]] if price else [measure() for _ in range(rng.randint(1, 2)) if at_root]
        chance, track = rng.choice([0.2, 0.5, 0.9]), []
        for node, row, due in ((n, r, d) for n in instance.nodes for r in range(len(rows) + 1) for d in (False, True)):
            if rng.random() < chance and not (due and row == len(rows)):
                may_fail = row < len(rows) and (instance.keeps_qos_in_failures or not due)
                track.append([node.name, row, due, may_fail and rng.random() < 0.7])
        at_root |= {row for name, row, *_ in track if name == instance.root.name}
        price = [measure(), rng.randint(0, 20), rng.randint(1, 4)] if at_root and rng.random() < 0.3 else None
        rounds.append(
            {
                "track": track,
                "spending": rng.random() < 0.5,
                "target": target,
                "measures": measures,
                "root_price": price,
            }
        )
        target = target and target - (rng.random() < 0.1)
    return exact_proof(instance) | {
        "cost_unit": list(unit.as_integer_ratio()),
        "price_unit": rng.choice([[1, 2], [1, 1], [3, 1]]),
        "scale": rng.choice([1, 1, 3]),
        "rows": rows,
        "budgets": [[*each, rng.choice([0, 1, 5, 30])] for each in budgets(instance, len(rows)) if rng.random() < 0.8],
        "rounds": rounds,
    }
