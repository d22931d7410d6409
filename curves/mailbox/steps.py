from datetime import datetime, timedelta

from django.urls import reverse

from curves import parameters
from curves.mailbox import usual
from curves.mailbox.health import SILENCE, mailbox_trouble, own_mailbox, seconds_unread
from curves.mailbox.tasks import read_mailbox
from setfx.core import broker
from setfx.core.roles import Role
from setfx.notices.services import notify, people
from setfx.schedule import presence
from setfx.schedule.days import current_day
from setfx.schedule.registry import every_tick, whenever

_AHEAD, _QUIET_SECONDS = timedelta(minutes=1), 15
"""It is read each second from just before the window, and otherwise seldom: providers throttle."""


@every_tick
def watch_the_mailbox(now: datetime) -> None:
    if own_mailbox() is None:
        return
    day = current_day(now)
    grace_ends, age = parameters.preliminary_at(day), seconds_unread()
    window = parameters.window(day)
    is_urgent = window and grace_ends and window.start - _AHEAD <= now < grace_ends
    if is_urgent or age is None or age >= _QUIET_SECONDS:
        broker.offer(read_mailbox, most_waiting=6)
    is_lasting = age is None or age > SILENCE.total_seconds()
    if not (is_lasting and grace_ends and day.opens_at <= now < grace_ends):
        return
    if presence.has_ticked_since(now - SILENCE, now) and (trouble := mailbox_trouble()):
        topic = f"mailbox {now:%F %H}"  # once an hour, while it matters
        notify(people(None, Role.OPERATOR), trouble, topic=topic, url=reverse("board"))


@whenever(lambda now: usual.to_carry_over())
def carry_usual_lines_over(now: datetime) -> None:
    usual.carry_over()
