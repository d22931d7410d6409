"""Tells people things. It only stores, in the caller's transaction: the tick does the sending."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import Any

from django.conf import settings
from django.db.models import QuerySet
from django.db.models.functions import Now

from setfx.core import clock
from setfx.core.display import in_each_language
from setfx.core.letterhead import letterhead
from setfx.core.models import is_practice_copy
from setfx.core.roles import Role
from setfx.core.words import Message, excerpt
from setfx.members.models import Member, User
from setfx.notices.models import Attachment, Mail, Notice


def people(member: Member | None, *roles: Role) -> QuerySet[User]:
    return User.objects.filter(member=member, is_active=True, roles__overlap=list(roles))


def notify(
    users: QuerySet[User],
    message: Message,
    *,
    topic: str,
    url: str,
    unmailed: User | None = None,
    until: datetime | None = None,
) -> None:
    """Show a notice to each user who hasn't had this topic, and mail those with an address.

    It leaves their pages at `until`, or when its topic is cleared.
    """
    untold = list(users.exclude(notices__topic=topic))
    if not untold:
        return
    texts, now = in_each_language(message), clock.now()
    Notice.objects.bulk_create(
        (
            Notice(user=user, topic=topic, at=now, texts=texts, url=url, ends_at=until)
            for user in untold
        ),
        ignore_conflicts=True,
    )
    mail([user for user in untold if user != unmailed], message, url=url)


def mail(users: Iterable[User], message: Message, *, url: str, **options: Any) -> None:
    texts = in_each_language(message)
    body = "\n\n".join([*dict.fromkeys(texts.values()), settings.SITE_URL + url])
    post(
        {user.email for user in users if user.email}, texts[settings.LANGUAGE_CODE], body, **options
    )


def post(
    addresses: Iterable[str],
    subject: str,
    body: str,
    files: Mapping[str, bytes] | None = None,
    *,
    is_secret: bool = False,
    is_urgent: bool = False,
) -> None:
    """Queue a mail for each address. A secret one has a link, and is urgent too."""
    if not (addresses := list(addresses)):
        return
    own = letterhead()
    subject = excerpt(f"[{own.short_name}] {subject}", 150)  # which keeps it to one header line
    body += f"\n\n-- \n{own.issuer}\n{own.contacts}".rstrip() if own.legal_name else ""
    terms: dict[str, Any] = {"subject": subject, "body": body, "is_secret": is_secret}
    terms["is_urgent"] = is_urgent or is_secret
    if is_practice_copy():  # the outbox shows what would have been sent
        terms |= {"dropped_at": Now(), "body": "" if is_secret else body}
    mails = Mail.objects.bulk_create(Mail(to=to, **terms) for to in addresses)
    if files:
        attachments = [Attachment.objects.create(name=n, content=c) for n, c in files.items()]
        for mail in mails:
            mail.attachments.set(attachments)


def mark_read(*, actor: User, up_to: int) -> None:
    Notice.objects.filter(user=actor, is_read=False, pk__lte=up_to).update(is_read=True)


def clear(*topics: str) -> None:
    """Take notices that no longer apply off everyone's pages. They stay in the list of notices."""
    Notice.objects.filter(topic__in=topics, is_read=False).update(is_read=True)


def settle(member: Member, *, url: str, since: datetime) -> None:
    """Mark as read what a member's people were asked to do at an address, once one of them has."""
    asked = Notice.objects.filter(user__member=member, at__gte=since, url=url, is_read=False)
    asked.update(is_read=True)
