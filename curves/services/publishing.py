"""Closes the window and publishes the curve, from the data as of each one's due time."""

from decimal import Decimal

from django.utils.translation import gettext_noop as _

from curves import parameters
from curves.method.amending import with_booked
from curves.method.bands import bands_of
from curves.method.compute import compute
from curves.method.evidence import Evidence
from curves.method.submission import too_many_points
from curves.models import ExcusedWindow, Participation, Publication, Submission
from curves.selectors.evidence import gather, with_trades
from curves.selectors.submissions import standing_submissions
from curves.services import reminders
from curves.services.crosses import book_crosses, cross_arrivals, tell_of
from curves.services.offers import review_offer
from limits.selectors import who_may_deal
from matching.parameters import tenor_calendar
from matching.selectors.market import reference_price
from matching.services.trades import warn_of
from setfx.audit import services as audit
from setfx.core import clock, locks
from setfx.core.market_lock import lock_last, relies_on
from setfx.core.periods import moment
from setfx.core.words import Message
from setfx.fx.tenors import tenor_date
from setfx.members.models import Member, Module, User
from setfx.schedule import leftovers, presence
from setfx.schedule.leftovers import Part
from setfx.schedule.models import Day
from setfx.schedule.selectors import books_are_closed


def open_window(day: Day, actor: User) -> None:
    audit.record("curve.opened", actor=actor, subject=str(day.date))
    reminders.remind(day)


@lock_last
def close_window(day: Day, actor: User) -> None:
    """Cross the quotes, book those trades, and publish the preliminary curve."""
    locks.hold(locks.Lock.PUBLICATIONS)
    locks.hold(locks.Lock.ROOM)
    relies_on(who_may_deal)
    relies_on(books_are_closed, day)
    relies_on(Submission.objects.filter(day=day).count, under=locks.Lock.CURVE)
    if not Member.objects.filter(modules__contains=[Module.FORWARD]).exists():
        return  # a window that nobody could attend must not count against anyone next month
    cross_arrivals(day)
    present = [submission.member for submission in standing_submissions(day.date)]
    Participation.objects.bulk_create(Participation(day=day, member=member) for member in present)
    closed_at = moment(day.date, day.value(parameters.WINDOW).end)
    spot = reference_price(closed_at) or reference_price(clock.now())
    inputs, crosses = book_crosses(day, gather(day, closed_at), spot, closed_at, actor)
    _tell_of_unread(publish(day, Publication.Stage.PRELIMINARY, inputs, spot, actor))
    is_excused = _excuse_if_down(day, actor)
    what = Message(_("The warnings to members after the window"))
    remedy = Message(_("Check the limit matrix and the participation, and tell them yourself."))
    with leftovers.attempt(Part(day, "preliminary_curve", "warnings", what, remedy)):
        warn_of(crosses, day)
        tell_of(crosses)
        if not is_excused:
            reminders.warn_the_absent(day, present)


def _excuse_if_down(day: Day, actor: User) -> bool:
    if ExcusedWindow.objects.filter(day=day).exists():
        return True  # an intervention has voided it
    window = day.value(parameters.WINDOW).on(day.date)
    if 2 * (down := presence.time_down(window)) < window.end - window.start:
        return False
    excuse_window(day, actor, seconds_down=down.seconds)
    return True


def excuse_window(day: Day, actor: User, *, seconds_down: int = 0, reason: str = "") -> None:
    """Have a window count only for those who took part. Hold the publications' lock."""
    excused = ExcusedWindow.objects.create(day=day, seconds_down=seconds_down)
    audit.record(
        "curve.excused", actor=actor, subject=str(excused), reason=reason, seconds_down=seconds_down
    )


def publish_final(day: Day, actor: User) -> None:
    """Publish the final curve.

    The quotes and credit are those that were crossed. Only the trades are read again.
    """
    locks.hold(locks.Lock.PUBLICATIONS)
    if preliminary := Publication.objects.filter(day=day).first():
        due = moment(day.date, day.value(parameters.PUBLICATION))
        inputs, spot = with_trades(preliminary.inputs, due), reference_price(due)
        crossed = preliminary.result.crosses
        if inputs.booked_crosses is None and compute(inputs).crosses != crossed:
            inputs = with_booked(inputs, crossed)  # a request was finished after they were made
        if spot in {None, inputs.spot_corrected_from}:  # a price found wrong is wrong still
            spot = preliminary.spot
        else:
            inputs = inputs.model_copy(update={"spot_corrected_from": None})
        _tell_of_unread(publish(day, Publication.Stage.FINAL, inputs, spot, actor))
        review_offer(day.date, actor)  # this step may be late, and a trade mended meanwhile


def _tell_of_unread(publication: Publication) -> None:
    """Tell the operators of stored quotes and trades that the curve had to go without."""
    inputs, remedy = publication.inputs, _("If it should count, propose a correction of the curve.")

    def set_aside(key: str, what: Message, who: str, why: object) -> None:
        part = Part(publication.day, "preliminary_curve", key, what, Message(remedy))
        leftovers.set_aside(part, Message("%(who)s: %(why)s", who=who, why=why))

    for index, quote in enumerate(inputs.quotes):
        if publication.reasons.quotes[index] == "out_of_range":
            what = Message(_("A %(tenor)s quote"), tenor=quote.tenor)
            set_aside(f"quote {index}", what, quote.member, too_many_points(quote.points))
    for unread in inputs.unread_quotes or ():
        set_aside(f"unread {unread.id}", Message(_("A quote")), unread.member, unread.error)
    for other in (other for other in inputs.other_trades if other.reason == "set_aside"):
        what = Message(_("The forward %(code)s, for the curve"), code=other.code)
        set_aside(other.code, what, other.code, other.error)


def publish(
    day: Day,
    stage: str,
    inputs: Evidence,
    spot: Decimal | None,
    actor: User,
    *,
    corrects: Publication | None = None,
) -> Publication:
    """Store the day's next version. Hold the publications' lock."""
    calendar, inputs = tenor_calendar(day), inputs.model_copy(update={"spot": spot})
    dates = {tenor: str(tenor_date(tenor, day.date, calendar)) for tenor in inputs.rules.tenors}
    outcome = compute(inputs)
    bands = bands_of(inputs, outcome, stage)
    publication = Publication.objects.create(
        day=day,
        version=Publication.objects.filter(day=day).count() + 1,
        stage=stage,
        is_correction=bool(corrects),
        published_at=clock.now(),
        spot=spot,
        tenor_dates=corrects.tenor_dates if corrects else dates,
        evidence=inputs.model_dump(mode="json", exclude_none=True),
        outcome=outcome.model_dump(mode="json"),
        bands={tenor: each.model_dump() for tenor, each in bands.items()},
    )
    audit.record("curve.published", actor=actor, subject=publication)
    return publication
