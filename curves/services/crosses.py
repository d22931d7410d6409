"""Books crosses as trades, on receipt or at the window's end, and sets aside any that can't be."""

from collections.abc import Sequence
from datetime import datetime, time
from decimal import Decimal

from django.db import transaction
from django.db.models import Exists, QuerySet
from django.urls import reverse
from django.utils.translation import gettext_noop as _

from curves import parameters
from curves.method.compute import compute, cross_on_receipt, traded_before_the_window
from curves.method.evidence import Cross, Evidence
from curves.models import Arrival, Publication, Submission
from curves.selectors.evidence import as_receipt, quote_book, with_trades
from curves.selectors.participation import attendance, last_month
from curves.selectors.submissions import firmness_warning
from limits.models import Pool
from limits.selectors import credit_at, who_may_deal
from matching.models import Trade
from matching.parameters import tenor_calendar
from matching.selectors.market import reference_price
from matching.services.clients import POST_TRADE
from matching.services.trades import book_trades, warn_of
from setfx.core import clock, locks
from setfx.core.market_lock import lock_last, relies_on
from setfx.core.periods import moment
from setfx.core.refusals import Refusal, cause_of
from setfx.core.roles import Role
from setfx.core.sql import is_outage
from setfx.core.words import Message
from setfx.fx.tenors import tenor_date
from setfx.members.models import Member, Module, User
from setfx.notices.services import notify, people
from setfx.schedule import leftovers
from setfx.schedule.leftovers import Part
from setfx.schedule.models import Day
from setfx.schedule.selectors import books_are_closed


class _Unbookable(Exception):
    def __init__(self, cross: Cross, cause: Message) -> None:
        self.cross, self.cause = cross, cause


def book_crosses(
    day: Day, inputs: Evidence, spot: Decimal | None, at: datetime, actor: User
) -> tuple[Evidence, list[Trade]]:
    """Give the trades booked, and the evidence from which the method gives just those.

    Without one cross, the quotes may cross otherwise. So after a failure it starts again.
    """
    made_on_receipt = sum(map(len, cross_on_receipt(inputs).by_receipt))
    while True:
        try:
            return inputs, _book_all(
                day, compute(inputs).crosses[made_on_receipt:], spot, at, actor
            )
        except _Unbookable as failure:
            unbooked = (*(inputs.unbooked_crosses or ()), failure.cross)
            inputs = inputs.model_copy(update={"unbooked_crosses": unbooked})
            _set_aside(day, failure, len(unbooked))


def cross_arrivals(day: Day) -> None:
    """On a day that crosses on receipt, cross each submission that has yet to be.

    Its sender calls this once it is stored, since the window's lock must not be held meanwhile.
    If that process dies, the tick or the window's close does it.
    """
    if day.value(parameters.CROSSING) == "on_receipt":
        for submission in waiting_to_cross(day).order_by("id"):
            _arrive(day, submission)


def waiting_to_cross(day: Day) -> QuerySet[Submission]:
    is_closed = Exists(Publication.objects.filter(day=day))
    return Submission.objects.filter(~is_closed, day=day, arrival=None)


@lock_last
def _arrive(day: Day, submission: Submission) -> None:
    locks.hold(locks.Lock.ROOM)
    if not waiting_to_cross(day).filter(pk=submission.pk).exists():
        return  # another sender has crossed it, on the way to its own
    own = Submission.objects.filter(day=day, member=submission.member, arrival__isnull=False)
    if own.filter(received_at__gt=submission.received_at).exists():
        Arrival.objects.create(submission=submission)
        return
    relies_on(who_may_deal)
    now, book = clock.now(), quote_book(day)
    at = min(now, moment(day.date, day.value(parameters.WINDOW).end))
    rules, system = parameters.curve_rules(day), User.objects.system()
    known = with_trades(Evidence(date=day.date, rules=rules, windows_last_month=0, quotes=()), at)
    room = _room_now(day, submission.member, book.members, now)
    traded = tuple(traded_before_the_window(known))
    receipt = as_receipt(submission).model_copy(update={"room": room, "traded": traded})
    spot = reference_price(at)
    while True:
        book.replace(receipt.member, receipt.quotes)
        crosses = book.cross(receipt)
        try:
            if crosses and spot is None:  # by the window's end, an operator may have set one
                raise _Unbookable(crosses[0], Message(""))
            trades = _book_all(day, crosses, spot, at, system)
            break
        except _Unbookable as failure:
            unbooked = (*(receipt.unbooked or ()), failure.cross)
            receipt, book = receipt.model_copy(update={"unbooked": unbooked}), quote_book(day)
    written = receipt.model_dump(mode="json", exclude_none=True)
    Arrival.objects.create(submission=submission, receipt=written, crosses=[t.code for t in trades])
    warn_of(trades, day)
    tell_of(trades)
    if receipt.quotes and (warning := firmness_warning(submission)):
        told = people(submission.member, Role.TRADER)
        notify(told, warning, topic=f"firm {submission.pk}", url=reverse("quotes"))


def _room_now(day: Day, member: Member, others: set[str], now: datetime) -> dict[str, int]:
    """Find a member's room with each that it can cross with. Both must be eligible."""
    rules, past = parameters.curve_rules(day), attendance(last_month(day.date))

    def can_cross(one: Member) -> bool:
        rate = past.rate_of(one.code)
        is_eligible = rules.is_eligible(rate.taken_part, rate.windows)
        return is_eligible and Module.FORWARD in one.usable_modules

    able = {m.code for m in Member.objects.filter(code__in={member.code, *others}) if can_cross(m)}
    if member.code not in able:
        return {}
    credit = credit_at(Pool.FORWARD, min(now, moment(day.date, time.max)), member)
    return {other: credit.room(member.code, other) for other in sorted(able - {member.code})}


def tell_of(crosses: Sequence[Trade]) -> None:
    """Tell both parties of each cross."""
    texts = {
        "buy": _(
            "Your %(tenor)s bid crossed: you bought USD %(amount)s from %(other)s at %(points)s."
        ),
        "sell": _(
            "Your %(tenor)s offer crossed: you sold USD %(amount)s to %(other)s at %(points)s."
        ),
    }
    for trade in crosses:
        terms = {"tenor": trade.tenor, "amount": trade.amount, "points": trade.points}
        for member in trade.members:
            news = Message(
                texts[trade.side_of(member)], other=trade.counterparty_of(member), **terms
            )
            url = reverse("trade", args=[trade.code])
            notify(people(member, *POST_TRADE), news, topic=f"cross {trade.code}", url=url)


@transaction.atomic
def _book_all(
    day: Day, crosses: Sequence[Cross], spot: Decimal | None, at: datetime, actor: User
) -> list[Trade]:
    return [_book(day, cross, spot, at, actor) for cross in crosses]


def _book(day: Day, cross: Cross, spot: Decimal | None, at: datetime, actor: User) -> Trade:
    if books_are_closed(day):
        raise _Unbookable(cross, Message(_("The day's reports or files were already final.")))
    if spot is None:
        raise Refusal(
            "no_reference_price",
            _("Crossed quotes need a reference price. Set one, then retry this step."),
        )
    if spot + cross.points <= 0:
        cause = _("With the spot leg at %(spot)s, its price would not be above zero.")
        raise _Unbookable(cross, Message(cause, spot=spot))
    try:
        trade = Trade(
            day=day,
            executed_at=at,
            product=day.value(parameters.CROSS_PRODUCT),
            origin=Trade.Origin.CURVE,
            buyer=Member.objects.get(code=cross.buyer),
            seller=Member.objects.get(code=cross.seller),
            price=spot + cross.points,
            amount=cross.amount,
            value_date=tenor_date(cross.tenor, day.date, tenor_calendar(day)),
            tenor=cross.tenor,
            points=cross.points,
        )
        book_trades([trade], actor=actor)
    except Exception as error:
        if is_outage(error):
            raise
        raise _Unbookable(cross, cause_of(error)) from error
    return trade


def _set_aside(day: Day, failure: _Unbookable, number: int) -> None:
    what = Message(_("A %(tenor)s cross"), tenor=failure.cross.tenor)
    remedy = _(
        "It is no trade, and the curve doesn't count it. Its two members can register the deal, "
        "and a correction can mend the curve."
    )
    cause = _("%(buyer)s would buy USD %(amount)s from %(seller)s at %(points)s points. %(why)s")
    leftovers.set_aside(
        Part(day, "preliminary_curve", f"cross {number}", what, Message(remedy)),
        Message(cause, why=failure.cause, **dict(failure.cross)),
    )
