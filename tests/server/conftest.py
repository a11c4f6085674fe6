import sys

import pytest
import pytest_lsp
from lsprotocol import types as lsp

from tests.server.editor import CAPABLE, Buffer


@pytest_lsp.fixture(
    config=pytest_lsp.ClientServerConfig(server_command=[sys.executable, "-m", "replica_dsl", "lsp"]), scope="module"
)
async def client(lsp_client: pytest_lsp.LanguageClient, request):
    """One server for each test module, with the module's `TIME_LIMIT`, and its `CAPABILITIES` if it has any."""
    options = {"timeLimit": request.module.TIME_LIMIT}
    capabilities = getattr(request.module, "CAPABILITIES", CAPABLE)
    await lsp_client.initialize_session(lsp.InitializeParams(capabilities, initialization_options=options))
    yield
    await lsp_client.shutdown_session()


@pytest.fixture
def open_file(client):
    buffers = []
    yield lambda text: buffers.append(Buffer(client, text)) or buffers[-1]
    for buffer in buffers:
        buffer.close()
