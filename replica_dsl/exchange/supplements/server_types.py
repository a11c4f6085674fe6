"""A price list as types of server."""

from collections.abc import Sequence

from replica_dsl.exchange.basics import headings
from replica_dsl.exchange.basics.notes import Notes, shown
from replica_dsl.exchange.basics.options import ImportOptions
from replica_dsl.exchange.basics.vocabulary import SETTING_KEYS
from replica_dsl.exchange.choosing import side_header
from replica_dsl.exchange.keys.columns import Columns
from replica_dsl.exchange.keys.declarations import SideTable, declarations_of, named_rows
from replica_dsl.exchange.keys.values import numerals_for
from replica_dsl.exchange.tables import layouts
from replica_dsl.exchange.tables.sheets import Header, Sheet, table_under
from replica_dsl.language.keys import required_keys

WANTED = 'the columns "name", "capacity" and "cost"'
NAMES = ("name", "server", "server type", "model", "type", "appliance", "product", "sku", *layouts.IDS)


def servers_in(sheets: Sequence[Sheet], options: ImportOptions, notes: Notes) -> SideTable:
    header = side_header(sheets, _header, "servers", WANTED, options, notes)
    table = table_under(header, notes)
    columns = Columns(named_rows(table, "server", notes), "server column", notes, used=[table.roles["name"]])
    declarations = declarations_of("server", columns)
    for heading in columns.unused_numbers:
        if (key := headings.suspected_key(heading)) in SETTING_KEYS["server"]:
            notes.warn(f"the server column {shown(heading)} is not used, but may be {key}; if so, rename it")
            columns.used.add(heading)
    columns.list_unused(columns.unused)
    return SideTable(declarations, header.sheet, numerals_for(declarations.columns, header.sheet.separator, options))


def _header(sheet: Sheet, options: ImportOptions) -> Header | None:
    header = layouts.find_header([sheet], _layout, options)
    return header._replace(roles={"name": header.roles["name"]}) if header else None


def _layout(spelt: Sequence[str], _options: ImportOptions) -> layouts.Roles:
    meant = {meaning.key: heading for heading in spelt if (meaning := headings.meaning_of(heading))}
    return {"name": headings.first_of(NAMES, spelt)} | {key: meant.get(key) for key in required_keys("server")}
