from typing import NamedTuple

import pytest

from replica_dsl import Instance, loads
from tests.cli.command_line import rpl


class Imported(NamedTuple):
    instance: Instance
    said: str

    def column(self, key):
        return {vertex.name: getattr(vertex, key) for vertex in self.instance.vertices if hasattr(vertex, key)}

    @property
    def warnings(self):
        return "\n".join(line for line in self.said.splitlines() if line.startswith("warning: "))


@pytest.fixture
def save(tmp_path):
    def save(name, content):
        (path := tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def imported(save):
    def imported(name, content, *options):
        run = rpl("import", save(name, content), *options)
        assert run.exit_code == 0, run.stderr
        return Imported(loads(run.stdout), run.stderr)

    return imported


@pytest.fixture
def refusal(save):
    def refusal(name, content, *options):
        run = rpl("import", save(name, content), *options)
        assert (run.exit_code, run.stdout) == (2, "")
        return run.stderr

    return refusal
