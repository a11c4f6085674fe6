"""The objects of a JSON document."""

from typing import Any, TypeGuard

Item = dict[str, Any]

LINKS = ("edges", "links")
WRAPPERS = ("data", "attributes", "metadata", "properties", "custom_fields")


def is_list_of_items(value: object) -> TypeGuard[list[Item]]:
    return isinstance(value, list) and bool(value) and all(isinstance(item, dict) for item in value)


def flat(item: Item) -> Item:
    """The item with the members of its wrappers, such as Cytoscape's `data`, as its own."""
    members = {key: value for key, value in item.items() if not (key in WRAPPERS and isinstance(value, dict))}
    for key in WRAPPERS:
        if isinstance(item.get(key), dict):
            members = item[key] | members
    return members
