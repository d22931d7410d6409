"""Sends the outbox, and keeps trying. A crash just after sending can send one mail twice."""

from datetime import timedelta
from email.utils import parseaddr

from django.conf import settings
from django.core.mail import EmailMessage, get_connection
from django.db import transaction
from django.db.models import QuerySet
from django.db.models.functions import Now

from setfx.core import locks
from setfx.core.models import is_demo
from setfx.notices.models import Mail

LONGEST_PAUSE = timedelta(minutes=5)


def can_send() -> bool:
    """With no server set, a real venue keeps its mail, and a demo writes it to the log."""
    return settings.HAS_MAIL_SERVER or is_demo()


def due() -> QuerySet[Mail]:
    return Mail.objects.filter(sent_at=None, next_attempt_at__lte=Now()).order_by("attempts", "id")


def deliver() -> None:
    while _deliver_one():
        pass


@transaction.atomic
def _deliver_one() -> bool:
    # One sender at a time, so that a slow server holds one worker and no more.
    mail = due().first() if locks.try_to_hold(locks.Lock.MAIL) else None
    if mail is None:
        return False
    # Older ones first, or after an outage the preliminary curve could follow the final one.
    # One that still fails doesn't hold this one back.
    for older in Mail.objects.filter(to=mail.to, sent_at=None, pk__lt=mail.pk).order_by("id"):
        if not _attempt(older):
            break
    _attempt(mail)
    return True


def _attempt(mail: Mail) -> bool:
    mail.attempts += 1
    try:
        _message(mail).send()
    except (OSError, ValueError) as error:  # smtplib's errors are OSErrors
        mail.error = str(error) or repr(error)
        pause = timedelta(seconds=2 ** min(mail.attempts, 20))
        mail.next_attempt_at = Now() + min(pause, LONGEST_PAUSE)
    else:
        mail.error, mail.sent_at = "", Now()
        mail.body = "" if mail.is_secret else mail.body
    mail.save()
    return not mail.error


def _message(mail: Mail) -> EmailMessage:
    backend = None if settings.HAS_MAIL_SERVER else "django.core.mail.backends.console.EmailBackend"
    domain = parseaddr(settings.DEFAULT_FROM_EMAIL)[1].rpartition("@")[2]
    # The same id on each attempt lets a mailbox drop a repeat.
    headers = {"Message-ID": f"<{mail.pk}.{mail.queued_at:%Y%m%d%H%M%S%f}@{domain}>"}
    message = EmailMessage(
        mail.subject, mail.body, to=[mail.to], headers=headers, connection=get_connection(backend)
    )
    for attachment in mail.attachments.order_by("id"):
        message.attach(attachment.name, bytes(attachment.content))
    return message
