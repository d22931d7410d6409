"""Moves the clock of a demo or a practice copy. The database refuses any other's, or going back."""

from datetime import datetime, time

from django.db import connection, transaction
from django.utils.translation import gettext as _

from curves import parameters as curve
from matching.session import inbox
from setfx.audit import services as audit
from setfx.core import clock
from setfx.core.display import show
from setfx.core.models import is_demo, is_practice_copy
from setfx.core.periods import moment
from setfx.core.refusals import Refusal
from setfx.core.roles import Role
from setfx.demo import robots
from setfx.members.access import require_role
from setfx.members.models import SYSTEM, User
from setfx.schedule import days
from setfx.schedule.models import Day


def target(at: time, *, next_day: bool) -> datetime:
    now = clock.now()
    return moment(days.next_business_day(now.date()).date if next_day else now.date(), at)


def advance(*, to: datetime, actor: User) -> None:
    if not (is_demo() or is_practice_copy()):
        raise Refusal(
            "not_a_demo",
            _("This is a real venue: only a demo's or a rehearsal's clock can be moved."),
        )
    if actor.username != SYSTEM:
        require_role(actor, Role.OPERATOR)
    now = clock.now()
    if to < now:
        problem = _("The clock never goes back, and it already reads %(now)s.")
        raise Refusal("clock_goes_forward", problem, now=show(now))
    for day in (days.current_day(now), days.plan(to.date())):
        _let_robots_quote(day, to)
    with transaction.atomic():
        audit.record("clock.moved", actor=actor, value=show(to))
        set_clock(to)


def set_clock(to: datetime) -> None:
    with connection.cursor() as cursor:
        cursor.execute(
            "UPDATE core_venue SET clock_offset = greatest(clock_offset, %s - clock_timestamp())",
            [to],
        )
    inbox.wake()


def _let_robots_quote(day: Day, to: datetime) -> None:
    """Stop inside the window for the robots to quote.

    A jump over the window would otherwise leave the day with no curve to look at.
    """
    window = curve.window(day)
    if window and clock.now() < window.end <= to and is_demo() and robots.active().exists():
        set_clock(window.start)
        inside = clock.now()
        robots.quote(days.current_day(inside), inside, last_call=True)
