"""The `rpl` command. Each subcommand is the `command` of its own module, which is imported only to be used."""

from importlib import import_module
from keyword import iskeyword
from typing import Any

import click

from replica_dsl.common.version import VERSION
from replica_solvers.control.memory import process_owned

GROUPS = {
    "Plan": ["solve", "explain", "sweep", "assess", "draw"],
    "Prove": ["verify", "bound"],
    "Write and exchange": ["check", "fmt", "lsp", "import", "export"],
    "Research": ["generate", "compare", "experiment", "reduce", "claims"],
}
COMMANDS = {name: f"{name}_" if iskeyword(name) else name for names in GROUPS.values() for name in names}


class Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = import_module(f"replica_dsl.cli.{COMMANDS[cmd_name]}").command
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        widest = max(map(len, COMMANDS))
        for heading, names in GROUPS.items():
            commands = {name: command for name in names if (command := self.get_command(ctx, name))}
            with formatter.section(heading):  # a summary that is too long is wrapped, never cut
                formatter.write_dl([(n.ljust(widest), c.get_short_help_str(limit=200)) for n, c in commands.items()])

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        word = args[0]
        if word not in COMMANDS and not ctx.resilient_parsing and (meant := _meant(word, args[1:])):
            ctx.fail(f"No such command {word!r}. Did you mean {meant!r}?")
        return super().resolve_command(ctx, args)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with process_owned():
            from replica_dsl.cli.failures import failures_reported, prepare_streams
        prepare_streams()
        with failures_reported():
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        from replica_dsl.cli.failures import failures_reported

        with failures_reported(), process_owned():
            return super().invoke(ctx)


def _meant(word: str, rest: list[str]) -> str | None:
    from replica_dsl.language.spelling import nearest

    if word.endswith(".rpl"):
        return f"solve {word}"
    if word in ("help", "version"):
        return " ".join([*rest[:1], f"--{word}"])
    return nearest(word, COMMANDS)


def _show_version(ctx: click.Context, _: click.Parameter, asked: bool) -> None:
    if asked and not ctx.resilient_parsing:
        from replica_solvers.kernels import description

        click.echo(f"{ctx.find_root().info_name}, version {VERSION}\nengine: {description()}")
        ctx.exit()


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.option(
    "--version",
    is_flag=True,
    expose_value=False,
    is_eager=True,
    callback=_show_version,
    help="Show the version and exit.",
)
def main() -> None:
    """Place replicas in a tree network at least cost, and prove it.

    \b
    To begin, save this as first.rpl and run `rpl solve first.rpl`:
      node origin capacity=100 {
        node edge capacity=40 { client office requests=30 }
      }

    \b
    Exit codes: 0 a placement, or the claim holds; 1 infeasible, or rejected;
                2 bad input; 3 undecided; 130 interrupted.
    """
