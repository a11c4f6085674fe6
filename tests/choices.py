"""Two sources of the choices that make a random instance: bytes that Hypothesis draws and shrinks, or a seed."""

import random
from itertools import islice

from hypothesis import strategies as st


class Drawn:
    """Stands in for `random.Random`, and takes each choice from one byte.

    A zero is the first value, the least integer, and false for `random() < chance`, so a failing instance shrinks to
    few features and vertices. The bytes are drawn at once: with a draw for each choice, Hypothesis spends most
    examples on mutations of one, and 100 examples hold some 20 shapes of tree, not 70.
    """

    def __init__(self, drawn):
        self.left = iter(drawn)

    def part(self, size):
        """Sets bytes aside, so that the later choices stay the same however many of them are used."""
        return Drawn(bytes(islice(self.left, size)))

    def randint(self, least, most):
        return least + next(self.left) * (most - least + 1) // 256

    def choice(self, values):
        return values[self.randint(0, len(values) - 1)]

    def random(self):
        return (255 - next(self.left)) / 256


class Seeded(random.Random):
    def part(self, size):
        return self


def choices(most=64):
    return st.binary(min_size=most, max_size=most).map(Drawn)
