"""Registers trades made off screen. One between members binds once the other confirms it."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from limits.models import Cut
from limits.selectors import who_may_deal
from matching.models import Trade, TradeEvent
from matching.selectors.business import trades_seen_by
from matching.services import clients
from matching.services.clients import POST_TRADE
from matching.services.deals import Deal, as_trade, describes
from matching.services.trades import add_events, has_clearing_room, hold_room, use_limits
from matching.signals import trade_agreed
from setfx.audit import services as audit
from setfx.core import clock, locks
from setfx.core.market_lock import lock_last, relies_on
from setfx.core.periods import date_of
from setfx.core.refusals import Refusal, nothing_here
from setfx.core.roles import Role
from setfx.core.validation import Listed, require_reason
from setfx.core.words import Message
from setfx.members import second_person
from setfx.members.access import own_member, require_module, require_role
from setfx.members.models import Member, User
from setfx.notices.requests import End, Request
from setfx.notices.services import notify, people
from setfx.schedule import days
from setfx.schedule.models import Day
from setfx.schedule.parameters import REGISTRATION_HOURS
from setfx.schedule.selectors import books_are_closed


class Registration(NamedTuple):
    trade: Trade
    is_new: bool
    """False if its reference had been registered before."""


def check_deal(deal: Deal, actor: User, now: datetime) -> Trade:
    """Check a deal, and give it as an unsaved trade.

    A `reference` that was seen before gives its trade.
    """
    require_role(actor, Role.TRADER)
    own = trades_seen_by(actor).filter(registrant=actor.member)
    if deal.reference and (known := own.filter(reference=deal.reference).first()):
        return known
    trade = as_trade(deal, own_member(actor), registration_day(now), now)
    _require_allowed(trade, actor)
    return trade


def check_row(deal: Deal, actor: User, now: datetime) -> Trade:
    """Check one deal of a file, where a known `reference` with other terms can only be a slip."""
    trade = check_deal(deal, actor, now)
    if trade.pk and not describes(deal, trade):
        problem = _("Trade %(code)s already has this reference, with other terms.")
        raise Refusal("reference_taken", problem, field="reference", code=trade.code)
    return trade


@lock_last
def register_trade(*, deal: Deal, actor: User) -> Registration:
    """Register a deal. With a member, it then waits for that member to confirm it."""
    require_role(actor, Role.TRADER)
    locks.hold(locks.Lock.REGISTRATIONS, of=own_member(actor).pk)
    relies_on(who_may_deal)
    now = clock.received()
    trade = check_deal(deal, actor, now)
    if trade.pk:
        return Registration(trade, is_new=False)
    require_open_books(trade.day)
    trade.save()
    if deal.client:
        add_events([trade], TradeEvent.Kind.MADE, actor=actor, at=now)
        clients.remember(deal.client, actor)
    else:
        add_events([trade], TradeEvent.Kind.REGISTERED, actor=actor, at=now)
        text = gettext_noop("%(member)s registered trade %(code)s with you. Confirm or decline it.")
        news = Message(text, member=actor.member, code=trade.code)
        _confirmation_of(trade).ask(news, until=trade.day.ends_at)
    audit.record(
        "trade.registered", actor=actor, subject=trade, amount=trade.amount, late=trade.late
    )
    return Registration(trades_seen_by(actor).get(pk=trade.pk), is_new=True)


@lock_last
def register_trades(*, deals: Sequence[Deal], actor: User) -> list[Trade]:
    """Register all of these deals, or none."""
    trades, listed = [], Listed()
    for deal in deals:
        if deal.reference:
            listed.once(deal.reference, "reference")
        trade, is_new = register_trade(deal=deal, actor=actor)
        trades.append(trade if is_new else check_row(deal, actor, clock.received()))
    return trades


@lock_last
def confirm_trade(*, trade: Trade, actor: User) -> Trade:
    trade = locked_trade(trade, actor, Trade.State.UNCONFIRMED)
    if trade.registrant == actor.member:
        raise Refusal("own_registration", _("It is the other member who has to confirm it."))
    second_person.require(actor, trade, "trade.registered")
    require_open_books(registration_day(clock.received()))
    _require_allowed(trade, actor)
    now = next_moment(trade)
    hold_room(trade)
    trade.cleared = has_clearing_room(trade, now)
    add_events([trade], TradeEvent.Kind.MADE, actor=actor, at=now)
    use_limits(trade, actor=actor, at=now)
    audit.record("trade.confirmed", actor=actor, subject=trade)
    _confirmation_of(trade, _registrant_of(trade)).end(End.AGREED, actor)
    trade_agreed.send(Trade, trade=trade, at=now, actor=actor)
    return trades_seen_by(actor).get(pk=trade.pk)


@lock_last
def decline_trade(*, trade: Trade, actor: User, reason: str) -> Trade:
    """Decline a registered trade. Either member can, until it is confirmed."""
    trade = locked_trade(trade, actor, Trade.State.UNCONFIRMED)
    require_reason(reason)
    add_events([trade], TradeEvent.Kind.DECLINED, actor=actor, at=next_moment(trade), reason=reason)
    audit.record("trade.declined", actor=actor, subject=trade, reason=reason)
    how = End.WITHDRAWN if actor.member == trade.registrant else End.DECLINED
    _confirmation_of(trade).end(how, actor, reason)
    return trades_seen_by(actor).get(pk=trade.pk)


def tell_of_lapsed(day: Day, actor: User) -> None:
    """Tell each member of its registrations that nobody confirmed by the day's end."""
    asked = Trade.objects.with_state().filter(day=day).in_state(Trade.State.LAPSED)
    for trade in asked.select_related("buyer", "seller", "registrant"):
        _confirmation_of(trade).end(End.LAPSED, actor)


def _confirmation_of(trade: Trade, asker: User | None = None) -> Request:
    what = Message(gettext_noop("the registration of trade %(code)s"), code=trade.code)
    return request_on(trade, trade.registrant or trade.members[0], f"confirm {trade}", what, asker)


def _registrant_of(trade: Trade) -> User:
    return trade.events.get(kind=TradeEvent.Kind.REGISTERED).actor


def request_on(
    trade: Trade, member: Member, topic: str, what: Message, asker: User | None = None
) -> Request:
    """Describe what a member asks of a trade's other party.

    The end is told to all who handle that member's trades or, if it is good news, to its `asker`.
    """
    other = trade.counterparty_of(member)
    askers = User.objects.filter(pk=asker.pk) if asker else people(member, *POST_TRADE)
    asked = people(other, *POST_TRADE) if other else User.objects.none()
    return Request(topic, what, reverse("trade", args=[trade.code]), askers, asked)


def locked_trade(trade: Trade, actor: User, state: Trade.State) -> Trade:
    """Lock a trade, and give it as it now stands. It must be in this state."""
    require_role(actor, *POST_TRADE)
    lock_trades(Trade.objects.filter(pk=trade.pk))
    found = trades_seen_by(actor).filter(pk=trade.pk).first()
    if found is None:
        raise nothing_here()
    if found.state == Trade.State.LAPSED and clock.received() < found.day.ends_at:
        found.state = Trade.State.UNCONFIRMED
    if found.state != state:
        problem = _("That is not possible for a trade in this state: %(state)s.")
        raise Refusal(f"not_{state}", problem, state=Trade.State(found.state).label)
    return found


def lock_trades(trades: QuerySet[Trade]) -> None:
    """Keep anything else from happening to these trades, or their requests, until the commit."""
    list(trades.select_for_update(no_key=True).order_by("id").values_list("pk"))
    relies_on(who_may_deal)


def next_moment(trade: Trade) -> datetime:
    """Give the time that the present request's event on a trade bears: that of its receipt.

    It is never before the trade's last event, nor in a day whose books have closed meanwhile.
    """
    at = max(clock.received(), trade.events.latest("at").at)
    return clock.now() if books_are_closed(days.current_day(at)) else at


def require_open_books(day: Day) -> None:
    """Refuse new business that was held up until after its day's reports were stored."""
    relies_on(books_are_closed, day)
    if books_are_closed(day):
        problem = _("The venue could not finish this before it closed the day. Nothing was done.")
        raise Refusal("registration_closed", problem)


def tell_counterparty(text: str, trade: Trade, actor: User, **values: object) -> None:
    if other := trade.counterparty_of(own_member(actor)):
        message = Message(text, member=actor.member, code=trade.code, **values)
        topic, url = f"{trade.code} {clock.now()}", reverse("trade", args=[trade.code])
        notify(people(other, *POST_TRADE), message, topic=topic, url=url)


def registration_day(now: datetime) -> Day:
    day = days.current_day(now)
    hours = day.value(REGISTRATION_HOURS)
    if not day.is_business_day or now not in hours.on(day.date):
        problem = _("This is done on business days, from %(start)s to %(end)s.")
        raise Refusal(
            "registration_closed",
            problem,
            parameter=REGISTRATION_HOURS.name,
            start=hours.start,
            end=hours.end,
        )
    return day


def _require_allowed(trade: Trade, actor: User) -> None:
    other = trade.counterparty_of(require_module(own_member(actor), trade.module))
    if other is None:
        return
    if trade.module not in Member.objects.get(pk=other.pk).usable_modules:
        problem = _("%(member)s can't deal in this product at present.")
        raise Refusal("counterparty_unavailable", problem, field="counterparty", member=other)
    cuts = Cut.objects.filter(member__in=trade.members, counterparty__in=trade.members)
    earlier = Q(at__lte=trade.executed_at) | Q(received_at__lte=trade.executed_at)
    if cuts.filter(earlier, date=date_of(trade.executed_at)).exists():
        problem = _(
            "The pair was cut before this deal. Only a deal made earlier can be registered."
        )
        raise Refusal("pair_cut", problem, field="counterparty")
