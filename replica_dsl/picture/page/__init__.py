"""The report as one HTML file."""

from replica_dsl.picture.page.building import mesh_page, page

__all__ = ["mesh_page", "page"]
