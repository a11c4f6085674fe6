"""Who serves whom on replicas that are given, and how much demand can be served at all.

A floating-point solver only ever proposes. Each assignment and each bound is worked out again in exact numbers.
"""
