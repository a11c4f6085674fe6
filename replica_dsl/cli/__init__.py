"""The `rpl` command. Each subcommand is the `command` of its own module, which is imported only to be used."""

from importlib import import_module

import click

COMMANDS = {
    "solve": "solve",
    "verify": "verify",
    "explain": "explain",
    "compare": "compare",
    "bound": "bound",
    "check": "check",
    "fmt": "fmt",
    "lsp": "lsp",
    "import": "import_",
    "export": "export",
    "draw": "draw",
    "generate": "generate",
    "experiment": "experiment",
    "reduce": "reduce",
    "claims": "claims",
}


class Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = import_module(f"replica_dsl.cli.{COMMANDS[cmd_name]}").command
        return command


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="replica-dsl")
def main() -> None:
    """Place replicas in a tree network at least cost, and prove it."""
