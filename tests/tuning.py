"""Other default parameters, for tests that go through the public functions, which take none."""

from contextlib import contextmanager

from replica_solvers.control.parameters import DEFAULTS


@contextmanager
def tuned(**values):
    before, after = DEFAULTS.tuned(), DEFAULTS.tuned(**values)
    try:
        for name in values:
            object.__setattr__(DEFAULTS, name, getattr(after, name))
        yield
    finally:
        for name in values:
            object.__setattr__(DEFAULTS, name, getattr(before, name))
