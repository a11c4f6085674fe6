"""A placement as a tree: each replica, how full it is, and whom it serves."""

from collections import defaultdict
from collections.abc import Container, Iterator
from heapq import nlargest

from rich.cells import cell_len
from rich.text import Text

from replica_dsl.checker.decimals import decimal_text as text
from replica_dsl.report.text import counted, listed, printable
from replica_dsl.report.wrapping import trunk_above
from replica_dsl.solving import CheckedResult
from replica_solvers.model import Assignment, Limit, Node, Number, Replica

MOST_ROWS = 40
MOST_INDENTS = 12
WIDEST_COLUMN = 48
BAR = 10


def placement_lines(solution: CheckedResult, everything: bool = False) -> Iterator[Text]:
    """The whole tree if it is small, else its replicas alone if they are few, else a summary."""
    view = _View(solution)
    nodes = solution.instance.top_down
    if len(nodes) <= MOST_ROWS:
        yield from view.table(_branches(solution, {node.name for node in nodes}))
    elif everything or len(view.held) < MOST_ROWS:
        shown = {nodes[0].name, *view.held}
        yield from view.table(_branches(solution, shown))
        if hidden := len(nodes) - len(shown):
            yield Text(f"Not shown: {counted(hidden, 'node')} with no replica.", "dim")
    else:
        yield from view.summary()


def _branches(solution: CheckedResult, shown: set[str]) -> list[tuple[str, Node]]:
    """The nodes to show, each under the nearest one above it, with the lines that lead to it."""
    nearest: dict[str | None, str | None] = {None: None}
    last_below: dict[str | None, str] = {}
    for node in solution.instance.top_down:
        nearest[node.name] = node.name if node.name in shown else nearest[node.parent]
        if node.name in shown:
            last_below[nearest[node.parent]] = node.name
    rows, indent = [("", solution.instance.root)], {solution.instance.root.name: ""}
    for node in solution.instance.top_down[1:]:
        if node.name in shown and (above := nearest[node.parent]) is not None:
            is_last, lead = last_below[above] == node.name, indent[above]
            rows.append((lead + ("└" if is_last else "├") + ("─ " if above == node.parent else "┄ "), node))
            indent[node.name] = lead + ("   " if is_last else "│  ")
            if len(indent[node.name]) > 3 * MOST_INDENTS:
                indent[node.name] = "…" + indent[node.name][4:]
    return rows


class _View:
    def __init__(self, solution: CheckedResult) -> None:
        self.instance = solution.instance
        self.assignment = solution.assignment
        self.held: dict[str, list[Replica]] = defaultdict(list)
        self.load: dict[str, Number] = defaultdict(int)
        for replica in solution.replicas:
            self.held[replica.node].append(replica)
            self.load[replica.node] += replica.load

    def summary(self) -> Iterator[Text]:
        holders = [node for node in self.instance.top_down if node.name in self.held]
        load, capacity = sum(self.load.values()), sum(node.capacity for node in holders)
        full = sum(self.load[node.name] == node.capacity for node in holders)
        yield Text(
            f"{len(holders):,} of {counted(len(self.instance.nodes), 'node')} hold a replica. "
            f"Their load is {text(load)} of {text(capacity)}; {full:,} {'is' if full == 1 else 'are'} full. "
            "The busiest:"
        )
        yield from self.table([("  ", node) for node in nlargest(10, holders, key=lambda node: self.load[node.name])])
        yield Text("--all shows every replica; --json and --csv give the whole assignment.", "dim")

    def table(self, rows: list[tuple[str, Node]]) -> Iterator[Text]:
        labels = [self._label(node) for _, node in rows]
        widths = [len(lead) + cell_len(label) for (lead, _), (label, _) in zip(rows, labels, strict=True)]
        loads = {n.name: f"{text(self.load[n.name])}/{text(n.capacity)}" for _, n in rows if n.name in self.held}
        label_width, load_width = min(max(widths), WIDEST_COLUMN), max(map(len, loads.values()), default=0)
        served = self._served_by(loads)
        next_leads = [*(lead for lead, _ in rows[1:]), ""]
        for (lead, node), label, width, next_lead in zip(rows, labels, widths, next_leads, strict=True):
            if node.name not in loads:
                yield Text.assemble((lead, "dim"), label)
                continue
            gap, figures = " " * max(0, label_width - width) + "  ", f" {loads[node.name]:>{load_width}}  "
            first, *others = (
                self._service(node, each, served[node.name, each.object]) for each in self.held[node.name]
            )
            yield Text.assemble((lead, "dim"), label, gap, *_bar(self.load[node.name], node.capacity), figures + first)
            for other in others:
                yield Text.assemble((trunk_above(next_lead).ljust(width + len(gap) + BAR + len(figures)), "dim"), other)

    def _label(self, node: Node) -> tuple[str, str]:
        name = printable(node.name)
        return (f"● {name}", "bold") if node.name in self.held else (f"○ {name}", "dim")

    def _served_by(self, names: Container[str]) -> dict[tuple[str, str | None], list[Assignment]]:
        """The shares of each replica on these nodes."""
        served = defaultdict(list)
        for share in self.assignment:
            if share.node in names:
                served[share.node, share.object].append(share)
        return served

    def _service(self, node: Node, replica: Replica, shares: list[Assignment]) -> str:
        shares = sorted(shares, key=lambda share: -share.requests)
        kind = "" if replica.object is None else f"{printable(replica.object)}: "
        pinned = "pinned, " if node.for_object(replica.object).pinned else ""
        return f"{kind}{pinned}serves {listed([self._share(share) for share in shares]) or 'nobody'}"

    def _share(self, share: Assignment) -> str:
        whole = self.instance.by_name[share.client].for_object(share.object).requests
        who = "itself" if share.client == share.node else printable(share.client)
        return f"{who} ({text(share.requests)}{'' if share.requests == whole else f' of {text(whole)}'})"


def _bar(load: Number, capacity: Limit) -> list[tuple[str, str]]:
    """Empty only with no load, and full only at capacity."""
    filled = 0 if isinstance(capacity, float) or not load else max(1, load * BAR // capacity)
    return [("█" * filled, "cyan"), ("░" * (BAR - filled), "dim")]
