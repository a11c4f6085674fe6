"""`rpl import`: a graph or a table as a `.rpl` file."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from replica_dsl.cli.common import column_option, refuse_to_overwrite, write_output
from replica_dsl.cli.failures import tell
from replica_dsl.cli.usage import Command
from replica_dsl.common.text import counted, listed, printable
from replica_dsl.exchange.basics.notes import Notes
from replica_dsl.exchange.basics.numerals import MARKS
from replica_dsl.exchange.basics.options import FURTHER_TABLES, ImportOptions
from replica_dsl.exchange.basics.vocabulary import OPTION_KEYS, VERTEX_KEYS
from replica_dsl.exchange.importing import import_declarations, import_file
from replica_dsl.language import dumps
from replica_solvers.model import Instance


def _key_options(function: Callable[..., None]) -> Callable[..., None]:
    """An option for each numeric key of a vertex, with its meaning from the model's table."""
    for key in reversed(OPTION_KEYS):
        meaning = re.sub(r" \(\w+\)$", "", VERTEX_KEYS[key].meaning.partition(". ")[0].removesuffix(".")).replace(
            "`", ""
        )
        metavar = "N|NAME|geo" if key == "latency" else "N|NAME"
        function = click.option(f"--{key}", metavar=metavar, help=f"{meaning}.")(function)
    return function


@click.command("import", cls=Command)
@click.argument("file", required=False)
@click.option("--output", "-o", metavar="OUT", help="The .rpl file to write, instead of standard output.")
@click.option("--root", metavar="NAME", help="The root of a graph's tree, or a node to add above a table's tops.")
@_key_options
@click.option("--demand", metavar="TABLE", help="A table with the columns name and requests.")
@click.option("--demand-sheet", metavar="NAME", help="The sheet of --demand, or else of FILE, that holds the demand.")
@click.option("--scenarios", metavar="TABLE", help="Demand by vertex and time, such as a week of hours.")
@click.option("--servers", metavar="TABLE", help="Types of server, with the columns name, capacity, cost and disk.")
@click.option("--catalogue", metavar="TABLE", help="Titles, each with a name, a popularity such as views, and a size.")
@click.option("--title", metavar="NAME", help="The catalogue's column of names.")
@click.option("--popularity", metavar="NAME", help="Its column of popularity, which gives the shares.")
@click.option("--space", metavar="NAME", help="Its column of sizes.")
@click.option("--nodes", metavar="TABLE", help="The vertices, where FILE is a list of links.")
@click.option("--name", metavar="NAME", help="The column or attribute that names a vertex.")
@click.option("--parent", metavar="NAME", help="The column with the name or id of a row's parent.")
@click.option("--source", metavar="NAME", help="The column with one end of a link.")
@click.option("--target", metavar="NAME", help="The column with its other end.")
@column_option("qos=SLA, servers.cost=Price or levels=Region,Site")
@click.option("--drop-unreachable", is_flag=True, help="Leave out what is not connected to a graph's root.")
@click.option("--sheet", metavar="NAME", help="Of a workbook.  [default: the first visible one with the columns]")
@click.option("--decimal", type=click.Choice(MARKS), help="The decimal mark, where 1,250 could be read either way.")
@click.option("--encoding", metavar="NAME", help="Of a text file that is not Unicode, such as cp1250.")
def command(file: str | None, output: str | None, **given: Any) -> None:
    """Turn a graph or a table into a .rpl file.

    FILE is a graph in GraphML, GEXF, GML, DOT or JSON, or a table in CSV, plain text, xlsx or JSON, with a row for each
    vertex and its parent, levels or path, for each link, or for each client and site. It may also be OR-Library's cap
    or pmed. A graph becomes its shortest-path tree, and link statements. N|NAME is a number, or the name of an
    attribute or column. Without the option, one that has the key's own name is used, and without that a default, which
    the import names. geo is milliseconds, from coordinates.

    With --demand, --scenarios, --servers or --catalogue, FILE may be a .rpl file. With no FILE, only the statements of
    --servers and --catalogue are written.

    \b
    Example: rpl import Abilene.gml --latency geo --qos 8 --output abilene.rpl
    """
    inputs = [file, *(given[option] for option in FURTHER_TABLES)]
    if inputs.count("-") > 1:
        raise click.UsageError("Only one file can be standard input.")
    refuse_to_overwrite(inputs, output)
    options = ImportOptions(sources={key: given.pop(key) for key in OPTION_KEYS}, **given)
    if file is None:
        _require_only_declarations(options)
        statements, notes = import_declarations(options)
        summary = f"Imported {counted(len(statements), 'statement')}, to be put into a network."
        text = "\n".join([*(f"# {line}" for line in _account(summary, notes)), *statements, ""])
    else:
        instance, notes = import_file(file, options)
        summary = f"Imported {_size(instance)} from {_source(file)}."
        text = dumps(instance, header="\n".join(_account(summary, notes)))
    write_output(output, text)
    tell(summary)
    for note in notes:
        tell(f"{'warning' if note.is_warning else 'note'}: {note.text}")


def _require_only_declarations(options: ImportOptions) -> None:
    is_about_network = (
        options.demand or options.scenarios or options.nodes or options.root or any(options.sources.values())
    )
    if is_about_network or not (options.catalogue or options.servers):
        raise click.UsageError("Missing argument 'FILE'.")


def _account(summary: str, notes: Notes) -> list[str]:
    return [summary, *(f"- {note.text}" for note in notes)]


def _size(instance: Instance) -> str:
    parts = {
        "node": instance.nodes,
        "client": instance.clients,
        "object": instance.objects,
        "server type": instance.servers,
        "scenario": instance.scenarios,
    }
    return listed([counted(len(items), noun) for noun, items in parts.items() if items])


def _source(file: str) -> str:
    return "standard input" if file == "-" else printable(Path(file).name)
