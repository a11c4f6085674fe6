"""Seeded networks of an operator, with servers to buy: a core, regions, and about ten metros in each.

All figures are made up. Demand is in Gbps and latency in ms.
"""

import random
from itertools import pairwise

import replica_dsl as rpl

SERVERS = [("small", 20, 14, 0.04), ("medium", 50, 27, 0.12), ("large", 120, 52, 0.35)]  # the disk's part of all titles


def _sites(rng: random.Random, regions: int, bandwidth: bool) -> tuple[list[str], dict[str, str]]:
    """The statements of the core and the regions, and that of each metro by its name."""
    upper, metros = [f"node core capacity={150 * regions} cost=0 pinned=true"], {}
    for region in range(regions):
        link = f"latency={rng.randint(40, 140) / 10}" + bandwidth * f" bandwidth={100 * 2 ** rng.randrange(3)}"
        upper.append(f"node r{region} parent=core slots=6 setup={rng.randint(20, 50)} {link}")
        for name in [f"m{region}-{number}" for number in range(rng.randint(5, 15))]:
            link = (
                f"latency={rng.randint(10, 60) / 10}" + bandwidth * f" bandwidth={40 if rng.random() < 1 / 3 else 100}"
            )
            metros[name] = f"node {name} parent=r{region} slots=2 setup={rng.randint(4, 16)} {link}"
    return upper, metros


def one_service(
    seed: int, regions: int, settings: str = "", limits: bool = False, installed: float = 0
) -> rpl.Instance:
    """About 160 vertices a region. `limits` adds QoS and bandwidth; `installed` is a part of the metros."""
    rng = random.Random(f"service {seed}")
    lines, metros = _sites(rng, regions, limits)
    lines += [settings, *(f"server {name} capacity={capacity} cost={cost}" for name, capacity, cost, _ in SERVERS)]
    for name, statement in metros.items():
        lines.append(f"{statement} installed.{rng.choice(SERVERS)[0]}={int(rng.random() < installed)}")
        for number in range(rng.randint(8, 22)):
            requests = max(0.01, min(18, rng.lognormvariate(0.8, 0.9)))
            qos = rng.choices([6, 10, 20, 40], [1, 1, 2, 2])[0] if limits else "unlimited"
            keys = f"requests={requests:.2f} latency={rng.randint(2, 15) / 10} qos={qos}"
            lines.append(f"client {name}-{number} parent={name} {keys}")
    return rpl.loads("\n".join(lines))


def price_list(seed: int, types: int, slots: int, chains: int, length: int) -> rpl.Instance:
    """Many types of server, with a volume discount and prices in cents, for chains of small sites under QoS."""
    rng = random.Random(f"price list {seed}")
    lines = ["minimize storage=1 read=5", f"node core slots={4 * slots} setup=50000"]
    for number in range(types):
        capacity = round(rng.uniform(9, 11) * 40 ** (number / (types - 1)), 1)
        lines.append(f"server t{number} capacity={capacity} cost={int(rng.uniform(9.3, 10.7) * capacity**0.8)}99.99")
    for chain in range(chains):
        path = ["core", *(f"n{chain}-{place}" for place in range(length))]
        for parent, name in pairwise(path):
            link = f"latency={rng.randint(30, 90) / 100} bandwidth={200 * rng.randint(1, 2)}"
            demand = f"requests={rng.randint(100, 12_000) / 1000} qos={rng.choice([6, 10, 20, 40])}"
            lines.append(f"node {name} parent={parent} slots={slots} setup={rng.randint(3000, 9000)} {link} {demand}")
    return rpl.loads("\n".join(lines))


def catalogue(seed: int, regions: int, titles: int, bandwidth: bool = False) -> rpl.Instance:
    """Titles of Zipf popularity and unequal length. Each metro has five favourites of its own."""
    rng = random.Random(f"catalogue {seed}")
    lines, metros = _sites(rng, regions, bandwidth)
    popularity = [1 / (1 + rank) ** 0.9 for rank in range(titles)]
    lengths, views = rng.choices(range(1, 9), k=titles), sum(popularity)
    lines.append("minimize storage=1 read=0.1")
    lines += [f"server {name} capacity={w} cost={c} disk={int(part * sum(lengths))}" for name, w, c, part in SERVERS]
    lines += [f"object t{k} share={popularity[k] / views:.6f} space={lengths[k]}" for k in range(titles)]
    for statement in metros.values():
        favourites = [f"requests.t{k}={rng.randint(5, 60) / 100}" for k in rng.sample(range(titles), 5)]
        lines.append(" ".join([statement, f"requests={min(150, rng.lognormvariate(3.5, 0.7)):.1f}", *favourites]))
    return rpl.loads("\n".join(lines))
