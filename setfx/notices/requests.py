"""The one life of a request that waits for somebody's answer, whatever table holds it.

Those who can answer are asked. When it ends, their notice goes, and whoever asked is told how.
"""

from dataclasses import dataclass
from datetime import datetime
from enum import Enum

from django.db.models import QuerySet
from django.utils.translation import gettext_noop as _

from setfx.core.words import Message
from setfx.members.models import User
from setfx.notices.services import clear, notify


class End(Enum):
    AGREED = _("Agreed: %(what)s.")
    DECLINED = _("Declined: %(what)s.")
    WITHDRAWN = _("Withdrawn: %(what)s.")
    LAPSED = _("Lapsed: %(what)s.")


@dataclass(frozen=True)
class Request:
    topic: str
    """It names this request, and no other."""
    what: object
    url: str
    askers: QuerySet[User]
    asked: QuerySet[User]
    """Those who can answer it."""

    def ask(self, news: Message, until: datetime | None = None) -> None:
        notify(self.asked, news, topic=self.topic, url=self.url, until=until)

    def end(self, how: End, actor: User, why: object = "") -> None:
        """Clear its notice and tell its askers. If they withdrew it, tell those who were asked."""
        news = Message(how.value, what=self.what)
        news = Message("%(news)s %(why)s", news=news, why=why) if why else news
        told = self.asked if how is End.WITHDRAWN else self.askers
        clear(self.topic)
        told = told.filter(is_active=True).exclude(pk=actor.pk)
        notify(told, news, topic=f"{self.topic} {how.name.lower()}", url=self.url)
