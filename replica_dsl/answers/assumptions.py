"""What an answer rests on, so that whoever is handed it can tell what was asked, and ask again."""

import shlex
from typing import NamedTuple

from replica_dsl.answers.checked import CheckedResult
from replica_dsl.answers.figures import Figures
from replica_dsl.common.text import counted, percent, printable
from replica_dsl.common.version import VERSION
from replica_solvers.model import Basis, Instance, Policy, Status

POLICIES = {
    Policy.CLOSEST: "the nearest replica serves all of a demand",
    Policy.UPWARDS: "any one replica serves all of a demand",
    Policy.MULTIPLE: "a demand may be split between replicas",
}


class Inputs(NamedTuple):
    """Where the question came from. An instance that a program made has none of these."""

    network: str | None = None  # the name of its file
    changes: tuple[str, ...] = ()  # `--set` and `--growth`, as the words of a command
    plan: str | None = None  # the file of a plan that was given, and not solved for

    @property
    def changes_text(self) -> str:
        return printable(shlex.join(self.changes))

    @property
    def sentence(self) -> str:
        """As in "From network.rpl with --growth 1.3, by rpl 0.1.0."."""
        files = printable(" and ".join(filter(None, [self.network, self.plan])))
        changes = f" with {self.changes_text}" if self.changes else ""
        return f"From {files}{changes}, by {program()}." if files else f"By {program()}."


NO_INPUTS = Inputs()


def program() -> str:
    return f"rpl {VERSION}"


def assumptions_of(result: CheckedResult, inputs: Inputs) -> dict[str, str]:
    said = {
        "Network": printable(inputs.network or ""),
        "Changes": inputs.changes_text or ("none" if inputs.network else ""),
        "Plan": printable(inputs.plan or ""),
        "Policy": f"{result.policy}: {POLICIES[result.policy]}",
        "Reach": _reach(result.instance),
        "Status": f"{result.status}: {_status(result, inputs)}",
        "Gap": _gap(result),
        "Program": program() if inputs.plan else f"{program()}, method {printable(result.method)}",
    }
    return {subject: words for subject, words in said.items() if words}


def _reach(instance: Instance) -> str:
    if instance.is_mesh:
        return "anywhere: any node may serve any vertex, along the shortest path"
    return f"ancestors: the tree alone, with {counted(len(instance.links), 'link')} unused" * bool(instance.links)


def _status(result: CheckedResult, inputs: Inputs) -> str:
    sure = "by a floating-point solver's word" if result.basis is Basis.FLOATING_POINT else "and that is proved"
    return {
        Status.OPTIMAL: f"no plan costs less, {sure}",
        Status.FEASIBLE: f"the plan works, and {'was taken as given' if inputs.plan else 'may not be the cheapest'}",
        Status.INFEASIBLE: f"no plan exists, {sure}",
        Status.UNKNOWN: "no plan was found, and one may exist",
    }[result.status]


def _gap(result: CheckedResult) -> str:
    if result.cost is None:
        return ""
    if result.status is Status.OPTIMAL:
        return "0%"
    if result.gap is None or not result.lower_bound:
        return "not known"
    return (
        f"at most {percent(result.gap)}: no plan costs less than {Figures(result.instance).bound(result.lower_bound)}"
    )
