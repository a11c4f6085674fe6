"""`rpl import`: a graph or a table as a `.rpl` file."""

from pathlib import Path
from typing import Any

import click

from replica_dsl.cli.common import refuse_to_overwrite, write_output
from replica_dsl.cli.failures import tell
from replica_dsl.cli.usage import Command
from replica_dsl.exchange.importing import import_file
from replica_dsl.exchange.numerals import MARKS
from replica_dsl.exchange.options import ImportOptions
from replica_dsl.exchange.vocabulary import KNOWN
from replica_dsl.language import dumps
from replica_dsl.report.text import counted, printable

SOURCE = "N|NAME"


@click.command("import", cls=Command)
@click.argument("file")
@click.option("--output", "-o", metavar="OUT", help="The .rpl file to write, instead of standard output.")
@click.option("--root", metavar="NAME", help="The root of a graph's tree, or a node to add above a table's tops.")
@click.option("--capacity", metavar=SOURCE, help="The requests that a node can serve.  [default: unlimited]")
@click.option("--cost", metavar=SOURCE, help="Of a replica.  [default: the capacity, or 1 if unlimited]")
@click.option("--requests", metavar=SOURCE, help="From each vertex.  [default: 1]")
@click.option("--qos", metavar=SOURCE, help="The greatest distance to a server.  [default: unlimited]")
@click.option("--latency", metavar=f"{SOURCE}|geo", help="Of each link; geo is ms, from coordinates.  [default: 1]")
@click.option("--bandwidth", metavar=SOURCE, help="The requests that a link can carry.  [default: unlimited]")
@click.option("--demand", metavar="TABLE", help="A table with the columns name and requests.")
@click.option("--demand-sheet", metavar="NAME", help="The sheet of --demand, or else of FILE, that holds the demand.")
@click.option("--nodes", metavar="TABLE", help="The vertices, where FILE is a list of links.")
@click.option("--name", metavar="NAME", help="The column or attribute that names a vertex.")
@click.option("--parent", metavar="NAME", help="The column with the name or id of a row's parent.")
@click.option("--source", metavar="NAME", help="The column with one end of a link.")
@click.option("--target", metavar="NAME", help="The column with its other end.")
@click.option("--drop-unreachable", is_flag=True, help="Leave out what is not connected to a graph's root.")
@click.option("--sheet", metavar="NAME", help="Of a workbook.  [default: the first visible one with the columns]")
@click.option("--decimal", type=click.Choice(MARKS), help="The decimal mark, where 1,250 could be read either way.")
@click.option("--encoding", metavar="NAME", help="Of a text file that is not Unicode, such as cp1250.")
def command(file: str, output: str | None, **given: Any) -> None:
    """Turn a graph or a table into a .rpl file.

    FILE is a graph in GraphML, GEXF, GML, DOT or JSON, or a table in CSV, plain text, xlsx or JSON, with a row for each
    vertex and its parent or for each link. A graph becomes its shortest-path tree. N|NAME is a number, or the name of
    an attribute or column. Without the option, one that has the key's own name is used, and without that the default.

    \b
    Example: rpl import Abilene.gml --latency geo --qos 8 --output abilene.rpl
    """
    inputs = [file, given["demand"], given["nodes"]]
    if inputs.count("-") > 1:
        raise click.UsageError("Only one of FILE, --demand and --nodes can be standard input.")
    refuse_to_overwrite(inputs, output)
    sources = {key: given.pop(key) for key in KNOWN if key in given}
    instance, notes = import_file(file, ImportOptions(sources=sources, **given))
    source = "standard input" if file == "-" else printable(Path(file).name)
    size = counted(len(instance.nodes), "node")
    if instance.clients:
        size += f" and {counted(len(instance.clients), 'client')}"
    summary = f"Imported {size} from {source}."
    account = [f"- {note.text}" for note in notes]
    write_output(output, dumps(instance, header="\n".join([summary, *account])))
    tell(summary)
    for note in notes:
        tell(f"{'warning' if note.is_warning else 'note'}: {note.text}")
