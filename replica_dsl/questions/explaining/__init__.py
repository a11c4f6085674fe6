"""Why an instance has no placement, which limits bind if it has one, and why a node holds a replica or none.

Every statement is found by solving variants of the instance.
"""

from replica_dsl.questions.explaining.constraints import Constraint
from replica_dsl.questions.explaining.explanation import Explanation, explain
from replica_dsl.questions.explaining.repairs import Repair

__all__ = ["Constraint", "Explanation", "Repair", "explain"]
