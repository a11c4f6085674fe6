"""Exact, certified replica placement in tree networks."""

from replica_dsl.language import dumps, load, loads
from replica_dsl.solving import solve

__all__ = ["dumps", "load", "loads", "solve"]
