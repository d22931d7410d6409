import json
from decimal import Decimal
from functools import cached_property
from typing import Any

import pgtrigger
from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from curves.method.bands import Bands
from curves.method.evidence import Evidence
from curves.method.outcome import Outcome, Point, Reasons
from curves.method.submission import Entry
from setfx.audit.models import Tracked
from setfx.core import triggers
from setfx.core.display import in_this_language
from setfx.core.documents import validate
from setfx.core.models import TAKEN, PriceField
from setfx.core.refusals import Refusal
from setfx.fx.tenors import TENORS, rough_days
from setfx.members.models import SYSTEM, Member, User
from setfx.schedule.models import Day


class Channel(models.TextChoices):
    PORTAL = "portal", _("Portal")
    API = "api", _("API")
    EMAIL = "email", _("E-mail")
    BLOOMBERG = "bloomberg", _("Bloomberg")
    VOICE = "voice", _("Voice")
    VENUE = "venue", _("Venue")


RELAYED = (Channel.EMAIL, Channel.BLOOMBERG, Channel.VOICE)
"""The channels whose quotes an operator enters."""


class Original(models.Model):
    """A file exactly as it arrived."""

    name = models.CharField(max_length=200)
    content = models.BinaryField()
    sha256 = models.CharField(max_length=64)

    class Meta:
        triggers = [triggers.append_only()]

    def __str__(self) -> str:
        return self.name


class _Sending(models.Model):
    day = models.ForeignKey(Day, models.PROTECT, related_name="+", verbose_name=_("date"))
    member = models.ForeignKey(Member, models.PROTECT, related_name="+", verbose_name=_("member"))
    channel = models.CharField(_("channel"), max_length=10, choices=Channel)
    actor = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("who"))
    entered_at = models.DateTimeField(_("entered"))
    original = models.ForeignKey(
        Original, models.PROTECT, null=True, related_name="+", verbose_name=_("file")
    )
    evidence = models.TextField(_("evidence"), blank=True)
    proof = models.ForeignKey(
        Original, models.PROTECT, null=True, related_name="+", verbose_name=_("evidence file")
    )

    class Meta:
        abstract = True

    @property
    def sha256(self) -> str | None:
        return self.original.sha256 if self.original else None


def _entries(quotes: list[dict[str, Any]]) -> list[Entry]:
    def entry(quote: dict[str, Any]) -> Entry:
        remarks = tuple(map(in_this_language, quote.get("remarks", ())))
        return Entry(**quote | {"points": Decimal(quote["points"]), "remarks": remarks})

    return list(map(entry, quotes))


class Draft(_Sending):
    """Quotes that were read and shown back to their author. They bind nobody until confirmed."""

    received_at = models.DateTimeField(null=True, help_text="Given only if an operator relays it.")
    quotes = models.JSONField()

    class Meta:
        triggers = [triggers.append_only()]

    def __str__(self) -> str:
        return f"{self.member} {self.day_id}"

    @property
    def entries(self) -> list[Entry]:
        return _entries(self.quotes)


class Overdue(_Sending):
    """What was received in the window, but took the venue until after the grace to finish.

    It is in no curve. The operators are offered the correction that adds it.
    """

    received_at = models.DateTimeField(_("received"))
    quotes = models.JSONField(help_text="With none, it was a withdrawal.")

    written_at = "entered_at"

    class Meta:
        verbose_name = _("submission finished late")
        verbose_name_plural = _("submissions finished late")
        ordering = ["-id"]
        triggers = [triggers.append_only()]

    def __str__(self) -> str:
        return f"{self.member} {self.day_id}"

    @property
    def entries(self) -> list[Entry]:
        return _entries(self.quotes)


class Submission(_Sending):
    """What a member sent for a day's curve. The one received last stands, whole."""

    class Kind(models.TextChoices):
        QUOTES = "quotes", _("Quotes")
        WITHDRAWAL = "withdrawal", _("Withdrawal")
        CANCELLATION = "cancellation", _("Cancelled by the venue")

    kind = models.CharField(_("kind"), max_length=12, choices=Kind)
    received_at = models.DateTimeField(_("received"))

    written_at = "entered_at"

    class Meta:
        verbose_name = _("submission")
        verbose_name_plural = _("submissions")
        ordering = ["-received_at", "-id"]
        indexes = [models.Index(name="submissions_in_order", fields=["received_at", "id"])]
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


class Arrival(models.Model):
    """A submission came to stand, on a day that crosses on receipt. Its id gives the order."""

    submission = models.OneToOneField(Submission, models.PROTECT, related_name="arrival")
    receipt = models.JSONField(null=True, help_text="Null if its member had already replaced it.")
    crosses = ArrayField(models.CharField(max_length=10), default=list, help_text="Their codes.")

    class Meta:
        ordering = ["id"]
        triggers = [triggers.append_only()]

    def __str__(self) -> str:
        return str(self.submission)


class Participation(models.Model):
    """The member had a submission standing when this day's window closed."""

    day = models.ForeignKey(Day, models.PROTECT, related_name="+")
    member = models.ForeignKey(Member, models.PROTECT, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(name="takes_part_once", fields=["day", "member"])]
        triggers = [triggers.append_only()]

    def __str__(self) -> str:
        return f"{self.member} {self.day_id}"


class ImportedParticipation(models.Model):
    """A member's windows in the system that the venue came from. A later row takes its place."""

    month = models.DateField(_("month"))
    member = models.ForeignKey(Member, models.PROTECT, related_name="+", verbose_name=_("member"))
    taken_part = models.PositiveSmallIntegerField(_("windows taken part in"))
    windows = models.PositiveSmallIntegerField(_("windows"))
    at = models.DateTimeField(_("time"))

    written_at = "at"

    class Meta:
        triggers = [triggers.append_only()]

    def __str__(self) -> str:
        return f"{self.member} {self.month:%Y-%m}"


class ExcusedWindow(models.Model):
    """A window that counts only for those who took part: the venue was down, or voided it."""

    day = models.OneToOneField(Day, models.PROTECT, related_name="+", verbose_name=_("date"))
    seconds_down = models.PositiveIntegerField(_("seconds down"))

    class Meta:
        ordering = ["-day"]
        triggers = [triggers.append_only()]

    def __str__(self) -> str:
        return str(self.day_id)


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
    is_correction = models.BooleanField(_("correction"), default=False)
    tenor_dates = models.JSONField()
    evidence = models.JSONField()
    outcome = models.JSONField()
    bands = models.JSONField(null=True, help_text="By traded tenor. The first release had none.")
    is_imported = models.BooleanField(_("imported"), default=False, db_default=False)

    written_at = "published_at"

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

    @property
    def evidence_name(self) -> str:
        return f"evidence-{self.day_id}-v{self.version}.json"

    @property
    def evidence_file(self) -> bytes:
        self.require_own()
        return json.dumps(self.evidence, indent=1).encode()

    @cached_property
    def inputs(self) -> Evidence:
        self.require_own()
        return validate(Evidence, self.evidence)

    def require_own(self) -> None:
        if self.is_imported:
            problem = _("This curve was imported. It has no evidence, and can't be recomputed.")
            raise Refusal("imported_curve", problem)

    @cached_property
    def result(self) -> Outcome:
        return validate(Outcome, self.outcome)

    @cached_property
    def points(self) -> dict[str, Point]:
        """Give the figure of each of its own tenors, shortest first."""
        curve = self.result.final if self.stage == self.Stage.FINAL else self.result.preliminary
        return {tenor: curve[tenor] for tenor in sorted(curve, key=rough_days)}

    @cached_property
    def activity(self) -> dict[str, Bands]:
        return {tenor: validate(Bands, bands) for tenor, bands in (self.bands or {}).items()}

    def points_at(self, tenor: str) -> Decimal | None:
        return self.points[tenor].points if tenor in self.points else None

    @property
    def reasons(self) -> Reasons:
        return self.result.reasons[self.stage]


class Correction(Tracked):
    """A change to a published version's input. Once approved, it is published as the next."""

    class Status(models.TextChoices):
        PROPOSED = "proposed", _("Waiting for approval")
        APPROVED = "approved", _("Approved")
        REJECTED = "rejected", _("Rejected")

    base = models.ForeignKey(
        Publication, models.PROTECT, related_name="corrections", verbose_name=_("corrects")
    )
    edits = models.JSONField()
    reason = models.TextField(_("reason"))
    status = models.CharField(_("state"), max_length=8, choices=Status, default=Status.PROPOSED)
    proposed_by = models.ForeignKey(
        User, models.PROTECT, related_name="+", verbose_name=_("proposed by")
    )
    decided_by = models.ForeignKey(
        User, models.PROTECT, null=True, related_name="+", verbose_name=_("decided by")
    )
    result = models.OneToOneField(
        Publication, models.PROTECT, null=True, related_name="+", verbose_name=_("published as")
    )

    class Meta:
        verbose_name = _("correction")
        verbose_name_plural = _("corrections")
        ordering = ["-id"]
        constraints = [
            models.CheckConstraint(
                name="approved_by_another",
                condition=~models.Q(status="approved", decided_by=models.F("proposed_by")),
            )
        ]
        triggers = [
            triggers.never_deleted(),
            pgtrigger.ReadOnly(
                name="as_proposed", fields=["base", "edits", "reason", "proposed_by"]
            ),
            pgtrigger.Protect(
                name="decided_once",
                operation=pgtrigger.Update,
                condition=~pgtrigger.Q(old__status="proposed"),
            ),
        ]

    def __str__(self) -> str:
        return str(self.base)

    @property
    def has_lapsed(self) -> bool:
        """Say whether the venue itself rejected it, because a newer version overtook it."""
        return self.decided_by is not None and self.decided_by.username == SYSTEM


class CorrectionOffer(Tracked):
    """A final curve no longer agrees with its trades. The edits are worked out when asked for."""

    class Status(models.TextChoices):
        OPEN = "open", _("To be looked at")
        SETTLED = "settled", _("No longer needed")
        DECLINED = "declined", _("Declined")

    day = models.ForeignKey(Day, models.PROTECT, related_name="+", verbose_name=_("date"))
    at = models.DateTimeField(_("time"))
    status = models.CharField(_("state"), max_length=8, choices=Status, default=Status.OPEN)

    class Meta:
        verbose_name = _("offered correction")
        verbose_name_plural = _("offered corrections")
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(
                name="offered_once", fields=["day"], condition=models.Q(status="open")
            )
        ]
        triggers = [triggers.never_deleted()]

    def __str__(self) -> str:
        return str(self.day_id)


class Challenge(Tracked):
    """A member disputes a published tenor. Only that member and the staff see it."""

    class Status(models.TextChoices):
        OPEN = "open", _("Waiting for an answer")
        UPHELD = "upheld", _("Figure upheld")
        CORRECTING = "correcting", _("Correction proposed")
        CORRECTED = "corrected", _("Curve corrected")

    publication = models.ForeignKey(
        Publication, models.PROTECT, related_name="+", verbose_name=_("publication")
    )
    tenor = models.CharField(_("tenor"), max_length=3)
    member = models.ForeignKey(Member, models.PROTECT, related_name="+", verbose_name=_("member"))
    author = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("author"))
    at = models.DateTimeField(_("time"))
    grounds = models.TextField(_("grounds"))
    answer_by = models.DateTimeField(_("to be answered by"))
    status = models.CharField(_("state"), max_length=10, choices=Status, default=Status.OPEN)
    answer = models.TextField(_("answer"), blank=True)
    correction = models.ForeignKey(
        Correction,
        models.PROTECT,
        null=True,
        related_name="challenges",
        verbose_name=_("correction"),
    )

    class Meta:
        verbose_name = _("challenge")
        verbose_name_plural = _("challenges")
        ordering = ["-id"]
        triggers = [
            triggers.never_deleted(),
            pgtrigger.ReadOnly(
                name="as_filed",
                fields=["publication", "tenor", "member", "author", "at", "grounds"],
            ),
        ]

    def __str__(self) -> str:
        return f"{self.publication} · {self.tenor}"

    def get_absolute_url(self) -> str:
        return reverse("challenge", args=[self.pk])


class Subscriber(Tracked):
    """Somebody who is sent the curve by e-mail, such as a price vendor."""

    name = models.CharField(_("name"), max_length=120)
    email = models.EmailField(_("e-mail"), unique=True, error_messages=TAKEN)
    wants_preliminary = models.BooleanField(_("gets the preliminary curve too"), default=False)
    is_active = models.BooleanField(_("active"), default=True)
    since = models.DateTimeField(_("since"))

    class Meta:
        verbose_name = _("subscriber")
        verbose_name_plural = _("subscribers")
        ordering = ["name"]
        triggers = [triggers.never_deleted()]

    def __str__(self) -> str:
        return self.name


class Mailing(models.Model):
    """The publication's mails are in the outbox."""

    publication = models.OneToOneField(Publication, models.PROTECT, primary_key=True)

    class Meta:
        triggers = [triggers.append_only()]

    def __str__(self) -> str:
        return str(self.publication)
