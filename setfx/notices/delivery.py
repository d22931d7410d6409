"""Sends the outbox, and retries what may yet go. A crash just after sending can repeat a mail."""

import smtplib
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from email.utils import formataddr, parseaddr

from django.conf import settings
from django.core.mail import EmailMessage, get_connection
from django.core.mail.backends.base import BaseEmailBackend
from django.db import transaction
from django.db.models import Exists, QuerySet
from django.db.models.functions import Now
from django.urls import reverse
from django.utils.encoding import force_str
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from setfx.audit import services as audit
from setfx.core import clock, locks
from setfx.core.connection import at_work
from setfx.core.letterhead import letterhead
from setfx.core.models import is_demo, is_practice_copy
from setfx.core.refusals import Refusal
from setfx.core.roles import Role
from setfx.core.validation import require_reason
from setfx.core.words import Message, excerpt
from setfx.members.access import require_role
from setfx.members.models import User
from setfx.notices import oauth
from setfx.notices.models import Mail
from setfx.notices.services import clear, notify, people
from setfx.notices.smtp import Unconfirmed, is_a_refused_login, kept_connection

LONGEST_PAUSE, GIVE_UP_AFTER = timedelta(minutes=5), timedelta(hours=24)
_BETWEEN_LOGINS = timedelta(minutes=1)


def can_send() -> bool:
    """Say whether mail can leave.

    With no server set, a real venue keeps its mail, and a demo writes it to the log.
    """
    return (settings.HAS_MAIL_SERVER or is_demo()) and not is_practice_copy()


def due() -> QuerySet[Mail]:
    waiting = Mail.objects.waiting()
    is_paused = Exists(waiting.filter(pauses_all=True, next_attempt_at__gt=Now()))
    ready = waiting.filter(~is_paused, next_attempt_at__lte=Now())
    return ready.order_by("-is_urgent", "attempts", "id")


def deliver() -> None:
    while not is_practice_copy() and _deliver_one():
        pass


@transaction.atomic
def _deliver_one() -> bool:
    # One sender at a time, so that a slow server holds one worker and no more.
    mail = due().select_for_update().first() if locks.try_to_hold(locks.Lock.MAIL) else None
    if mail is None:
        return False
    # Older ones first, or after an outage the preliminary curve could follow the final one.
    # One that still fails doesn't hold this one back.
    earlier = Mail.objects.waiting().filter(to=mail.to, pk__lt=mail.pk)
    earlier = earlier.filter(is_urgent=True) if mail.is_urgent else earlier
    for older in earlier.select_for_update().order_by("id"):
        if not _attempt(older):
            if older.pauses_all:
                return False
            break
    _attempt(mail)
    return True


def _attempt(mail: Mail) -> bool:
    message = _message(mail)
    try:
        with at_work():
            message.connection = kept_connection() if settings.HAS_MAIL_SERVER else _to_the_log()
            message.send()
    except Exception as error:  # whatever one mail does, the rest must leave
        mail.pauses_all = is_a_refused_login(error)
        (_pause if mail.pauses_all else _note_failure)(mail, error)
    else:
        mail.attempts, mail.error, mail.sent_at = mail.attempts + 1, "", Now()
        mail.body = "" if mail.is_secret else mail.body
        clear(_paused_today())
    mail.save()
    return not mail.error


def _pause(mail: Mail, error: Exception) -> None:
    """Hold the whole outbox for a while, and count it against no mail."""
    oauth.forget_tokens()
    mail.error, mail.next_attempt_at = excerpt(_in_words(error), 1000), Now() + _BETWEEN_LOGINS
    text = gettext_noop(
        "The mail server refuses the venue's login, so all e-mail is waiting: %(error)s"
    )
    news, url = Message(text, error=mail.error), reverse("admin:notices_mail_changelist")
    notify(people(None, Role.OPERATOR), news, topic=_paused_today(), url=url)


def _paused_today() -> str:
    return f"outbox paused {clock.today()}"


def _note_failure(mail: Mail, error: Exception) -> None:
    now = datetime.fromtimestamp(clock.real_seconds(), UTC)
    mail.attempts += 1
    mail.error, mail.failing_since = excerpt(_in_words(error), 1000), mail.failing_since or now
    pause = timedelta(seconds=2 ** min(mail.attempts, 20))
    mail.next_attempt_at = Now() + min(pause, LONGEST_PAUSE)
    if _is_final(error) or now - mail.failing_since >= GIVE_UP_AFTER:
        mail.failed_at = now
        audit.record("mail.failed", actor=User.objects.system(), subject=mail, error=mail.error)
        _tell_of_a_lost_link(mail)


def _tell_of_a_lost_link(mail: Mail) -> None:
    """Tell whoever manages a user that a link for them, such as an invitation, never arrived."""
    text = gettext_noop("The link that was e-mailed to %(user)s was not delivered: %(error)s")
    for user in User.objects.filter(email=mail.to, is_active=True) if mail.is_secret else ():
        managers = people(user.member, Role.MEMBER_ADMIN if user.member else Role.ADMIN)
        news, url = (
            Message(text, user=user, error=mail.error),
            reverse("user-access", args=[user.pk]),
        )
        notify(managers.exclude(pk=user.pk), news, topic=f"lost {mail.pk} {user.pk}", url=url)


def _in_words(error: Exception) -> str:
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        error = smtplib.SMTPResponseException(*next(iter(error.recipients.values())))
    if isinstance(error, smtplib.SMTPResponseException):
        return f"{error.smtp_code} {force_str(error.smtp_error, errors='replace')}"
    return str(error) or repr(error)


@transaction.atomic
def give_up_for_want_of_a_server() -> None:
    """Give up on the waiting mail when no server is set.

    Or days of it would leave at once, later.
    """
    old = Mail.objects.waiting().filter(next_attempt_at__lt=Now() - GIVE_UP_AFTER)
    for mail in old.select_for_update(skip_locked=True).order_by("id")[:100]:
        mail.error, mail.failed_at = "EMAIL_URL is not set.", Now()
        mail.save()
        audit.record("mail.failed", actor=User.objects.system(), subject=mail, error=mail.error)


def _is_final(error: Exception) -> bool:
    """Say whether trying again could only fail again, or deliver a second copy."""
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        return all(code >= 500 for code, _text in error.recipients.values())
    if isinstance(error, smtplib.SMTPResponseException):
        return error.smtp_code >= 500
    return isinstance(error, Unconfirmed) or not isinstance(error, OSError)


@transaction.atomic
def resend_mail(*, mail: Mail, actor: User) -> Mail:
    """Put a mail that was given up on back in the queue, for as long as a new one."""
    mail = _undelivered(mail, actor, "failed")
    age = clock.real_seconds() - mail.queued_at.timestamp()
    if mail.is_secret and age > settings.PASSWORD_RESET_TIMEOUT:
        raise Refusal(
            "link_expired", _("Its link has expired. Drop it, and invite the user again.")
        )
    mail.failed_at = mail.failing_since = None
    mail.attempts, mail.next_attempt_at = 0, Now()
    mail.save()
    audit.record("mail.resent", actor=actor, subject=mail)
    return mail


def resend_failed_mail(*, actor: User) -> int:
    """Resend all that can be, as after a wrong password for the server. Give their number."""
    require_role(actor, Role.OPERATOR)
    resent = 0
    for mail in Mail.objects.failed().order_by("id"):
        with suppress(Refusal):
            resend_mail(mail=mail, actor=actor)
            resent += 1
    return resent


@transaction.atomic
def drop_mail(*, mail: Mail, actor: User, reason: str) -> Mail:
    mail = _undelivered(mail, actor, "failed", "waiting")
    require_reason(reason)
    mail.dropped_at, mail.body = Now(), "" if mail.is_secret else mail.body
    mail.save()
    audit.record("mail.dropped", actor=actor, subject=mail, reason=reason)
    return Mail.objects.get(pk=mail.pk)


def _undelivered(mail: Mail, actor: User, *states: str) -> Mail:
    require_role(actor, Role.OPERATOR)
    found = Mail.objects.select_for_update(skip_locked=True).filter(pk=mail.pk).first()
    if found is None:
        raise Refusal("being_sent", _("It is being sent just now. Look again in a moment."))
    if found.state not in states:
        raise Refusal("not_failed", _("That is not possible for an e-mail in this state."))
    return found


def _to_the_log() -> BaseEmailBackend:
    return get_connection("django.core.mail.backends.console.EmailBackend")


def _message(mail: Mail) -> EmailMessage:
    domain = parseaddr(settings.DEFAULT_FROM_EMAIL)[1].rpartition("@")[2]
    # The same id on each attempt lets a mailbox drop a repeat.
    headers = {"Message-ID": f"<{mail.pk}.{mail.queued_at:%Y%m%d%H%M%S%f}@{domain}>"}
    headers["Auto-Submitted"] = "auto-generated"  # so that nothing answers it automatically
    name, address = parseaddr(settings.DEFAULT_FROM_EMAIL)
    own = letterhead()
    sender = formataddr((name or (own.short_name if own.legal_name else ""), address))
    message = EmailMessage(
        mail.subject,
        mail.body,
        sender,
        [mail.to],
        headers=headers,
    )
    for attachment in mail.attachments.order_by("id"):
        message.attach(attachment.name, bytes(attachment.content))
    return message
