"""A price list as types of server."""

from collections.abc import Sequence

from replica_dsl.exchange.basics.notes import Notes
from replica_dsl.exchange.basics.options import ImportOptions
from replica_dsl.exchange.basics.vocabulary import SETTING_KEYS, WORDINGS, Wording
from replica_dsl.exchange.keys.declarations import SideTable, side_table
from replica_dsl.exchange.tables import layouts
from replica_dsl.exchange.tables.listings import Listing, Role
from replica_dsl.exchange.tables.sheets import Sheet
from replica_dsl.language.keys import required_keys

NAME = Role(
    "name",
    exact=("server", "server type", "model", "type", "appliance", "product", "sku", *layouts.IDS),
    clue=r"\b(name|server|model|type|appliance|product|instance)\b",
    is_required=True,
    by_position=True,
)
# A server has no link, so what would be a link's bandwidth is its capacity.
CLUES = {
    "capacity": r"capac|throughput|bandw|request|\b([kmgt]bps|[rq]ps|streams|sessions)\b",
    "disk": r"disk|storage|drives?\b|\b(ssds?|hdds?|nvme)\b",
}
UNLIKE = {"capacity": r"disk|storage|memory|cost|price", "disk": r"cost|price|type|count|speed|throughput"}


def _role(key: str) -> Role:
    wording, is_required = WORDINGS.get(key, Wording()), key in required_keys("server")
    return Role(
        key,
        SETTING_KEYS["server"][key].unit,
        alike=wording.headings,
        clue=CLUES.get(key, wording.clues or key),
        unlike=UNLIKE.get(key),
        is_required=is_required,
        may_be_blank=not is_required,
    )


def servers_in(sheets: Sequence[Sheet], options: ImportOptions, notes: Notes) -> SideTable:
    roles = [NAME, *map(_role, SETTING_KEYS["server"])]
    listing = Listing("servers", "server column", roles, options.columns_of("servers"))
    return side_table(listing, sheets, "server", options, notes)
