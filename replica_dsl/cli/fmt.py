"""`rpl fmt`: the canonical layout."""

from pathlib import Path

import click

from replica_dsl.cli.common import Exit, write_output
from replica_dsl.cli.failures import file_fault, tell
from replica_dsl.language import InvalidNetwork
from replica_dsl.language.analysis import read_source
from replica_dsl.language.formatter import formatted


@click.command("fmt")
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
@click.option("--check", is_flag=True, help="Change nothing; exit with 1 if a file would change.")
def command(files: tuple[str, ...], check: bool) -> None:
    """Lay out files in the canonical way, in place.

    Comments, order and meaning are kept. A file with a syntax error is left as it is. With - as the FILE, standard
    input goes to standard output.
    """
    raise SystemExit(max([_try(file, check) for file in files]))


def _try(file: str, check: bool) -> Exit:
    try:
        return _format(file, check)
    except InvalidNetwork as error:
        tell(str(error))
    except BrokenPipeError:
        raise
    except OSError as error:
        tell(file_fault(error, file))
    return Exit.BAD_INPUT


def _format(file: str, check: bool) -> Exit:
    findings = read_source(file)
    source = findings.source
    if findings.diagnostics:
        findings.error(findings.diagnostics[0].span, "a file is not rewritten on a guess", "save it as UTF-8 first")
        raise InvalidNetwork(findings.diagnostics)
    text = formatted(source)
    in_place = file != "-" and Path(file).is_file()
    changed = text.encode() != Path(file).read_bytes() if in_place else text != source.text
    if check:
        if changed:
            click.echo(f"{source.name}: would be reformatted")
        return Exit.NO if changed else Exit.OK
    if not in_place:
        write_output(None, text)
    elif changed:
        write_output(file, text)
        tell(f"{source.name}: reformatted")
    return Exit.OK
