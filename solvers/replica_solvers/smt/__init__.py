"""The whole problem as a formula for Z3: a second opinion that shares nothing with the engine but the model."""

from replica_solvers.smt.export import smtlib
from replica_solvers.smt.solving import refute, solve

__all__ = ["refute", "smtlib", "solve"]
