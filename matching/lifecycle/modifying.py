"""Modifies a forward or a swap, or terminates it early. Of a swap, only the far leg changes."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, time
from decimal import Decimal

from django.utils.translation import gettext_lazy as _

from matching.lifecycle import consents
from matching.lifecycle.consents import Outcome
from matching.lifecycle.deadlines import deadline
from matching.lifecycle.mending import refuse_new_exposure
from matching.lifecycle.replacement import replace_trade
from matching.lifecycle.terms import as_stored, remainder
from matching.models import Consent, Termination, Trade, TradeEvent
from matching.services.clients import POST_TRADE
from matching.services.deals import refuse_slip, require_known_year
from matching.services.registration import (
    lock_trades,
    locked_trade,
    next_moment,
    registration_day,
    require_open_books,
)
from matching.signals import trade_agreed
from setfx.core import clock
from setfx.core.market_lock import lock_last
from setfx.core.periods import date_of, moment
from setfx.core.refusals import BadInput, Refusal
from setfx.core.validation import Listed, require_reason
from setfx.members.access import require_role
from setfx.members.models import User
from setfx.schedule import days

CAUSES: dict[str, str] = {
    Consent.Kind.MODIFY: TradeEvent.Cause.MODIFICATION,
    Consent.Kind.TERMINATE: TradeEvent.Cause.TERMINATION,
}


@dataclass(frozen=True)
class Change:
    """A modification gives a `maturity`, a `price` or both. A termination gives its `price`."""

    kind: str
    reason: str
    maturity: date | None = None
    price: Decimal | None = None
    amount: int | None = None
    """How much is terminated. By default, all."""


def check_change(trade: Trade, change: Change, now: datetime) -> Consent:
    """Check a change to a standing trade, and return it as a request that is not yet saved."""
    if (until := deadline(trade, change.kind)) is None or now >= until:
        problem = _(
            "Only a forward, NDF or swap that has yet to mature can be modified or terminated."
        )
        raise Refusal(f"cannot_{change.kind}", problem)
    registration_day(now)
    require_reason(change.reason)
    for field in ("price", "amount"):
        if (value := getattr(change, field)) is not None and value <= 0:
            raise BadInput(f"bad_{field}", _("It must be above zero."), field=field)
    refuse_slip(change.price, "price", now)
    is_termination = change.kind == Consent.Kind.TERMINATE
    terms = _termination(trade, change) if is_termination else _modification(trade, change, now)
    if left := remainder(trade, change.kind, terms):
        refuse_new_exposure(trade, left, now)
        until = min(until, moment(left.value_date, time.min))
    lapses_at = min(until, consents.end_of_next_business_day(now))
    return Consent(
        trade=trade, kind=change.kind, reason=change.reason, terms=terms, lapses_at=lapses_at
    )


@lock_last
def change_trade(*, trade: Trade, change: Change, actor: User) -> Outcome:
    """Ask for a change. Once both parties have, the trade is annulled, and what remains is made."""
    trade, now = locked_trade(trade, actor, Trade.State.STANDING), clock.received()
    request = check_change(trade, change, now)
    if not consents.ask(trade, request, actor):
        return Outcome(trade, is_waiting=True)
    require_open_books(today := registration_day(now))
    now = next_moment(trade)
    if left := remainder(trade, change.kind, request.terms):
        left.day, left.executed_at = today, now
    if change.kind == Consent.Kind.TERMINATE:
        pays_on = days.calendar().business_day_after(date_of(now))
        Termination.objects.create(trade=trade, at=now, pays_on=pays_on, **request.terms)
    told = {"cause": CAUSES[change.kind], "reason": change.reason}
    replace_trade(trade, [left] if left else [], actor=actor, at=now, **told)
    trade_agreed.send(Trade, trade=trade, at=now, actor=actor)
    return consents.outcome_for(trade, actor)


@lock_last
def change_trades(*, changes: Sequence[tuple[Trade, Change]], actor: User) -> list[Outcome]:
    """Ask for all of them, or none."""
    listed = Listed()
    for trade, _change in changes:
        listed.once(trade.pk, "code")
    require_role(actor, *POST_TRADE)
    lock_trades(Trade.objects.filter(pk__in=[trade.pk for trade, _change in changes]))
    return [change_trade(trade=trade, change=change, actor=actor) for trade, change in changes]


def _termination(trade: Trade, change: Change) -> dict[str, object]:
    if change.maturity:
        raise BadInput("stray_term", _("A termination has no maturity."), field="maturity")
    if change.price is None:
        raise BadInput("bad_price", _("Give the price at which it is terminated."), field="price")
    if (amount := change.amount or trade.amount) > trade.amount:
        problem = _("The trade is for USD %(amount)s, so no more can be terminated.")
        raise BadInput("bad_amount", problem, field="amount", amount=trade.amount)
    return as_stored(price=change.price, amount=amount)


def _modification(trade: Trade, change: Change, now: datetime) -> dict[str, object]:
    if change.amount not in {None, trade.amount}:
        problem = _("A modification keeps the amount. To change a part, split the trade first.")
        raise BadInput("stray_term", problem, field="amount")
    if change.maturity:
        require_known_year(change.maturity)
        if change.maturity <= (least := max(date_of(now), trade.near_date or date.min)):
            problem = _("The new maturity must be after %(date)s.")
            raise BadInput("bad_maturity", problem, field="maturity", date=least)
    given = {"value_date": change.maturity, "price": change.price}
    new = {name: v for name, v in given.items() if v not in {None, getattr(trade, name)}}
    if not new:
        raise BadInput("no_change", _("Give a new maturity, a new price, or both."))
    return as_stored(**new)
