import pgtrigger
from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q
from django.db.models.functions import Now
from django.utils.translation import gettext_lazy as _

from setfx.audit.models import Tracked
from setfx.core import triggers
from setfx.core.display import in_this_language
from setfx.core.words import excerpt
from setfx.members.models import Member, User


class Notice(models.Model):
    """Something that one user should know. That day, it shows on every page until read."""

    user = models.ForeignKey(User, models.PROTECT, related_name="notices")
    topic = models.CharField(max_length=100, help_text="A user is told of each topic once.")
    at = models.DateTimeField(_("time"))
    texts = models.JSONField(help_text="By language.")
    url = models.CharField(max_length=200)
    is_read = models.BooleanField(_("read"), default=False)
    ends_at = models.DateTimeField(null=True, help_text="When it stops applying, if it does.")

    class Meta:
        ordering = ["-id"]
        constraints = [models.UniqueConstraint(name="told_once", fields=["user", "topic"])]
        indexes = [
            models.Index(name="unread", fields=["user", "at", "id"], condition=Q(is_read=False)),
            models.Index(name="unread_by_topic", fields=["topic"], condition=Q(is_read=False)),
        ]
        triggers = [triggers.never_deleted()]

    def __str__(self) -> str:
        return in_this_language(self.texts)


class AnnouncementQuerySet(models.QuerySet["Announcement"]):
    def sent_to(self, member: Member | None) -> "AnnouncementQuerySet":
        """Keep those that were sent to a member and not withdrawn. Staff, with none, get all."""
        sent = self.filter(withdrawn_at=None)
        if member is None:
            return sent
        return sent.filter(Q(members=[]) | Q(members__contains=[member.code]))


class Announcement(Tracked):
    """Word from the operators to members. It shows on every page until it ends or is withdrawn."""

    at = models.DateTimeField(_("time"))
    texts = models.JSONField(_("text"), help_text="By language.")
    members = ArrayField(
        models.CharField(max_length=4),
        default=list,
        verbose_name=_("to"),
        help_text="With none, it is for all.",
    )
    topic = models.CharField(
        max_length=40, blank=True, help_text="An automatic one ends the last of its topic."
    )
    ends_at = models.DateTimeField(_("shown until"), null=True)
    withdrawn_at = models.DateTimeField(_("withdrawn"), null=True)

    objects = AnnouncementQuerySet.as_manager()
    untold = ("topic",)

    class Meta:
        verbose_name = _("announcement")
        verbose_name_plural = _("announcements")
        ordering = ["-id"]
        triggers = [
            triggers.never_deleted(),
            pgtrigger.ReadOnly(name="as_sent", fields=["at", "texts", "members"]),
        ]

    def __str__(self) -> str:
        return excerpt(self.text, 60)

    @property
    def text(self) -> str:
        return in_this_language(self.texts)


class Attachment(models.Model):
    name = models.CharField(max_length=100)
    content = models.BinaryField()

    class Meta:
        triggers = [triggers.append_only()]

    def __str__(self) -> str:
        return self.name


_WAITING = Q(sent_at=None, failed_at=None, dropped_at=None)
_FAILED = Q(failed_at__isnull=False, dropped_at=None)


class MailQuerySet(models.QuerySet["Mail"]):
    def waiting(self) -> "MailQuerySet":
        return self.filter(_WAITING)

    def failed(self) -> "MailQuerySet":
        """Keep the mail that was given up on, and that an operator has yet to resend or drop."""
        return self.filter(_FAILED)


class Mail(models.Model):
    """The outbox. A mail has one recipient, so nobody learns who else gets it. Times are real."""

    to = models.EmailField(_("to"))
    subject = models.CharField(_("subject"), max_length=300)
    body = models.TextField(_("text"))
    is_secret = models.BooleanField(
        db_default=False,
        default=False,
        help_text="Its text is never shown, and is wiped once sent.",
    )
    is_urgent = models.BooleanField(
        db_default=False, default=False, help_text="Somebody is waiting for it, so it goes first."
    )
    pauses_all = models.BooleanField(
        db_default=False,
        default=False,
        help_text="The server refused our login. No mail is tried before this one's next attempt.",
    )
    attachments = models.ManyToManyField(Attachment, related_name="+")
    queued_at = models.DateTimeField(_("queued"), db_default=Now())
    next_attempt_at = models.DateTimeField(_("next attempt"), db_default=Now())
    attempts = models.PositiveIntegerField(_("attempts"), default=0)
    error = models.TextField(_("error"), blank=True)
    sent_at = models.DateTimeField(_("sent"), null=True)
    failing_since = models.DateTimeField(null=True)
    failed_at = models.DateTimeField(_("given up on"), null=True)
    dropped_at = models.DateTimeField(_("dropped"), null=True)

    objects = MailQuerySet.as_manager()

    class Meta:
        verbose_name = _("outgoing e-mail")
        verbose_name_plural = _("outgoing e-mails")
        ordering = ["-id"]
        indexes = [
            models.Index(name="unsent", fields=["next_attempt_at"], condition=Q(sent_at=None))
        ]
        triggers = [triggers.never_deleted()]

    def __str__(self) -> str:
        return self.to

    @property
    def state(self) -> str:
        ended = {"sent": self.sent_at, "dropped": self.dropped_at, "failed": self.failed_at}
        return next((state for state, at in ended.items() if at), "waiting")
