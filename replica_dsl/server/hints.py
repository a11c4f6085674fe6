"""A placement in a few words beside each vertex.

The worker words them, so that the server never receives the rows of a placement: a catalogue has millions.
"""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction

from replica_dsl.checker.decimals import decimal_text
from replica_dsl.checker.demand import in_steps
from replica_dsl.language import quoted
from replica_dsl.report.text import counted, listed
from replica_dsl.sites import Site, servers_text, sites_of
from replica_solvers.model import UNLIMITED, Instance, Limit, Number, Placement

MOST_NAMED = 4  # objects in a file; any more are counted, since a hint shares its line with the code


def hints_of(instance: Instance, placement: Placement | None) -> dict[str, list[str]]:
    """By vertex: what a site holds and does, and who serves a demand."""
    if placement is None:
        return {}
    is_catalogue = len(instance.objects) > MOST_NAMED
    held: dict[str, list[str]] = defaultdict(list)
    for replica in () if is_catalogue else placement.replicas:
        if replica.object is not None:
            held[replica.node].append(quoted(replica.object))
    sites = sites_of(instance, placement)
    hints = {name: [_site(site, held[name], is_catalogue)] for name, site in sites.items()}
    for name, hint in _routes(instance, placement, is_catalogue):
        hints.setdefault(name, []).append(hint)
    return hints


def _site(site: Site, objects: list[str], is_catalogue: bool) -> str:
    what = counted(site.titles, "title") if is_catalogue else f"replica of {listed(objects)}" if objects else "replica"
    if site.servers:
        what = f"{what} on {servers_text(site.servers)}"
    figures = [f"load {_out_of(site.load, site.capacity)}"]
    if site.disk != UNLIMITED:
        figures.insert(0, f"disk {_out_of(site.disk_used, site.disk)}")
    if (is_catalogue or site.servers) and site.part_served is not None:
        figures.append(f"serves {_whole_percent(site.part_served)} of the demand below")
    return f"{what}: {', '.join(figures)}"


def _routes(instance: Instance, placement: Placement, is_catalogue: bool) -> Iterator[tuple[str, str]]:
    steps_in_one = instance.step.denominator
    sent: dict[str, dict[tuple[str, str | None], Number]] = defaultdict(lambda: defaultdict(int))
    for client, node, requests, kind in placement.assignment:
        sent[client][node, None if is_catalogue else kind] += in_steps(requests, steps_in_one)
    for client, parts in sent.items():
        if len(nodes := {node for node, _ in parts}) == 1:
            words = [quoted(nodes.pop())]
        elif is_catalogue:
            largest_first, total = sorted(parts.items(), key=lambda part: -part[1]), sum(parts.values())
            words = [f"{quoted(node)} ({_whole_percent(Fraction(steps, total))})" for (node, _), steps in largest_first]
        else:
            words = [
                f"{quoted(node)} ({decimal_text(steps * instance.step)}{'' if kind is None else ' ' + quoted(kind)})"
                for (node, kind), steps in parts.items()
            ]
        yield client, f"→ {listed(words)}"


def _out_of(used: Number, limit: Limit) -> str:
    return decimal_text(used) + ("" if limit == UNLIMITED else f"/{decimal_text(limit)}")


def _whole_percent(part: Fraction) -> str:
    """0% and 100% are said only where they are exact."""
    rounded = round(100 * part)
    return "<1%" if part and not rounded else ">99%" if part < 1 and rounded == 100 else f"{rounded}%"
