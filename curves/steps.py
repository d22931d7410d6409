from datetime import datetime
from operator import attrgetter

from django.utils.translation import gettext_lazy as _

from curves import parameters
from curves.models import Publication
from curves.services import challenges, corrections, publishing
from curves.services.crosses import waiting_to_cross
from curves.tasks import cross_waiting, mail_curves
from setfx.core import broker, locks
from setfx.fx.business_days import ONE_DAY
from setfx.members.models import User
from setfx.schedule.days import current_day
from setfx.schedule.extensions import Deadline
from setfx.schedule.models import Day
from setfx.schedule.registry import Step, whenever


@whenever(lambda now: Publication.objects.filter(mailing=None))
def mail_new_curves(now: datetime) -> None:
    broker.offer(mail_curves)


@whenever(
    lambda now: Day.objects.filter(
        ends_at__gt=now - ONE_DAY, parameters__curve_crossing="on_receipt"
    )
)
def cross_what_a_crash_left(now: datetime) -> None:
    day = current_day(now)
    is_left = day.value(parameters.CROSSING) == "on_receipt" and waiting_to_cross(day).exists()
    if is_left and not locks.is_held(locks.Lock.ROOM):  # or their senders are at it
        broker.offer(cross_waiting)


@whenever(challenges.overdue)
def chase_challenges(now: datetime) -> None:
    challenges.remind_of_overdue(now)


@whenever(lambda now: corrections.overtaken())
def lapse_corrections(now: datetime) -> None:
    if not locks.is_held(locks.Lock.PUBLICATIONS):
        corrections.lapse_the_overtaken()


def _publish_final(day: Day, actor: User) -> None:
    publishing.publish_final(day, actor)
    corrections.lapse_the_overtaken()


Step(
    "open_window",
    _("The quote window opens"),
    due=lambda day: window.start if (window := parameters.window(day)) else None,
    run=publishing.open_window,
)
Step(
    "preliminary_curve",
    _("Quotes cross; preliminary curve"),
    due=parameters.preliminary_at,
    run=publishing.close_window,
    after=("open_window",),
    awaits_requests=True,
)
Step(
    "final_curve",
    _("The final curve is published"),
    due=parameters.final_at,
    run=_publish_final,
    after=("preliminary_curve",),
    awaits_requests=True,
)


Deadline(
    "curve_window", _("The end of the quote window"), parameters.WINDOW, attrgetter("next_day")
)
Deadline("curve_publication", _("The final curve"), parameters.PUBLICATION, attrgetter("next_day"))
