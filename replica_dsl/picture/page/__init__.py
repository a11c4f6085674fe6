"""The report as one HTML file."""

from replica_dsl.picture.page.building import page

__all__ = ["page"]
