"""Closes the window and publishes the curve, from the data as of each one's due time."""

from datetime import datetime
from decimal import Decimal

from django.utils.translation import gettext as _

from curves import parameters
from curves.method.compute import compute
from curves.method.evidence import Cross, Evidence
from curves.models import Participation, Publication
from curves.selectors.evidence import gather, with_trades
from curves.selectors.submissions import standing_submissions
from curves.services import reminders
from matching.models import Trade
from matching.selectors.market import reference_price
from matching.services.trades import book_trades, warn_of
from setfx.audit import services as audit
from setfx.core import clock, locks
from setfx.core.periods import moment
from setfx.core.refusals import Refusal
from setfx.core.tenors import TENORS, tenor_date
from setfx.members.models import Member, Module, User
from setfx.schedule import days
from setfx.schedule.models import Day


def open_window(day: Day, actor: User) -> None:
    audit.record("curve.opened", actor=actor, subject=str(day.date))
    reminders.remind(day)


def close_window(day: Day, actor: User) -> None:
    """Cross the quotes, book those trades, and publish the preliminary curve."""
    locks.hold(locks.Lock.CREDIT)
    locks.hold(locks.Lock.CURVE)  # whatever was received in time is now stored
    if not Member.objects.filter(modules__contains=[Module.FORWARD]).exists():
        return  # a window that nobody could attend must not count against anyone next month
    present = [submission.member for submission in standing_submissions(day.date)]
    Participation.objects.bulk_create(Participation(day=day, member=member) for member in present)
    closed_at = moment(day.date, day.value(parameters.WINDOW).end)
    spot = reference_price(closed_at) or reference_price(clock.now())
    published = publish(day, Publication.Stage.PRELIMINARY, gather(day, closed_at), spot, actor)
    crosses = [_as_trade(cross, published, closed_at) for cross in published.result.crosses]
    book_trades(crosses, actor=actor)
    warn_of(crosses, day)
    reminders.warn_the_absent(day, present)


def publish_final(day: Day, actor: User) -> None:
    """The quotes and credit are those that were crossed. Only the trades are read again."""
    locks.hold(locks.Lock.CREDIT)  # whatever was confirmed in time is now stored
    if preliminary := Publication.objects.filter(day=day).first():
        due = moment(day.date, day.value(parameters.PUBLICATION))
        spot = reference_price(due) or preliminary.spot
        publish(day, Publication.Stage.FINAL, with_trades(preliminary.inputs, due), spot, actor)


def publish(
    day: Day,
    stage: str,
    inputs: Evidence,
    spot: Decimal | None,
    actor: User,
    *,
    corrects: Publication | None = None,
) -> Publication:
    """Store the day's next version. Hold the credit lock."""
    calendar = days.calendar()
    dates = {tenor: str(tenor_date(tenor, day.date, calendar)) for tenor in TENORS}
    publication = Publication.objects.create(
        day=day,
        version=Publication.objects.filter(day=day).count() + 1,
        stage=stage,
        is_correction=bool(corrects),
        published_at=clock.now(),
        spot=spot,
        tenor_dates=corrects.tenor_dates if corrects else dates,
        evidence=inputs.model_dump(mode="json", exclude_none=True),
        outcome=compute(inputs).model_dump(mode="json"),
    )
    audit.record("curve.published", actor=actor, subject=publication)
    return publication


def _as_trade(cross: Cross, publication: Publication, at: datetime) -> Trade:
    if publication.spot is None:
        raise Refusal(
            "no_reference_price",
            _("Crossed quotes need a reference price. Set one, then retry this step."),
        )
    return Trade(
        day=publication.day,
        executed_at=at,
        product=Trade.Product.FORWARD,
        origin=Trade.Origin.CURVE,
        buyer=Member.objects.get(code=cross.buyer),
        seller=Member.objects.get(code=cross.seller),
        price=publication.spot + cross.points,
        amount=cross.amount,
        value_date=publication.tenor_dates[cross.tenor],
        tenor=cross.tenor,
        points=cross.points,
    )
