"""Runs mypyc and the C compiler on the `replica_solvers` of the working folder. The argument is the output folder."""

import sys

# These do the work for each node and each label. The rest only run rounds, and would just lengthen the install.
MODULES = [
    "assignment",
    "backtracking",
    "backward_pass",
    "beam",
    "completion_bounds",
    "dominance",
    "filling",
    "forward_pass",
    "label_filter",
    "labels",
    "pareto",
    "preprocessing",
    "relaxation",
    "subset_sum",
    "table",
    "transitions",
]
OPTIMISATION = "1"  # the lowest level that optimises, since the C compiler takes most of the time of an install


def build(output: str) -> None:
    from mypyc.build import mypycify
    from setuptools import setup

    # What else is installed, or configured, must not change the result.
    options = ["--config-file=", "--no-site-packages", "--ignore-missing-imports", "--follow-imports=silent"]
    sources = [f"replica_solvers/fronts/{module}.py" for module in MODULES]
    extensions = mypycify(
        options + sources, opt_level=OPTIMISATION, debug_level="0", group_name="replica_solvers.fronts.all"
    )
    for extension in extensions:  # a newer compiler's new warning is no reason to give up
        extension.extra_compile_args = [flag for flag in extension.extra_compile_args if flag != "-Werror"]
    setup(name="engine", packages=[], ext_modules=extensions, script_args=["build_ext", "--build-lib", output])


if __name__ == "__main__":
    build(sys.argv[1])
