"""Whether the engine runs compiled or as plain Python. See docs/installing.md.

`building/` compiles some modules of `fronts/` into a folder whose name holds a checksum of the source. If that folder
exists, Python looks for those modules there first. So an edit to the source is never hidden by older compiled code.
"""

import os
import zlib
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

PACKAGE = Path(__file__).parent
FOLDER = Path("fronts", "_compiled")
SWITCH = "RPL_PLAIN"


def is_switched_off() -> bool:
    return os.environ.get(SWITCH, "") not in ("", "0")


def folder_for(package: Path) -> Path:
    """Where the compiled code of this source belongs. It also depends on the types of the modules around the engine."""
    checksum = zlib.crc32(EXTENSION_SUFFIXES[0].encode())
    for pattern in "*.py", "fronts/*.py", "model/*.py":
        for source in sorted(package.glob(pattern)):
            checksum = zlib.crc32(source.read_bytes(), checksum)
    return package / FOLDER / f"{checksum:08x}"


def search_path() -> list[str]:
    """The folder of the compiled modules, if they are to be used."""
    if is_switched_off() or not (PACKAGE / FOLDER).is_dir():
        return []
    folder = folder_for(PACKAGE)
    return [str(folder)] if folder.is_dir() else []


def description() -> str:
    if search_path():
        return "compiled"
    if not (PACKAGE / FOLDER).is_dir():
        return "plain Python"
    return f"plain Python, since {f'{SWITCH} is set' if is_switched_off() else 'the source has changed'}"
