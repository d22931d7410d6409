from functools import cached_property

from django.db import models
from django.utils.translation import gettext_lazy as _

from curves.method.evidence import Evidence
from curves.method.outcome import Outcome, Point
from curves.method.tenors import TENORS, Tenor
from setfx.core import triggers
from setfx.core.documents import validate
from setfx.core.models import PriceField
from setfx.members.models import Member, User
from setfx.schedule.models import Day


class Submission(models.Model):
    """What a member sent for a day's curve. The one received last stands, whole."""

    class Kind(models.TextChoices):
        QUOTES = "quotes", _("Quotes")
        WITHDRAWAL = "withdrawal", _("Withdrawal")
        CANCELLATION = "cancellation", _("Cancelled by the venue")

    class Channel(models.TextChoices):
        PORTAL = "portal", _("Portal")
        API = "api", _("API")
        VENUE = "venue", _("Venue")

    day = models.ForeignKey(Day, models.PROTECT, related_name="+", verbose_name=_("date"))
    member = models.ForeignKey(Member, models.PROTECT, related_name="+", verbose_name=_("member"))
    kind = models.CharField(_("kind"), max_length=12, choices=Kind)
    channel = models.CharField(_("channel"), max_length=10, choices=Channel)
    received_at = models.DateTimeField(_("received"))
    actor = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("who"))
    file_name = models.CharField(_("file"), max_length=200, blank=True)
    original = models.BinaryField(default=b"")
    sha256 = models.CharField("SHA-256", max_length=64, blank=True)

    class Meta:
        verbose_name = _("submission")
        verbose_name_plural = _("submissions")
        ordering = ["-received_at", "-id"]
        triggers = [triggers.append_only()]

    def __str__(self) -> str:
        return f"{self.member} {self.day_id} #{self.pk}"


class Quote(models.Model):
    class Side(models.TextChoices):
        BID = "bid", _("Bid")
        ASK = "ask", _("Offer")

    submission = models.ForeignKey(Submission, models.PROTECT, related_name="quotes")
    tenor = models.CharField(_("tenor"), max_length=3, choices=[(t, t) for t in TENORS])
    side = models.CharField(_("side"), max_length=3, choices=Side)
    points = PriceField(_("points"))
    amount = models.PositiveBigIntegerField(_("amount (USD)"))

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(name="one_quote_a_side", fields=["submission", "tenor", "side"])
        ]
        triggers = [triggers.append_only()]

    def __str__(self) -> str:
        return f"{self.tenor} {self.side} {self.points}"


class Participation(models.Model):
    """The member had a submission standing when this day's window closed."""

    day = models.ForeignKey(Day, models.PROTECT, related_name="+")
    member = models.ForeignKey(Member, models.PROTECT, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(name="takes_part_once", fields=["day", "member"])]
        triggers = [triggers.append_only()]

    def __str__(self) -> str:
        return f"{self.member} {self.day_id}"


class Publication(models.Model):
    """One version of a day's curve, with its whole input and the fate of each part of it."""

    class Stage(models.TextChoices):
        PRELIMINARY = "preliminary", _("Preliminary")
        FINAL = "final", _("Final")

    day = models.ForeignKey(Day, models.PROTECT, related_name="+", verbose_name=_("date"))
    version = models.PositiveSmallIntegerField(_("version"))
    stage = models.CharField(_("stage"), max_length=11, choices=Stage)
    published_at = models.DateTimeField(_("published"))
    spot = PriceField(_("reference price"), null=True)
    tenor_dates = models.JSONField()
    evidence = models.JSONField()
    outcome = models.JSONField()

    class Meta:
        verbose_name = _("publication")
        verbose_name_plural = _("publications")
        ordering = ["-day", "-version"]
        constraints = [
            models.UniqueConstraint(name="one_of_each_version", fields=["day", "version"])
        ]
        triggers = [triggers.append_only()]

    def __str__(self) -> str:
        return f"{self.day_id} v{self.version}"

    @cached_property
    def inputs(self) -> Evidence:
        return validate(Evidence, self.evidence)

    @cached_property
    def result(self) -> Outcome:
        return validate(Outcome, self.outcome)

    @property
    def points(self) -> dict[Tenor, Point]:
        curve = self.result.final if self.stage == self.Stage.FINAL else self.result.preliminary
        return {tenor: curve[tenor] for tenor in TENORS}
