"""Tables in JSON: nested `children` as in d3, and lists of rows as pandas and NetBox write them."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, TypeGuard

from replica_dsl.common.errors import InputError
from replica_dsl.exchange.basics import headings, limits
from replica_dsl.exchange.formats import foreign
from replica_dsl.exchange.tables import layouts
from replica_dsl.exchange.tables.sheets import INDEX, PARENT_POSITION, POSITION, Sheet, row_of, sheet_of_records

Item = dict[str, Any]

LINKS = ("edges", "links")
WRAPPERS = ("data", "attributes", "metadata", "properties", "custom_fields")
CHILDREN = ("children", "_children", "clients")  # d3 moves those of a collapsed vertex to the second


def is_list_of_items(value: object) -> TypeGuard[list[Item]]:
    return isinstance(value, list) and bool(value) and all(isinstance(item, dict) for item in value)


def flat(item: Item) -> Item:
    """The item with the members of its wrappers, such as Cytoscape's `data`, as its own."""
    members = {key: value for key, value in item.items() if not (key in WRAPPERS and isinstance(value, dict))}
    for key in WRAPPERS:
        if isinstance(item.get(key), dict):
            members = item[key] | members
    return members


def sheet_of(document: Any) -> Sheet:
    if isinstance(document, list) and document and all(isinstance(row, list) for row in document):
        limits.within(limits.MOST_ROWS, len(document), "rows")
        rows = [row_of(number, values) for number, values in enumerate(document, start=1)]
        return Sheet(lambda: (row for row in rows if row.cells), row_name="entry {}")
    first = document[0] if is_list_of_items(document) else document
    foreign.refuse_json(first if isinstance(first, dict) else ())
    items = _items(document)
    limits.within(limits.MOST_ROWS, len(items), "rows")
    is_nested = any(isinstance(child, dict) for item in items for child in _children(item))
    return sheet_of_records(_unnested(items) if is_nested else [_row(item) for item in items])


def _items(document: Any) -> list[Item]:
    """The rows of a table: a list, alone or under one key, or one of pandas's layouts."""
    if is_list_of_items(document):
        return list(document)
    if isinstance(document, dict) and document:
        if "children" in document or "_children" in document or ("name" in document and _children(document)):
            return [document]
        if isinstance(document.get("columns"), list) and isinstance(document.get("data"), list):
            rows = [dict(zip(map(str, document["columns"]), row, strict=True)) for row in document["data"]]
            if "index" in document:
                return [{INDEX: key} | row for key, row in zip(document["index"], rows, strict=True)]
            return rows
        if document.get("next") or document.get("previous"):
            raise InputError('this is one page of a longer list; fetch all of it, so that there is no "next" page')
        if len(lists := list(filter(is_list_of_items, document.values()))) == 1:
            return _items(lists[0][0]) if _only_wraps(lists[0]) else list(lists[0])
        if any(is_list_of_items(document.get(key)) for key in LINKS):
            raise InputError(
                'it has a list of links and other lists, none of them "nodes"; name that of the vertices so'
            )
        if all(isinstance(value, list) for value in document.values()) and _are_headings(document):
            return [dict(zip(document, row, strict=True)) for row in zip(*document.values(), strict=True)]
        if all(isinstance(value, dict) for value in document.values()):
            return _rows_of_mappings(document)
    raise foreign.other_json()


def _only_wraps(items: Sequence[Item]) -> bool:
    """Whether the list has one item, which says what a report is of and holds its rows, as Wikimedia's do."""
    lists = [key for key, value in items[0].items() if is_list_of_items(value)]
    is_row = headings.first_of((*layouts.NAMES, *layouts.PARENTS, "title", "source"), items[0])
    return len(items) == len(lists) == 1 and lists[0] not in CHILDREN and not is_row


def _children(item: Item) -> list[Any]:
    return [child for key in CHILDREN if isinstance(item.get(key), list) for child in item[key]]


def _are_headings(keys: Collection[str]) -> bool:
    return bool(headings.first_of((*layouts.PARENTS, "source"), keys))


def _rows_of_mappings(document: Mapping[str, Item]) -> list[Item]:
    """By default pandas puts the rows inside the columns, under their numbers or names."""
    is_numbered = all(number.isdigit() for column in document.values() for number in column)
    if not is_numbered and (_are_headings(next(iter(document.values()))) or not _are_headings(document)):
        return [{INDEX: key} | row for key, row in document.items()]
    rows: dict[str, Item] = {}
    for heading, column in document.items():
        for key, value in column.items():
            rows.setdefault(key, {} if is_numbered else {INDEX: key})[heading] = value
    return list(rows.values())


def _row(item: Item) -> Item:
    """NetBox gives a reference as an object: `parent` becomes the columns `parent` and `parent id`."""
    row: Item = {}
    for key, value in headings.with_members(flat(item)):
        if key.endswith("_terminations") and is_list_of_items(value):  # an end of a cable is a port of some device
            row[f"device {key.partition('_')[0]}"] = (value[0].get("object") or {}).get("device", {}).get("name")
        elif isinstance(value, dict):
            row[key] = value.get("name", value.get("value", value.get("id", value)))
            row |= {f"{key} id": value["id"]} if "id" in value else {}
        else:
            row[key] = value
    return row


def _unnested(tops: Sequence[Item]) -> list[Item]:
    """A row for each item, in depth-first order."""
    rows: list[Item] = []
    stack: list[tuple[Any, int | None]] = [(item, None) for item in reversed(tops)]
    while stack:
        item, parent = stack.pop()
        if not isinstance(item, dict):
            item = {"name": item}
        row = _row({key: value for key, value in item.items() if not (key in CHILDREN and isinstance(value, list))})
        rows.append(row | {POSITION: len(rows) + 1, PARENT_POSITION: parent})
        children = _children(item)
        limits.within(limits.MOST_ROWS, len(rows) + len(stack) + len(children), "rows")
        stack += [(child, len(rows)) for child in reversed(children)]
    return rows
