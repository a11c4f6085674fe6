"""`python -m replica_solvers.building` compiles the engine where it is, as in an editable install."""

import sys

from replica_solvers.building.compiling import NotCompiled, compile_engine
from replica_solvers.compiled import PACKAGE, description

if __name__ == "__main__":
    try:
        compile_engine(PACKAGE)
    except (NotCompiled, OSError) as error:
        sys.exit(f"The engine was not compiled: {error}")
    print(f"engine: {description()}")
