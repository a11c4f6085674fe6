"""What GraphML and GEXF share. ElementTree reads them, since networkx refuses or drops much that both allow."""

import re
from contextlib import suppress
from decimal import Decimal, InvalidOperation
from xml.etree.ElementTree import Element, fromstring

from replica_dsl.common.errors import InputError
from replica_dsl.exchange.basics import limits

XML_DECLARATION = re.compile(r"\A\s*<\?xml[^>]*>")
NUMERIC_TYPES = {"int", "integer", "long", "short", "byte", "float", "double", "bigdecimal", "biginteger"}


def parse(text: str) -> Element:
    """The document within the limits, with no namespaces in its tags."""
    xml = XML_DECLARATION.sub("", text).encode()  # the text is decoded already, whatever it declares
    limits.check_graph(xml.count(b"<node ") + xml.count(b"<edge "))
    limits.scan_xml(xml, lambda _tag, _attributes: None)
    root = fromstring(xml)
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def only_graph(root: Element) -> Element:
    graphs = root.findall("graph")
    if len(graphs) != 1:
        raise InputError(f"it holds {len(graphs)} graphs; save one to a file")
    return graphs[0]


def typed(text: str | None, type_name: str | None) -> object:
    """A number if it is declared as one, with all its digits. Anything else is judged only if it is read."""
    if text and (type_name or "").lower() in NUMERIC_TYPES:
        with suppress(InvalidOperation):
            return Decimal(text)
    return text
