"""Books a window's crosses as trades, and sets aside any that can't be booked."""

from datetime import datetime
from decimal import Decimal

from django.db import transaction
from django.utils.translation import gettext_noop as _

from curves.method.compute import compute
from curves.method.evidence import Cross, Evidence
from matching.models import Trade
from matching.services.trades import book_trades
from setfx.core import errors
from setfx.core.refusals import Refusal
from setfx.core.sql import is_outage
from setfx.core.tenors import tenor_date
from setfx.core.words import Message
from setfx.members.models import Member, User
from setfx.schedule import days, leftovers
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
    while True:
        try:
            with transaction.atomic():
                return inputs, [_book(day, c, spot, at, actor) for c in compute(inputs).crosses]
        except _Unbookable as failure:
            unbooked = (*(inputs.unbooked_crosses or ()), failure.cross)
            inputs = inputs.model_copy(update={"unbooked_crosses": unbooked})
            _set_aside(day, failure, len(unbooked))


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
            product=Trade.Product.FORWARD,
            origin=Trade.Origin.CURVE,
            buyer=Member.objects.get(code=cross.buyer),
            seller=Member.objects.get(code=cross.seller),
            price=spot + cross.points,
            amount=cross.amount,
            value_date=tenor_date(cross.tenor, day.date, days.calendar()),
            tenor=cross.tenor,
            points=cross.points,
        )
        book_trades([trade], actor=actor)
    except Exception as error:
        if is_outage(error):
            raise
        raise _Unbookable(cross, errors.cause_of(error)) from error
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
