"""Chooses the tables that hold the network among the sheets of a file."""

from collections.abc import Sequence

from replica_dsl.common.errors import InputError
from replica_dsl.exchange.basics import limits
from replica_dsl.exchange.basics.names import likeness
from replica_dsl.exchange.basics.notes import Notes, shown, some
from replica_dsl.exchange.basics.options import ImportOptions
from replica_dsl.exchange.basics.topology import Topology
from replica_dsl.exchange.graphs import distances, link_lists
from replica_dsl.exchange.tables import layouts
from replica_dsl.exchange.tables.sheets import Header, Sheet, SheetTable, table_under
from replica_dsl.exchange.trees import levels
from replica_dsl.language.spelling import folded

WANTED = (
    'the columns "name" and "parent" for a tree, or "source" and "target" for a list of links, '
    'or "client", "site" and "distance" '
    "(--column names others, or the levels or path of a tree, and so do --name, --parent, --source and --target)"
)


def network_in(
    sheets: Sequence[Sheet], vertices: SheetTable | None, options: ImportOptions, notes: Notes
) -> SheetTable | Topology:
    """A table with parents; or else a list of links, or of distances; or else a tree given by levels or paths."""
    free = [sheet for sheet in sheets if not (sheet.title and sheet.is_read)]  # the others hold the demand, say
    named = sheets_named(sheets, options.sheet, "--sheet", notes)
    groups = [[sheet for sheet in named if sheet.is_hidden == is_hidden] for is_hidden in (False, True)]
    wants_links = options.source or options.target or vertices
    wants_levels = options.columns_of().keys() & {"levels", "path"}
    for candidates in () if wants_levels else groups:
        tree = None if wants_links else layouts.find_header(candidates, layouts.tree, options)
        if tree and (options.parent or not layouts.lists_links(tree)):
            return table_under(tree, notes)
        if not options.parent and (graph := _graph_in(candidates, free, vertices, options, notes)):
            return graph
        header = None if options.parent else layouts.find_header(candidates, distances.layout, options)
        if header and distances.offers_a_choice(header):
            limits.check_graph(header.sheet.length)
            table = table_under(header, notes)
            beside = [sheet for sheet in free if sheet.title != header.sheet.title and not sheet.is_hidden]
            if not vertices and (listing := _vertices_in(beside, table, options)):
                vertices = table_under(listing, notes)
            return distances.topology_of(table, vertices, options, notes)
    shown_sheets = groups[0] or groups[1]
    if not (wants_links or options.parent) and (header := levels.find_header(shown_sheets, options, notes)):
        return table_under(header, notes)
    raise layouts.no_header(shown_sheets, WANTED, options)


def sheets_named(sheets: Sequence[Sheet], title: str | None, option: str, notes: Notes) -> Sequence[Sheet]:
    """The sheet that an option names, or else all."""
    titles = [sheet.title for sheet in sheets if sheet.title]
    if title is not None and not titles:
        notes.warn(f"{option} has no effect, since this is not a workbook")
    if title is None or not titles:
        return sheets
    if found := [sheet for sheet in sheets if folded(str(sheet.title)) == folded(title)]:
        return found
    raise InputError(f"{option}: no sheet is named {shown(title)}; there are {some(titles, 10)}")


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
    return link_lists.topology_of(links, vertices, notes)


def _links_in(sheets: Sequence[Sheet], options: ImportOptions, notes: Notes) -> SheetTable | None:
    """Text has a sheet for each separator. Only the likeliest, and that of spaces, may do without a header."""
    may_lack_header = not (options.source or options.target)
    texts = [sheet for sheet in sheets if not sheet.title and (sheet is sheets[0] or sheet.separator == " ")]
    likeliest = max(texts, key=link_lists.has_chain, default=None)
    if may_lack_header and likeliest and (table := link_lists.headerless_table(likeliest, notes)):
        return table
    header = layouts.find_header(sheets, layouts.links, options)
    if header and not (may_lack_header and layouts.is_among_the_data(header)):
        limits.check_graph(header.sheet.length)
        return table_under(header, notes)
    if may_lack_header and (header := layouts.find_header(sheets, layouts.interactions, options)):
        return link_lists.split_interactions(table_under(header, notes))
    others = [sheet for sheet in sheets if sheet.title or (sheet in texts and sheet is not likeliest)]
    bare = (link_lists.headerless_table(sheet, notes) for sheet in others if may_lack_header)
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
