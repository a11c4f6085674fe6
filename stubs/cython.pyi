# Cython has types, but its module `cython` does not say so.
from Cython.Shadow import *  # noqa: F403
