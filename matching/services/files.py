"""Checks a member's file of trades, or of changes to them, against the venue. Nothing is stored."""

import re
from dataclasses import replace

from django.db.models import Q
from django.utils.translation import gettext as _

from matching.change_files import read_changes
from matching.lifecycle.modifying import Change, check_change
from matching.models import Trade
from matching.selectors.business import trades_seen_by
from matching.services.clients import POST_TRADE, stored_nits
from matching.services.deals import OLDEST, Deal, describes
from matching.services.registration import check_row, registration_day
from matching.trade_files import OWN_REFERENCE, read_deals
from setfx.core import clock
from setfx.core.refusals import BadInput, Fault, Refusal
from setfx.core.roles import Role
from setfx.core.validation import Listed
from setfx.core.words import excerpt
from setfx.files.sheets.tables import refuse_if_any
from setfx.members.access import require_role
from setfx.members.models import User


def check_trades(*, data: bytes, actor: User) -> tuple[list[Deal], list[Fault]]:
    """Give a file's deals and its remarks, or refuse it with every fault."""
    require_role(actor, Role.TRADER)
    now, listed = clock.received(), Listed()
    registration_day(now)
    table, deals, headers = read_deals(data, now.date(), stored_nits(actor))
    for row, deal in deals.items():
        try:
            listed.once(deal.reference, "reference")
            check_row(deal, actor, now)
        except Refusal as refusal:
            table.fault(row, headers.get(refusal.field or ""), refusal.code, refusal.message)
    refuse_if_any(table.faults, _("The file was refused, and nothing was registered."))
    return _with_earlier_references(list(deals.values()), actor), table.remarks


def _with_earlier_references(deals: list[Deal], actor: User) -> list[Deal]:
    """Match each row that has no reference with a trade that an earlier file of today's made.

    So a file that is sent again with more rows registers only those. Each trade matches one row.
    """
    today = trades_seen_by(actor).filter(registrant=actor.member, day=clock.received().date())
    own = today.filter(Q(state__in=["standing", "unconfirmed"]), reference__regex=OWN_REFERENCE)
    unmatched = list(own.exclude(reference__in=[deal.reference for deal in deals]).order_by("id"))
    known = set(today.values_list("reference", flat=True))

    def matched(deal: Deal) -> Deal:
        is_free = re.fullmatch(OWN_REFERENCE, deal.reference) and deal.reference not in known
        if twin := is_free and next((t for t in unmatched if describes(deal, t)), None):
            unmatched.remove(twin)
            return replace(deal, reference=twin.reference)
        return deal

    return list(map(matched, deals))


def twin_of(deal: Deal, draft: Trade, actor: User) -> Trade | None:
    """Find a trade that stands, from another file or a form, with just the terms of a new row."""
    if not re.fullmatch(OWN_REFERENCE, deal.reference):
        return None  # its member tells it apart by its own reference
    lately = trades_seen_by(actor).filter(day__gte=draft.day_id - OLDEST, registrant=actor.member)
    alike = lately.standing().filter(amount=draft.amount, price=draft.price)
    alike = alike.exclude(reference__startswith=deal.reference.partition("-")[0])
    return next((trade for trade in alike if describes(deal, trade)), None)


def check_changes(*, data: bytes, actor: User) -> tuple[list[tuple[str, Change]], list[Fault]]:
    """Give each trade's code with its change, and the file's remarks; or refuse it likewise."""
    require_role(actor, *POST_TRADE)
    now, listed, changes = clock.received(), Listed(), []
    registration_day(now)
    reading, rows = read_changes(data, now.date())
    for record, code, change in rows:
        with record.noting_refusals():
            trade = standing_trade(code, actor)
            listed.once(trade.pk, "code")
            check_change(trade, change, now)
            changes.append((trade.code, change))
    refuse_if_any(reading.table.faults, _("The file was refused, and nothing was asked for."))
    return changes, reading.table.remarks


def standing_trade(code: str, actor: User) -> Trade:
    """Find a trade of the actor's member, by its code here or the one that it was imported with."""
    own = trades_seen_by(actor)
    trade = (own.named(code) | own.named(code.upper())).first()
    if trade is None or trade.state != Trade.State.STANDING:
        problem = _("“%(code)s” is no standing trade of yours.")
        raise BadInput("not_standing", problem, field="code", code=excerpt(code))
    return trade
