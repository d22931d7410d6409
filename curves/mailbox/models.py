from decimal import Decimal
from typing import NamedTuple

import pgtrigger
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from curves.method.submission import Entry
from curves.models import Correction, Original, Submission
from setfx.audit.models import Tracked
from setfx.core import triggers
from setfx.core.display import in_this_language
from setfx.members.models import Member, User


class Address(Tracked):
    """An address from which one trader sends quotes. It counts once its link has been followed."""

    trader = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("trader"))
    email = models.EmailField(_("e-mail"))
    confirmed_at = models.DateTimeField(_("confirmed"), null=True)
    removed_at = models.DateTimeField(_("removed"), null=True)

    class Meta:
        verbose_name = _("address for quotes")
        verbose_name_plural = _("addresses for quotes")
        ordering = ["-id"]
        constraints = [
            # Only once confirmed, or a member could keep another from registering its own.
            models.UniqueConstraint(
                name="one_trader_an_address",
                fields=["email"],
                condition=Q(confirmed_at__isnull=False, removed_at=None),
            )
        ]
        triggers = [
            triggers.never_deleted(),
            pgtrigger.ReadOnly(name="same_address", fields=["trader", "email"]),
        ]

    def __str__(self) -> str:
        return self.email


class UsualLine(Tracked):
    """A line that says nothing of a message's quotes, such as a signature's."""

    address = models.ForeignKey(
        Address,
        models.PROTECT,
        null=True,
        related_name="+",
        verbose_name=_("address"),
        help_text="Empty if the operators listed it, for every sender.",
    )
    text = models.TextField(_("line"))
    key = models.CharField(max_length=64, help_text="Of its text, without its day's date.")
    removed_at = models.DateTimeField(_("removed"), null=True)

    untold = ("key",)

    class Meta:
        verbose_name = _("usual line")
        verbose_name_plural = _("usual lines")
        ordering = ["-id"]
        triggers = [triggers.never_deleted()]

    def __str__(self) -> str:
        return f"#{self.pk}"

    @property
    def member(self) -> Member | None:
        return self.address.trader.member if self.address else None


class Understood(NamedTuple):
    """An attachment, or a message's text, as it was read."""

    name: str
    original_id: int | None
    entries: list[Entry]
    faults: list[str]


class Letter(Tracked):
    """A message that reached the venue's mailbox, and what became of it."""

    class Status(models.TextChoices):
        STOOD = "stood", _("Taken")
        HELD = "held", _("Held")
        LATE = "late", _("Read too late")
        OUTSIDE = "outside", _("Outside the window")
        CONFIRMED = "confirmed", _("Confirmed")
        PROPOSED = "proposed", _("Correction proposed")
        DISCARDED = "discarded", _("Discarded")

    key = models.CharField(max_length=64, unique=True, help_text="Of its bytes and their arrival.")
    original = models.ForeignKey(Original, models.PROTECT, related_name="+", verbose_name=_("file"))
    received_at = models.DateTimeField(_("received"), db_index=True)
    read_at = models.DateTimeField(_("read at"))
    sender = models.CharField(_("sender"), max_length=254, blank=True)
    subject = models.CharField(_("subject"), max_length=200, blank=True)
    message_id = models.CharField(max_length=300, blank=True, db_index=True)
    is_vouched_for = models.BooleanField(_("sender vouched for"))
    is_automatic = models.BooleanField(_("sent by a program"))
    trader = models.ForeignKey(
        User,
        models.PROTECT,
        null=True,
        related_name="+",
        verbose_name=_("trader"),
        help_text="Whose address it claims to be from. That is so only if it is vouched for.",
    )
    readings = models.JSONField(default=list)
    doubts = models.JSONField(default=list, help_text="Why it did not stand, by language.")
    unknown = models.JSONField(
        null=True, help_text="Each line that was not accounted for, and its key. Null in old rows."
    )
    status = models.CharField(_("state"), max_length=9, choices=Status)
    submission = models.ForeignKey(
        Submission, models.PROTECT, null=True, related_name="+", verbose_name=_("submission")
    )
    correction = models.ForeignKey(
        Correction, models.PROTECT, null=True, related_name="+", verbose_name=_("correction")
    )

    # The trail must not show what was quoted, to a reader whose look is not logged for that.
    untold = ("key", "message_id", "readings", "doubts", "unknown")

    class Meta:
        verbose_name = _("e-mail with quotes")
        verbose_name_plural = _("e-mails with quotes")
        ordering = ["-id"]
        triggers = [triggers.never_deleted()]

    def __str__(self) -> str:
        return f"#{self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("letter", args=[self.pk])

    @property
    def member(self) -> Member | None:
        return self.trader.member if self.trader else None

    @property
    def unknown_lines(self) -> list[str]:
        return [text for text, _key in self.unknown or ()]

    @property
    def is_waiting(self) -> bool:
        return self.status in {self.Status.HELD, self.Status.LATE}

    @property
    def understood(self) -> list[Understood]:
        return [
            Understood(
                reading["name"],
                reading["original"],
                [Entry(**q | {"points": Decimal(q["points"])}) for q in reading["quotes"]],
                list(map(in_this_language, reading["faults"])),
            )
            for reading in self.readings
        ]

    @property
    def reasons(self) -> list[str]:
        """Give every doubt and fault, in the reader's language."""
        faults = [
            f"{each.name}: {fault}" if each.name else fault
            for each in self.understood
            for fault in each.faults
        ]
        return [*map(in_this_language, self.doubts), *faults]


class Mailbox(models.Model):
    """The one row that says how far the mailbox is read, and how that went. Times are real."""

    id = models.PositiveSmallIntegerField(primary_key=True, default=1)
    place = models.CharField(
        max_length=500,
        blank=True,
        help_text="The folder and its UIDVALIDITY, within which UIDs hold.",
    )
    last_uid = models.PositiveBigIntegerField(default=0)
    has_carried_lines_over = models.BooleanField(
        default=False, db_default=False, help_text="From messages older than usual lines."
    )
    junk_place = models.CharField(max_length=500, blank=True, default="", db_default="")
    junk_last_uid = models.PositiveBigIntegerField(default=0, db_default=0)
    busy_until = models.DateTimeField(null=True, help_text="A worker is reading it until then.")
    read_at = models.DateTimeField(null=True)
    error = models.TextField(blank=True)

    def __str__(self) -> str:
        return self.place
