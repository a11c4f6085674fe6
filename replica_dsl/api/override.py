"""`override`: `--set` and `--growth` as a function."""

from typing import SupportsFloat

from replica_dsl.api.arguments import as_instance, as_text
from replica_dsl.common.errors import InputError, require_type
from replica_dsl.language.diagnostics import Fault
from replica_dsl.language.numbers import parse_number
from replica_dsl.questions.planning.what_if import WhatIf
from replica_solvers.model import Instance


def override(
    instance: Instance,
    *settings: str,
    growth: SupportsFloat = 1,
    survive: str | None = None,
    reach: str | None = None,
) -> Instance:
    """A new instance with some values replaced, and then every demand multiplied by `growth`.

    A setting is a key alone, which holds for every vertex that has demand, every link or every node, as the key asks;
    or a statement, whose keys replace those that the instance has.

    >>> from replica_dsl import loads
    >>> tree = loads("node lyon capacity=50 cost=8 { client annecy requests=10 }")
    >>> annecy = override(tree, "qos=3", "node lyon pinned=true", growth=1.3).by_name["annecy"]
    >>> annecy.qos, annecy.requests
    (3, 13)
    """
    instance = as_instance(instance, survive, reach)
    for setting in settings:
        require_type(setting, str, "the text of a setting", 'write each as an argument of its own, such as "qos=3"')
    try:
        factor = parse_number(as_text(growth))
    except Fault as fault:
        raise InputError(f"growth cannot be used: {fault}") from None
    return WhatIf(settings, factor).applied(instance)
