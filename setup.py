"""Finds the packages, and compiles each kernel if it can. The rest is in pyproject.toml; see docs/installing.md."""

import re
import runpy
from collections import Counter
from pathlib import Path
from types import SimpleNamespace

from setuptools import Extension, find_namespace_packages, setup
from setuptools.command.build_ext import build_ext

source = SimpleNamespace(**runpy.run_path("solvers/replica_solvers/kernels/source.py"))
KERNELS = {} if source.is_switched_off() else {source.compiled_name(kernel): kernel for kernel in source.kernels()}


class BuildKernels(build_ext):
    def finalize_options(self):
        super().finalize_options()
        self.parallel = self.parallel or True

    def run(self):
        roots = [Path(self.build_lib), *([source.ROOT] if self.inplace else [])]
        for kernel in source.kernels():
            for build in (build for root in roots for build in source.builds_of(kernel, root)):
                if not any(build.name.startswith(name.rpartition(".")[2]) for name in KERNELS):
                    build.unlink()
        super().run()

    def build_extensions(self):
        """Cython runs here, one kernel at a time and only once the C compiler is known to work."""
        folder = Path(self.build_temp)
        folder.mkdir(parents=True, exist_ok=True)
        try:
            (folder / "trial.c").write_text("#include <Python.h>\n")
            self.compiler.compile([str(folder / "trial.c")], output_dir=self.build_temp)
            for extension in self.extensions:
                extension.sources = [translated(extension.name, folder)]
                if self.compiler.compiler_type == "unix":  # higher levels take longer, and gain nothing
                    extension.extra_compile_args = ["-O1", "-g0", "-Wno-unused-function"]
        except Exception as error:
            self.warn(f"the engine will run as plain Python: {error!r}")
            return
        super().build_extensions()


def translated(name, folder):
    """The path of the kernel's C."""
    from Cython.Build import cythonize

    text, path = source.joined_source(KERNELS[name]), folder / f"{name.replace('.', '/')}.pyx"
    names = Counter(re.findall(r"^(?:def |class |(?=\w+ = ))(\w+)", text, re.MULTILINE))
    if twice := [each for each, count in names.items() if count > 1]:
        raise SystemExit(f"two files of {KERNELS[name]} define {', '.join(twice)}")
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, "utf-8")
    return cythonize(Extension(name, [str(path)]), quiet=True)[0].sources[0]


def packages_in(folder, name):
    return find_namespace_packages(folder, include=[name, f"{name}.*"], exclude=["*.__pycache__"])


setup(
    packages=[*packages_in(".", "replica_dsl"), *packages_in("solvers", "replica_solvers"), "replica_grammar"],
    ext_modules=[Extension(name, [], optional=True) for name in KERNELS],
    cmdclass={"build_ext": BuildKernels},
)
