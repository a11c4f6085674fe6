"""`rpl check`: the diagnostics of files, without solving them."""

import click

from replica_dsl.cli.common import Exit
from replica_dsl.cli.failures import file_fault, tell
from replica_dsl.common.text import counted
from replica_dsl.language import analyse_file, render_all
from replica_solvers.control.memory import collector_paused
from replica_solvers.model import Budget, Instance


@click.command("check")
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
@click.option("--strict", is_flag=True, help="Fail on warnings too.")
def command(files: tuple[str, ...], strict: bool) -> None:
    """Report every error and warning in the files.

    Exits with 2 if any file has an error.
    """
    passed = [_check(file, strict) for file in files]
    raise SystemExit(Exit.OK if all(passed) else Exit.BAD_INPUT)


@collector_paused()
def _check(file: str, strict: bool) -> bool:
    try:
        analysis = analyse_file(file)
    except OSError as error:
        tell(file_fault(error, file))
        return False
    if analysis.diagnostics:
        tell(render_all(analysis.diagnostics))
    if not analysis.is_valid or (strict and analysis.diagnostics):
        return False
    click.echo(f"{analysis.source}: ok, {_summary(analysis.instance)}")
    return True


def _summary(instance: Instance) -> str:
    nodes = instance.columns.node_profiles
    counts = {
        "node": len(nodes),
        "client": len(instance.columns) - len(nodes),
        "object": len(instance.objects),
        "server type": len(instance.servers),
        "slot": sum(node.slots or 0 for node in nodes),
        "installed server": sum(sum(node.installed.values()) for node in nodes if node.installed),
    }
    parts = [counted(count, noun) for noun, count in counts.items() if count]
    return ", ".join(parts + ["a budget"] * (instance.budget != Budget()))
