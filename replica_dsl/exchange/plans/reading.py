"""Tells in which form a plan is given, and reads it."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from replica_dsl.answers.fixed_plan import FixedPlan
from replica_dsl.common.errors import InputError
from replica_dsl.common.files import StrPath, source_name
from replica_dsl.exchange.basics.names import name_in
from replica_dsl.exchange.basics.notes import Notes, some
from replica_dsl.exchange.basics.options import asked_columns
from replica_dsl.exchange.formats import delimited, workbook
from replica_dsl.exchange.formats.detection import read_bytes
from replica_dsl.exchange.plans import own_workbook
from replica_dsl.exchange.plans.draft import Draft
from replica_dsl.exchange.plans.rows import listing_of, read_rows
from replica_dsl.exchange.tables.sheets import Sheet, warn_of_unread
from replica_dsl.language.decoding import ZIP, Undecodable, decode
from replica_dsl.language.spelling import folded
from replica_dsl.verifying.claim import Claim
from replica_dsl.verifying.reading import parse_claim
from replica_solvers.methods.table import choose_policy
from replica_solvers.model import Instance, Placement, Policy

Columns = Mapping[str, str] | None  # the headings that are asked for, by key


class GivenPlan(NamedTuple):
    plan: FixedPlan
    hint: Placement | None = None  # a result's own assignment and failovers, which may no longer fit the network
    policy: Policy | None = None  # a result's own

    def policy_for(self, instance: Instance, asked: Policy | None, notes: Notes) -> Policy:
        """The policy asked for, else the network's, else the result's, else the default."""
        policy = choose_policy(instance, asked=asked or instance.policy or self.policy)
        if not asked and self.policy not in (None, policy):
            notes.warn(f"the plan was made under {self.policy}, and is assessed under the network's policy, {policy}")
        return policy


def read_plan(path: StrPath, instance: Instance, notes: Notes, columns: Columns = None) -> GivenPlan:
    source = source_name(path)
    try:
        if Path(path).suffix.lower() == ".rpl":
            raise InputError("this is a network, not a plan; the network goes first")
        if (data := read_bytes(path)).startswith(ZIP):
            return plan_in_sheets(workbook.read(data, own_workbook.found_afresh), instance, notes, columns)
        text, notice = (decoded := decode(data)).text, decoded.notice
        if notice:
            notes.warn(notice)
        if text.lstrip().startswith(("{", "[")):
            if columns:
                raise InputError("--column is for tables, and this is a result")
            return plan_in_claim(parse_claim(text, source), instance, notes)
        return plan_in_sheets(delimited.read(text) if text.strip() else [], instance, notes, columns)
    except (InputError, Undecodable) as error:
        raise InputError(str(error) if str(error).startswith(f"{source}:") else f"{source}: error: {error}") from None


def plan_in_claim(claim: Claim, instance: Instance, notes: Notes) -> GivenPlan:
    if not claim.has_placement:
        raise InputError(f"this result is {claim.status}, so it holds no plan")
    draft = Draft(instance, notes)
    for node, _, object_name in claim.replicas:
        draft.hold(draft.find("node", node), object_name and draft.find("object", object_name))
    for row in claim.servers:
        draft.equip(draft.find("node", row.node), draft.find("server", row.server), row.count)
    return GivenPlan(draft.plan(), Placement((), claim.assignment, failovers=claim.failovers), claim.policy)


def plan_of_names(names: Iterable[object], instance: Instance, notes: Notes) -> GivenPlan:
    """Each of these nodes holds every object."""
    draft = Draft(instance, notes)
    for name in names:
        draft.hold(draft.find("node", name_in(name)), None)
    return GivenPlan(draft.plan())


def plan_in_sheets(sheets: Sequence[Sheet], instance: Instance, notes: Notes, columns: Columns = None) -> GivenPlan:
    draft, listing = Draft(instance, notes), listing_of(instance, asked_columns(columns or {}))
    if own_workbook.is_own([sheet.title for sheet in sheets]):
        own_workbook.read_own(sheets, listing, draft)
        return GivenPlan(draft.plan())
    if not any(sheet.head for sheet in sheets):
        raise InputError('no column is headed "node"; a plan is a result, or a table with a row for each site')
    header, *others = listing.headers(sheets)
    rivals = [each.sheet.title for each in others if each.sheet.title and each.roles and not each.sheet.is_hidden]
    if rivals and folded(str(header.sheet.title)) != "plan":
        titles = some([str(header.sheet.title), *rivals])
        raise InputError(f'each of the sheets {titles} could be the plan; name one of them "plan"')
    table, found = listing.read_under(header, notes)
    if instance.objects and "object" not in found and "titles" in table.columns:
        raise InputError("this table counts the titles of each site, and does not name them; give the whole result")
    read_rows(table, found, draft, holds_all="object" not in found)
    warn_of_unread(sheets, 'a sheet named "plan" comes first', notes)
    return GivenPlan(draft.plan())
