"""What sites hold, in the words that the terminal and the pictures share."""

from replica_dsl.answers.figures import Figures
from replica_dsl.answers.sites import SiteSummary
from replica_dsl.common.text import counted
from replica_solvers.model import UNLIMITED, Instance

MOST_TITLES_LISTED = 6  # each takes a line at every site, and at every client in a picture


def lists_titles(instance: Instance) -> bool:
    """Whether the objects are few enough to be named one by one. More are only counted."""
    return len(instance.objects) <= MOST_TITLES_LISTED


def stock_of(site: SiteSummary, figures: Figures, with_titles: bool) -> str:
    """As in "412 titles, disk 1,570/1,575 GB"; empty if there is nothing to say."""
    words = [counted(site.titles, "title")] * with_titles
    return ", ".join(words + [f"disk {figures.disk(site.disk_used, site.disk)}"] * (site.disk != UNLIMITED))
