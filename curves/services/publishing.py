"""Closes the window and publishes the curve, from the data as of each one's due time."""

from datetime import datetime
from decimal import Decimal

from django.utils.translation import gettext as _

from curves import parameters, selectors
from curves.method import evidence
from curves.method.compute import compute
from curves.method.evidence import Evidence
from curves.method.outcome import Cross, Outcome
from curves.method.tenors import TENORS, tenor_date
from curves.models import Participation, Publication, Submission
from limits.models import Pool
from limits.selectors import credit_at
from matching.models import Trade
from matching.selectors import reference_price
from matching.services.trades import book_trades
from setfx.audit import services as audit
from setfx.core import clock, locks
from setfx.core.periods import moment, time_of
from setfx.core.refusals import Refusal
from setfx.members.models import Member, Module, User
from setfx.schedule import days
from setfx.schedule.models import Day


def open_window(day: Day, actor: User) -> None:
    audit.record("curve.opened", actor=actor, subject=str(day.date))


def close_window(day: Day, actor: User) -> None:
    """Cross the quotes, book those trades, and publish the preliminary curve."""
    locks.hold(locks.Lock.CREDIT)
    locks.hold(locks.Lock.CURVE)  # whatever was received in time is now stored
    if not Member.objects.filter(modules__contains=[Module.FORWARD]).exists():
        return  # a window that nobody could attend must not count against anyone next month
    standing = selectors.standing_submissions(day.date)
    Participation.objects.bulk_create(Participation(day=day, member=s.member) for s in standing)
    closed_at = moment(day.date, day.value(parameters.WINDOW).end)
    inputs = _gather(day, standing, closed_at)
    outcome = compute(inputs)
    spot = reference_price(closed_at) or reference_price(clock.now())
    book_trades([_as_trade(cross, day, closed_at, spot) for cross in outcome.crosses], actor=actor)
    _publish(day, Publication.Stage.PRELIMINARY, inputs, outcome, spot, actor)


def publish_final(day: Day, actor: User) -> None:
    """The quotes and credit are those that were crossed. Only the trades are read again."""
    locks.hold(locks.Lock.CREDIT)
    preliminary = selectors.latest_publication(day.date)
    if preliminary is None:
        return
    inputs = preliminary.inputs
    spot = reference_price(moment(day.date, day.value(parameters.PUBLICATION)))
    _publish(day, Publication.Stage.FINAL, inputs, compute(inputs), spot or preliminary.spot, actor)


def _gather(day: Day, standing: list[Submission], closed_at: datetime) -> Evidence:
    attendance = selectors.attendance(selectors.last_month(day.date))
    credit = credit_at(Pool.FORWARD, closed_at)
    codes = sorted(submission.member.code for submission in standing)
    return Evidence(
        date=day.date,
        rules=parameters.curve_rules(day),
        windows_last_month=attendance.windows,
        participation=attendance.taken_part,
        credit={
            a: {b: 0 if credit.is_barred(a, b) else credit.unused(a, b) for b in codes if b != a}
            for a in codes
        },
        quotes=tuple(
            evidence.Quote(
                member=submission.member.code,
                tenor=quote.tenor,
                side=quote.side,
                points=quote.points,
                amount=quote.amount,
                at=time_of(submission.received_at),
            )
            for submission in standing
            for quote in submission.quotes.all()
        ),
    )


def _as_trade(cross: Cross, day: Day, at: datetime, spot: Decimal | None) -> Trade:
    if spot is None:
        raise Refusal(
            "no_reference_price",
            _("Crossed quotes need a reference price. Set one, then retry this step."),
        )
    return Trade(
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


def _publish(
    day: Day, stage: str, inputs: Evidence, outcome: Outcome, spot: Decimal | None, actor: User
) -> Publication:
    calendar = days.calendar()
    publication = Publication.objects.create(
        day=day,
        version=Publication.objects.filter(day=day).count() + 1,
        stage=stage,
        published_at=clock.now(),
        spot=spot,
        tenor_dates={tenor: str(tenor_date(tenor, day.date, calendar)) for tenor in TENORS},
        evidence=inputs.model_dump(mode="json", exclude_none=True),
        outcome=outcome.model_dump(mode="json"),
    )
    audit.record("curve.published", actor=actor, subject=publication)
    return publication
