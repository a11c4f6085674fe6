"""`rpl lsp`: the language server."""

import os
import signal
import sys

import click


@click.command("lsp")
@click.option("--stdio", is_flag=True, hidden=True, expose_value=False)  # some editors always pass it
def command() -> None:
    """Serve an editor, on standard input and output."""
    from replica_dsl.server import handlers, solver_handlers  # noqa: F401  (this registers them)
    from replica_dsl.server.session import server

    signal.signal(signal.SIGINT, signal.SIG_DFL)  # pygls would wait for one more message
    server.start_io(stdout=os.fdopen(os.dup(sys.stdout.fileno()), "wb"))  # a copy, since pygls closes it
    sys.exit(server.protocol.exit_code)
