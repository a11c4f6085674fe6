"""Several objects at once, in arrays across the objects: a greedy placement, then multipliers and beam search in turn.

The multipliers give the bound, and its proof. They also give the prices that guide the beam. `levels.py` runs both, and
then the branching in `regions.py`. See docs/methods.md.
"""
