"""Tells from a header what a table lists: a tree, links or vertices."""

from collections.abc import Callable, Iterable, Sequence

from replica_dsl.common.errors import InputError
from replica_dsl.common.text import listed
from replica_dsl.exchange.basics.headings import first_of, meaning_of, named, words_of
from replica_dsl.exchange.basics.notes import shown, some
from replica_dsl.exchange.basics.numerals import is_numeral
from replica_dsl.exchange.basics.options import ImportOptions
from replica_dsl.exchange.basics.vocabulary import LINK_KEYS
from replica_dsl.exchange.tables.sheets import INDEX, PARENT_POSITION, Header, Sheet, SheetRow, headings_in

Roles = dict[str, str | None]  # a header fits a layout if it has a heading for every role
Layout = Callable[[Sequence[str], ImportOptions], Roles]

VERTICES = ("node", "vertex", "site", "device", "router", "host", "pop", "city", "location", "client")
IDS = ("id", *(f"{vertex} id" for vertex in VERTICES), "osmid", "suid", "pk", "key", "code", "slug")
INDEXES = (INDEX, "unnamed 0")  # as pandas writes a column with no heading that it has read
NAMES = ("name", *(f"{vertex} name" for vertex in VERTICES), "label", "child", *VERTICES, *IDS, *INDEXES)
PARENTS = ("parent", "parent name", *(f"parent {what}" for what in (*VERTICES, "region", *IDS)), "upstream")
# Two headings name the ends of a link if they differ in one of these pairs of words, and the rest names a vertex.
ENDS = [
    ("source", "target"), ("source", "destination"), ("source", "dest"), ("src", "dst"), ("src", "dest"),
    ("from", "to"), ("origin", "destination"), ("parent", "child"), ("start", "end"), ("local", "remote"),
    ("tail", "head"), ("u", "v"), ("a", "z"), ("a", "b"), ("1", "2"),
]  # fmt: skip
ADJACENCY_MATRIX = (
    'this is an adjacency matrix, which is not read; list the links, one to a row, under "source" and "target"'
)
END_WORDS = ("id", *VERTICES, "name", "end", "endpoint", "side", "termination", "v")


def tree(headings: Sequence[str], options: ImportOptions) -> Roles:
    if PARENT_POSITION in headings:
        return {"name": _heading(options.name, NAMES, headings), "parent": PARENT_POSITION}
    by_id = ["parent id"] if first_of(IDS, headings) else []  # which tells repeated names apart
    parent = _heading(options.parent, (*by_id, *PARENTS), headings)
    return {"name": _heading(options.name, NAMES, [each for each in headings if each != parent]), "parent": parent}


def vertices(headings: Sequence[str], options: ImportOptions) -> Roles:
    return {"name": _heading(options.name, NAMES, headings)}


def links(headings: Sequence[str], options: ImportOptions) -> Roles:
    source, target = next(iter(pairs_of_ends(headings)), (None, None))
    return {
        "source": named(options.source, headings) if options.source else source or first_of(["source"], headings),
        "target": named(options.target, headings) if options.target else target or first_of(["target"], headings),
    }


def interactions(headings: Sequence[str], _options: ImportOptions) -> Roles:
    return {"name": first_of(["shared name", "name"], headings), "interaction": first_of(["interaction"], headings)}


def is_identifier(heading: str) -> bool:
    return bool(first_of((*IDS, *INDEXES), [heading]))


def pairs_of_ends(headings: Sequence[str]) -> list[tuple[str, str]]:
    """The pairs such as `from` and `to`, or `Device A` and `Device B`, the likeliest first."""
    spelt = {tuple(words_of(heading).split()): heading for heading in reversed(headings)}
    found = []
    for rank, (one, other) in enumerate(ENDS):
        for words in (words for words in spelt if one in words):
            partner, rest = tuple(other if word == one else word for word in words), set(words) - {one}
            if partner in spelt and rest <= set(END_WORDS) and (rest or not one.isdigit()):
                found.append((rank, max(map(END_WORDS.index, rest), default=-1), spelt[words], spelt[partner]))
    return [(source, target) for *_, source, target in sorted(found)]


def lists_links(header: Header) -> bool:
    """Whether a table of `parent` and `child` has a row for each link, and none for the root."""
    headings = headings_in(header.row)
    parent = next(column for column, heading in headings.items() if heading == header.roles["parent"])
    keys = {meaning.key for heading in headings.values() if (meaning := meaning_of(heading))}
    has_no_top = all(parent in row.cells for row in header.sheet.head if row.number > header.row.number)
    return words_of(header.roles["name"]) == "child" and has_no_top and keys <= set(LINK_KEYS)


def is_among_the_data(header: Header) -> bool:
    """Whether the headings of the ends come again as ends: then `a` and `b` are vertices, and the row a link."""
    ends = {
        at: header.row.cells.get(at, "")
        for at, each in headings_in(header.row).items()
        if each in header.roles.values()
    }
    others = (row for row in header.sheet.head if row.cells != header.row.cells and not row.merged)
    return any(row.cells.get(column) in ends.values() for row in others for column in (0, *ends))


def find_header(sheets: Iterable[Sheet], layout: Layout, options: ImportOptions) -> Header | None:
    """The first row that fits the layout, in the first sheet that has one."""
    for sheet in sheets:
        for row in sheet.head:
            roles = layout(list(dict.fromkeys(headings_in(row).values())), options)
            found = {role: heading for role, heading in roles.items() if heading}
            if len(set(found.values())) == len(roles):
                return Header(sheet, row, found)
    return None


def no_header(sheets: Sequence[Sheet], wanted: str, options: ImportOptions) -> InputError:
    """Shows what the header probably is: the first of the fullest rows of the first sheet."""
    asked = {"name": options.name, "parent": options.parent, "source": options.source, "target": options.target}
    cells = [heading for sheet in sheets for row in sheet.head for heading in headings_in(row).values()]
    absent = [
        f"{shown(heading)} (--{role})" for role, heading in asked.items() if heading and not named(heading, cells)
    ]
    message = f"found no column {listed(absent)}" if absent else f"found no header row with {wanted}"
    sheet = next((sheet for sheet in sheets if sheet.head), None)
    if sheet:
        header = max(sheet.head, key=lambda row: len(row.cells))
        if _is_matrix(sheet.head):
            return InputError(ADJACENCY_MATRIX)
        place = sheet.row_name.format(header.number) if header.number > 0 else "it"
        message += f"; {place} has {some([str(cell) for cell in header.cells.values()], 8)}"
    return InputError(message)


def _is_matrix(rows: Sequence[SheetRow]) -> bool:
    """Whether the first rows are labelled like the columns."""
    across = [cell for column, cell in rows[0].cells.items() if column]
    down = [row.cells.get(0) for row in rows[1:]]
    is_numeric = all(is_numeral(cell) for row in rows[1:] for column, cell in row.cells.items() if column)
    return len(down) > 1 and across[: len(down)] == down and is_numeric


def _heading(asked: str | None, usual: Sequence[str], headings: Sequence[str]) -> str | None:
    return named(asked, headings) if asked else first_of(usual, headings)
