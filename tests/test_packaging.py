"""An editable install finds every folder, so only this shows early that a wheel would lack one."""

import tomllib
from pathlib import Path

PROJECT = Path(__file__).parents[1]


def test_every_package_is_listed_for_the_wheel():
    settings = tomllib.loads((PROJECT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]["setuptools"]
    found = {
        ".".join([name, *module.parent.relative_to(PROJECT / folder).parts])
        for name, folder in settings["package-dir"].items()
        for pattern in ("*.py", "*.v")
        for module in (PROJECT / folder).rglob(pattern)
    }
    assert set(settings["packages"]) == found
