"""Networks and answers in other programs' formats. networkx and openpyxl load only when they are needed."""

from replica_dsl.exchange.assignment import assignment_csv

__all__ = ["assignment_csv"]
