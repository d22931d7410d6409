"""Tells people about circulars, whose own app stands below this one."""

from collections.abc import Sequence
from datetime import time
from typing import Any

from django.conf import settings
from django.db.models import QuerySet
from django.dispatch import receiver
from django.urls import reverse
from django.utils import translation

from setfx.circulars import files, signals
from setfx.circulars.models import Circular, Comment
from setfx.core import clock
from setfx.core.periods import moment
from setfx.core.refusals import Refusal
from setfx.core.roles import MEMBER_ROLES, Role
from setfx.core.words import Message
from setfx.core.words import noop as _
from setfx.members.models import Member, User
from setfx.notices.requests import End, Request
from setfx.notices.services import clear, mail, notify, people


def _members_people() -> QuerySet[User]:
    return User.objects.filter(is_active=True, member__is_active=True)


def _about(circular: Circular, template: str, **values: object) -> Message:
    return Message(template, name=circular, subject=circular.subject, **values)


@receiver(signals.opened_for_comments)
def _opened(circular: Circular, **_signal: Any) -> None:
    until = circular.comments_until
    news = _about(circular, _("Open for comments until %(date)s: %(subject)s"), date=until)
    topic = f"comments {circular.pk} {until}"
    ends = moment(until, time.max) if until else None
    notify(_members_people(), news, topic=topic, url=circular.get_absolute_url(), until=ends)


@receiver(signals.decided)
def _decided(circular: Circular, actor: User, reason: str, **_signal: Any) -> None:
    """Tell a draft's author. If it is discarded, tell those who commented, without the reason."""
    what, url = _about(circular, _("the draft “%(subject)s”")), circular.get_absolute_url()
    author = User.objects.filter(pk=circular.author_id)
    how = End.AGREED if circular.stage == Circular.Stage.APPROVED else End.DECLINED
    clear(f"approve circular {circular.pk}")
    Request(f"draft {circular.pk} {circular.version}", what, url, author, author).end(
        how, actor, reason
    )
    if circular.stage == Circular.Stage.DISCARDED:
        clear(f"comments {circular.pk} {circular.comments_until}")
        told = _members_people().filter(pk__in=circular.comments.values("author"))
        news = _about(circular, _("The draft that you commented on was discarded: %(subject)s"))
        notify(told, news, topic=f"discarded {circular.pk}", url=reverse("circulars"))


@receiver(signals.published)
def _published(circular: Circular, **_signal: Any) -> None:
    """Mail a published circular. On screen, a banner stays until the member acknowledges it."""
    template = _("%(name)s: %(subject)s. In force from %(date)s. Please acknowledge it.")
    with translation.override(settings.LANGUAGE_CODE):
        document = {files.name_of(circular): files.as_pdf(circular)}
    news = _about(circular, template, date=circular.effective_on)
    mail(_members_people(), news, url=circular.get_absolute_url(), files=document)


@receiver(signals.reminded)
def _reminded(circular: Circular, members: Sequence[Member], **_signal: Any) -> None:
    news = _about(circular, _("Your member has yet to acknowledge %(name)s: %(subject)s"))
    topic, url = f"acknowledge {circular.pk} {clock.today()}", circular.get_absolute_url()
    notify(_members_people().filter(member__in=members), news, topic=topic, url=url)


@receiver(signals.answered)
def _answered(comment: Comment, **_signal: Any) -> None:
    news = _about(comment.circular, _("The venue has answered your comment on: %(subject)s"))
    topic, url = f"answer {comment.pk} {comment.version}", comment.get_absolute_url()
    notify(people(comment.member, *MEMBER_ROLES), news, topic=topic, url=url)


@receiver(signals.publication_failed)
def _held(circular: Circular, refusal: Refusal, **_signal: Any) -> None:
    template = _("“%(subject)s” could not be published as scheduled. %(why)s")
    news = _about(circular, template, why=refusal.message)
    topic, url = f"held {circular.pk} {circular.version}", circular.get_absolute_url()
    notify(people(None, Role.OPERATOR), news, topic=topic, url=url)
