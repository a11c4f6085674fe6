"""`sweep`, and the `Sweep` that it returns."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, SupportsFloat

from replica_dsl.answers.frames import data_frame
from replica_dsl.api.arguments import as_gap, as_instance, as_policy, as_seconds, as_text
from replica_dsl.common.errors import require_type
from replica_dsl.questions.own_methods.naming import MethodFunction, as_method
from replica_dsl.questions.planning.sweeping import SweepResult, Variation, sweep_over, values_in
from replica_dsl.questions.planning.what_if import WhatIf
from replica_dsl.report.sweep import sweep_in_brief
from replica_solvers.control.clock import Clock
from replica_solvers.model import Instance, Policy

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, kw_only=True, repr=False)
class Sweep(SweepResult):
    """The optimum at each of `points`. A notebook shows it as its chart."""

    def table(self) -> "DataFrame":
        """A row for each point, with floats for figures. It needs pandas, which `replica-dsl[tables]` installs."""
        return data_frame(self.exact_table())

    def __repr__(self) -> str:
        return f"<Sweep {sweep_in_brief(self)}>"

    def _repr_svg_(self) -> str:
        from replica_dsl.picture.chart import chart

        return chart(self, "svg").decode()


def sweep(
    instance: Instance,
    vary: str,
    values: Iterable[SupportsFloat | str] | str,
    policy: Policy | str | None = None,
    *,
    method: str | MethodFunction = "auto",
    time_limit: SupportsFloat = 60,
    gap: SupportsFloat = 0,
    survive: str | None = None,
    reach: str | None = None,
) -> Sweep:
    """Solves once for each value. `time_limit` is for all of them together.

    `vary` is "growth", "policy", or a setting of `override` without its value, such as "qos" or "budget sites".

    >>> from replica_dsl import loads
    >>> tree = loads("node paris capacity=50 cost=5 { node lyon capacity=50 cost=8 { client annecy requests=10 } }")
    >>> [(point.value, str(point.status), point.cost) for point in sweep(tree, "qos", [0, 1, 2]).points]
    [(0, 'infeasible', None), (1, 'optimal', 8), (2, 'optimal', 5)]
    """
    instance, clock, share = as_instance(instance, survive, reach), Clock(as_seconds(time_limit)), as_gap(gap)
    require_type(vary, str, "the name of what varies", 'such as "qos", "growth" or "budget sites"')
    require_type(values, Iterable, "a list of values", "such as [2, 3, 4]")
    texts = values_in(values) if isinstance(values, str) else list(map(as_text, values))
    variation = Variation(instance, vary, WhatIf())
    return Sweep(**vars(sweep_over(variation, texts, as_policy(policy), clock, method=as_method(method), gap=share)))
