"""Announcements: an operator's word to members, on every open page and by e-mail."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import Q
from django.dispatch import receiver
from django.urls import reverse
from django.utils.translation import gettext_noop as _

from setfx.audit import services as audit
from setfx.core import clock
from setfx.core.display import in_each_language
from setfx.core.refusals import BadInput, Refusal
from setfx.core.roles import Role
from setfx.core.text import one_line
from setfx.core.words import Message
from setfx.members.access import require_role
from setfx.members.models import Member, User
from setfx.notices.models import Announcement
from setfx.notices.services import mail
from setfx.schedule.models import Halt, Market
from setfx.schedule.signals import halt_changed

LONGEST = 1000
_RESUMPTION_SHOWS = timedelta(minutes=30)


@transaction.atomic
def announce(*, text: str, actor: User, members: Sequence[Member] = ()) -> Announcement:
    """Send an announcement. With no members named, it goes to all."""
    require_role(actor, Role.OPERATOR)
    if not (text := one_line(text, LONGEST, "text")):
        raise BadInput("bad_text", _("The announcement is empty."), field="text")
    codes = sorted({member.code for member in members})
    return _send(Announcement(members=codes), Message("%(text)s", text=text), actor)


def announce_change(
    news: Message, *, text: str, topic: str, actor: User, until: datetime | None = None
) -> None:
    """Tell every member of a change to the day, adding any words of the operator's own."""
    now = clock.now()
    showing = Announcement.objects.filter(Q(ends_at=None) | Q(ends_at__gt=now), withdrawn_at=None)
    for earlier in showing.filter(topic=topic).select_for_update():
        earlier.ends_at = now
        audit.save("announcement.ended", earlier, actor=actor)
    whole = Message("%(news)s %(text)s", news=news, text=text) if text else news
    _send(Announcement(topic=topic, ends_at=until), whole, actor)


@transaction.atomic
def withdraw_announcement(*, announcement: Announcement, actor: User) -> Announcement:
    """Take it off every page, and mail those who got it. Withdrawing again is no error."""
    require_role(actor, Role.OPERATOR)
    announcement = Announcement.objects.select_for_update().get(pk=announcement.pk)
    if is_a_live_halt(announcement):
        problem = _("The market is still halted. This goes by itself when you resume it.")
        raise Refusal("still_halted", problem)
    if announcement.withdrawn_at is None:
        announcement.withdrawn_at = clock.now()
        audit.save("announcement.withdrawn", announcement, actor=actor)
        text = announcement.texts[settings.LANGUAGE_CODE]
        _mail(announcement, Message(_("This announcement is withdrawn: %(text)s"), text=text))
    return announcement


def is_a_live_halt(announcement: Announcement) -> bool:
    """Say whether it tells of a halt that still holds. Its going would read as a resumption."""
    is_showing = announcement.ends_at is None and announcement.withdrawn_at is None
    return is_showing and announcement.topic.startswith("halt ")


@receiver(halt_changed)
def _announce_halt(halt: Halt, actor: User, text: str, **_signal: Any) -> None:
    template, until = _("%(market)s is halted. It takes only cancellations and cuts."), None
    if halt.resumed_at:
        template, until = _("%(market)s has resumed."), halt.resumed_at + _RESUMPTION_SHOWS
    news = Message(template, market=Market(halt.market).label)
    announce_change(news, text=text, topic=f"halt {halt.market}", actor=actor, until=until)


def _send(announcement: Announcement, news: Message, actor: User) -> Announcement:
    announcement.at, announcement.texts = clock.now(), in_each_language(news)
    audit.save("announcement.sent", announcement, actor=actor)
    _mail(announcement, news)
    return announcement


def _mail(announcement: Announcement, news: Message) -> None:
    users = User.objects.filter(is_active=True, member__is_active=True)
    if announcement.members:
        users = users.filter(member__code__in=announcement.members)
    mail(users, news, url=reverse("announcements"))
