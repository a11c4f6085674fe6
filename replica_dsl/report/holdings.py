"""What sites hold, in the words that the terminal and the pictures share."""

from collections import Counter
from collections.abc import Callable, Collection

from replica_dsl.answers.sites import Servers, SiteSummary, servers_text
from replica_dsl.common.text import counted, out_of, printable, rounded
from replica_solvers.model import UNLIMITED, Instance, Limit
from replica_solvers.model.decimals import decimal_text

MOST_TITLES_LISTED = 6  # each takes a line at every site, and at every client in a picture


def lists_titles(instance: Instance) -> bool:
    """Whether the objects are few enough to be named one by one. More are only counted."""
    return len(instance.objects) <= MOST_TITLES_LISTED


def figure_for(instance: Instance) -> Callable[[Limit], str]:
    """How to write an amount. A catalogue's sums have up to nine decimals, so they are rounded."""
    return decimal_text if lists_titles(instance) else rounded


def servers_of(site: SiteSummary) -> str:
    return printable(servers_text(site.servers))


def stock_of(site: SiteSummary, with_titles: bool) -> str:
    """As in "412 titles, disk 1570/1575"; empty if there is nothing to say."""
    words = [counted(site.titles, "title")] * with_titles
    return ", ".join(words + [f"disk {out_of(site.disk_used, site.disk)}"] * (site.disk != UNLIMITED))


def all_servers(instance: Instance, sites: Collection[SiteSummary]) -> list[Servers]:
    """The servers of these sites together, by type."""
    used, installed = Counter[str](), Counter[str]()
    for row in (row for site in sites for row in site.servers):
        used[row.server] += row.used
        installed[row.server] += row.installed
    return [Servers(kind.name, used[kind.name], installed[kind.name]) for kind in instance.servers if used[kind.name]]
