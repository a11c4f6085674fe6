"""Why an instance has no placement, and what would give it one. Every statement is found by solving."""

from replica_dsl.explaining.constraints import Constraint
from replica_dsl.explaining.explanation import Explanation, explain
from replica_dsl.explaining.repairs import Repair

__all__ = ["Constraint", "Explanation", "Repair", "explain"]
