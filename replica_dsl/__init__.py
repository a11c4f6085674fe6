"""Exact, certified replica placement in tree networks."""

from replica_dsl.solving import solve

__all__ = ["solve"]
