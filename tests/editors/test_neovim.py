import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.editors.tools import EDITORS, require

pytestmark = pytest.mark.slow

TEXT = 'node lyon capacity=50\nclient "😋" parent=lyon requests=7\nclient "😋😋" parent=lyom requests=1\n'


def test_neovim_gets_a_diagnostic_hovers_and_renames(tmp_path):
    require(shutil.which("nvim"), "Neovim")
    (path := tmp_path / "video.rpl").write_text(TEXT, encoding="utf-8")
    command = f"let g:rpl_command = {json.dumps([sys.executable, '-m', 'replica_dsl', 'lsp'])}"
    set_up, session = EDITORS / "neovim/rpl.lua", Path(__file__).with_name("session.lua")
    homes = {f"XDG_{kind}_HOME": str(tmp_path) for kind in ("CONFIG", "DATA", "CACHE", "STATE")}
    done = subprocess.run(
        ["nvim", "--headless", "-n", "--cmd", command, "-u", set_up, path, "-S", session],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        env=os.environ | homes,
        timeout=200,
    )
    assert done.returncode == 0, done.stderr
    seen = json.loads(done.stdout)
    assert (seen["marked"], seen["message"]) == ("lyom", 'no node is named "lyom"\ndid you mean "lyon"?')
    assert "Subtree demand: 7 requests" in seen["hover"]
    assert path.read_text(encoding="utf-8") == TEXT.replace("lyon", '"Lyon Est"')
