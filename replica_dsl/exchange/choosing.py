"""Chooses the tables that hold the network among the sheets of a file."""

from collections.abc import Callable, Collection, Sequence

from replica_dsl.common.errors import InputError
from replica_dsl.exchange.basics import limits
from replica_dsl.exchange.basics.names import likeness
from replica_dsl.exchange.basics.notes import Notes, shown, some
from replica_dsl.exchange.basics.options import ImportOptions
from replica_dsl.exchange.basics.topology import Topology
from replica_dsl.exchange.graphs import link_lists
from replica_dsl.exchange.tables import layouts
from replica_dsl.exchange.tables.sheets import Header, Sheet, SheetTable, table_under
from replica_dsl.language.spelling import folded

STEM = 6  # letters, so that a sheet may be "Catalog" or "Server types"
WANTED = (
    'the columns "name" and "parent" for a tree, or "source" and "target" for a list of links '
    "(--name and --parent, or --source and --target, name others)"
)


def network_in(
    sheets: Sequence[Sheet], vertices: SheetTable | None, taken: Collection[Sheet], options: ImportOptions, notes: Notes
) -> SheetTable | Topology:
    """A tree's table, or else a list of links. The `taken` sheets hold something else, such as the demand."""
    free = [sheet for sheet in sheets if not sheet.title or sheet not in taken]
    groups = in_order_of_choice(sheets, options.sheet, "--sheet", notes)
    for candidates in groups:
        wants_links = options.source or options.target or vertices
        tree = None if wants_links else layouts.find_header(candidates, layouts.tree, options)
        if tree and (options.parent or not layouts.lists_links(tree)):
            if not options.sheet:
                _report_choice([tree.sheet], free, options, notes)
            return table_under(tree, notes)
        if not options.parent and (graph := _graph_in(candidates, free, vertices, options, notes)):
            return graph
    raise layouts.no_header(groups[0], WANTED, options)


def in_order_of_choice(sheets: Sequence[Sheet], title: str | None, option: str, notes: Notes) -> list[list[Sheet]]:
    """The sheet that is named; or else the visible sheets, and after them the hidden ones."""
    titles = [sheet.title for sheet in sheets if sheet.title]
    if title is not None and not titles:
        notes.warn(f"{option} has no effect, since this is not a workbook")
    if title is None or not titles:
        return [[sheet for sheet in sheets if sheet.is_hidden == is_hidden] for is_hidden in (False, True)]
    if found := [sheet for sheet in sheets if folded(str(sheet.title)) == folded(title)]:
        return [found]
    raise InputError(f"{option}: no sheet is named {shown(title)}; there are {some(titles, 10)}")


def side_header(
    sheets: Sequence[Sheet],
    find: Callable[[Sheet, ImportOptions], Header | None],
    option: str,
    wanted: str,
    options: ImportOptions,
    notes: Notes,
) -> Header:
    """The header of the table that an option gives. In a workbook, the sheet with the option's name comes first."""
    visible = [sheet for sheet in sheets if not sheet.is_hidden]
    named = [sheet for sheet in visible if folded(sheet.title or "").startswith(option[:STEM])]
    found = [header for sheet in named or visible if (header := find(sheet, options))]
    if not found:
        raise layouts.no_header(named or visible, wanted, ImportOptions())
    found = [header for header in found if not layouts.find_header([header.sheet], layouts.tree, options)] or found
    if found[0].sheet.title and found[1:]:
        notes.warn(f'{option}: read only the sheet {shown(found[0].sheet.title)}; a sheet named "{option}" comes first')
    return found[0]


def _graph_in(
    candidates: Sequence[Sheet],
    free: Sequence[Sheet],
    vertices: SheetTable | None,
    options: ImportOptions,
    notes: Notes,
) -> Topology | None:
    visible = [sheet for sheet in free if not sheet.is_hidden]
    links = _links_in(candidates, options, notes)
    if not links and options.sheet and layouts.find_header(candidates, layouts.vertices, options):
        links = _links_in(visible, options, notes)  # --sheet has named the sheet of vertices
    if not links:
        return None
    beside = [sheet for sheet in (*candidates, *visible) if sheet in free and sheet.title != links.sheet.title]
    if not vertices and (header := _vertices_in(beside, links, options)):
        notes.tell(f"read the links from {shown(links.sheet.title)}, and the vertices from {shown(header.sheet.title)}")
        vertices = table_under(header, notes)
    _report_choice([links.sheet, vertices.sheet] if vertices else [links.sheet], free, options, notes)
    return link_lists.topology_of(links, vertices, notes)


def _links_in(sheets: Sequence[Sheet], options: ImportOptions, notes: Notes) -> SheetTable | None:
    """Text has a sheet for each separator, of which only the likeliest may do without a header."""
    may_lack_header = not (options.source or options.target)
    if may_lack_header and sheets and not sheets[0].title and (table := link_lists.headerless_table(sheets[0], notes)):
        return table
    header = layouts.find_header(sheets, layouts.links, options)
    if header and not (may_lack_header and layouts.is_among_the_data(header)):
        limits.check_graph(header.sheet.length)
        return table_under(header, notes)
    if may_lack_header and (header := layouts.find_header(sheets, layouts.interactions, options)):
        return link_lists.split_interactions(table_under(header, notes))
    bare = (link_lists.headerless_table(sheet, notes) for sheet in sheets if may_lack_header and sheet.title)
    return next(filter(None, bare), None)


def _vertices_in(sheets: Sequence[Sheet], links: SheetTable, options: ImportOptions) -> Header | None:
    """The first sheet that has a column of names, and mentions an end of some link."""
    ends = {likeness(str(row.get(heading))) for row in links.rows.values() for heading in links.roles.values()}
    related = [
        sheet
        for sheet in sheets
        if options.name or any(likeness(str(cell)) in ends for row in sheet.head for cell in row.cells.values())
    ]
    header = layouts.find_header(related, layouts.vertices, options)
    if options.name and sheets and not header:
        raise layouts.no_header(sheets, "the names of the vertices", ImportOptions(name=options.name))
    return header


def _report_choice(read: Sequence[Sheet], sheets: Sequence[Sheet], options: ImportOptions, notes: Notes) -> None:
    titles = [sheet.title for sheet in read if sheet.title]
    if hidden := [str(sheet.title) for sheet in read if sheet.is_hidden and not options.sheet]:
        notes.warn(f"read the hidden sheet {some(hidden)}, since no other has the columns")
    if unread := [sheet for sheet in sheets if sheet.title and sheet not in read and sheet.head]:
        left = some([f"{sheet.title} (hidden)" if sheet.is_hidden else str(sheet.title) for sheet in unread])
        notes.warn(f"read only {some(titles)} of the sheets, and not {left}; see --sheet, --name and --demand-sheet")
