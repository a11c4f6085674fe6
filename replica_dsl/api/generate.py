"""`generate`: a seeded random tree."""

from typing import Any, SupportsFloat, SupportsIndex

from replica_dsl.research.study import generator
from replica_dsl.research.study.recipe import Recipe
from replica_solvers.model import Instance, Policy


def generate(
    size: SupportsIndex = Recipe.size,
    *,
    seed: SupportsIndex = Recipe.seed,
    load: SupportsFloat = Recipe.load,
    shape: str = Recipe.shape,
    node_share: SupportsFloat = Recipe.node_share,
    attach: str = Recipe.attach,
    demand: str = Recipe.demand,
    capacity: SupportsIndex = Recipe.capacity,
    heterogeneity: SupportsFloat = Recipe.heterogeneity,
    latency: SupportsIndex = Recipe.latency,
    qos: SupportsFloat = Recipe.qos,
    bandwidth: SupportsFloat = Recipe.bandwidth,
    objects: SupportsIndex = Recipe.objects,
    read: SupportsFloat = Recipe.read,
    write: SupportsFloat = Recipe.write,
    updates: str = Recipe.updates,
    service: SupportsIndex = Recipe.service,
    pinned: SupportsFloat = Recipe.pinned,
    servers: SupportsIndex = Recipe.servers,
    slots: SupportsIndex = Recipe.slots,
    installed: SupportsFloat = Recipe.installed,
    setup: SupportsIndex = Recipe.setup,
    titles: SupportsIndex = Recipe.titles,
    zipf: SupportsFloat = Recipe.zipf,
    disk: SupportsFloat = Recipe.disk,
    budget_sites: SupportsFloat = Recipe.budget_sites,
    budget_storage: SupportsFloat = Recipe.budget_storage,
    policy: Policy | str | None = Recipe.policy,
) -> Instance:
    """The tree that `rpl generate` writes with the options of the same names; its `--help` describes each.

    `size` counts nodes and clients, and `load` is all requests over all capacity. `qos`, `bandwidth` and the two
    budgets are a tightness, from 0 (no limit) to 1. The tree may have no placement.

    >>> len(generate(size=50, seed=3, load=0.4).vertices)
    50
    """
    options: dict[str, Any] = dict(locals())
    return generator.generate(Recipe(**options))
