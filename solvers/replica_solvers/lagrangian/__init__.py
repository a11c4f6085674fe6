"""Ways to choose Lagrange multipliers. They know nothing of labels, and no bound depends on their being right.

Any multipliers give a true bound, which the caller works out in whole numbers. Each module suits another size of dual.
"""
