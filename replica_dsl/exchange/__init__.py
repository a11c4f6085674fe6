"""Networks and answers in other programs' formats. networkx and openpyxl load only when they are needed."""

from replica_dsl.exchange.importing import from_networkx
from replica_dsl.exchange.writing.assignment import assignment_csv
from replica_dsl.exchange.writing.instances import to_networkx

__all__ = ["assignment_csv", "from_networkx", "to_networkx"]
