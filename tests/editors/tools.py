import os

import pytest

from tests.language.texts import ROOT

EDITORS = ROOT / "editors"


def require(present, what):
    """Skips the test without the tool, except in CI, where a test that did not run must not pass."""
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is not installed; .ci/editors installs it")
