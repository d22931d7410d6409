from datetime import datetime
from typing import TypeVar

import pgtrigger
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from setfx.audit.models import Tracked
from setfx.circulars.registry import Parameter
from setfx.core import triggers
from setfx.core.display import in_this_language
from setfx.core.periods import Span
from setfx.members.models import User
from setfx.schedule import parameters
from setfx.schedule.registry import STEPS, step_choices

T = TypeVar("T")


class Market(models.TextChoices):
    SPOT = "spot", _("Spot")
    NEXT_DAY = "next_day", _("Next Day")


class CalendarOverride(Tracked):
    """What runs on a date, in place of the usual calendar."""

    date = models.DateField(_("date"), unique=True)
    spot = models.BooleanField(_("Spot runs"))
    next_day = models.BooleanField(_("Next Day and the curve run"))
    reason = models.TextField(_("reason"))

    class Meta:
        verbose_name = _("calendar exception")
        verbose_name_plural = _("calendar exceptions")
        ordering = ["-date"]
        triggers = [triggers.never_deleted()]

    def __str__(self) -> str:
        return str(self.date)


_IS_EXTENDED = """coalesce(
    NEW.extensions <> OLD.extensions AND venue_now() < OLD.ends_at AND NEW.ends_at >= OLD.ends_at
    AND (NEW.date, NEW.spot, NEW.next_day, NEW.parameters, NEW.opens_at, NEW.market_opens_at)
        = (OLD.date, OLD.spot, OLD.next_day, OLD.parameters, OLD.opens_at, OLD.market_opens_at)
    AND (NEW.market_closes_at = OLD.market_closes_at
        OR venue_now() < OLD.market_closes_at AND NEW.market_closes_at > OLD.market_closes_at),
    false)"""


class Day(models.Model):
    """A date's hours and parameters. The lock on limits reads them here.

    Once it opens, all that can change is that something which has yet to end is put later.
    """

    date = models.DateField(primary_key=True)
    spot = models.BooleanField()
    next_day = models.BooleanField()
    parameters = models.JSONField()
    extensions = models.JSONField(
        default=dict, db_default={}, help_text="The hours that were put later, as parameters."
    )
    opens_at = models.DateTimeField(help_text="On a closed day, when it would have opened.")
    ends_at = models.DateTimeField()
    market_opens_at = models.DateTimeField(null=True)
    market_closes_at = models.DateTimeField(null=True)

    class Meta:
        triggers = [
            triggers.never_deleted(),
            pgtrigger.Trigger(
                name="fixed_once_open",
                when=pgtrigger.Before,
                operation=pgtrigger.Update,
                condition=pgtrigger.Condition(
                    f"OLD.opens_at <= venue_now() AND NOT {_IS_EXTENDED}"
                ),
                func=triggers.refuse("'Cannot update a day that has opened, but to extend it'"),
            ),
        ]

    def __str__(self) -> str:
        return str(self.date)

    def value(self, parameter: Parameter[T]) -> T:
        is_extended = parameter.name in self.extensions
        return parameter.of(self.extensions if is_extended else self.parameters)

    def hours(self, market: str) -> Span | None:
        runs, hours = {
            "spot": (self.spot, parameters.SPOT_HOURS),
            "next_day": (self.next_day, parameters.NEXT_DAY_HOURS),
        }[market]
        return self.value(hours).on(self.date) if runs else None

    @property
    def is_business_day(self) -> bool:
        return self.spot or self.next_day

    @property
    def market_hours(self) -> Span | None:
        if self.market_opens_at and self.market_closes_at:
            return Span(self.market_opens_at, self.market_closes_at)
        return None

    def is_in_session(self, at: datetime) -> bool:
        """Say whether the engine should be running: in market or registration hours."""
        return self.is_business_day and self.opens_at <= at < self.ends_at


class StepRun(models.Model):
    class Status(models.TextChoices):
        PENDING = "pending", _("Pending")
        DONE = "done", _("Done")
        FAILED = "failed", _("Failed")

    day = models.ForeignKey(Day, models.PROTECT, related_name="steps", verbose_name=_("date"))
    name = models.CharField(_("step"), max_length=40, choices=step_choices)
    due_at = models.DateTimeField(_("due"))
    status = models.CharField(_("state"), max_length=8, choices=Status, default=Status.PENDING)
    finished_at = models.DateTimeField(_("done at"), null=True)
    late = models.BooleanField(_("late"), default=False)
    failures = models.PositiveSmallIntegerField(_("failures"), default=0)
    error = models.TextField(_("error"), blank=True)

    class Meta:
        verbose_name = _("step")
        verbose_name_plural = _("steps")
        ordering = ["-day", "due_at", "id"]
        constraints = [models.UniqueConstraint(name="step_once_a_day", fields=["day", "name"])]
        indexes = [models.Index(name="steps_to_do", fields=["due_at"], condition=~Q(status="done"))]
        triggers = [
            pgtrigger.Protect(
                name="done_stays_done",
                operation=pgtrigger.Update | pgtrigger.Delete,
                condition=pgtrigger.Q(old__status="done"),
            )
        ]

    def __str__(self) -> str:
        return f"{self.get_name_display()} ({self.day_id})"

    def is_overdue(self, now: datetime) -> bool:
        return now - self.due_at > STEPS[self.name].allowance


class Leftover(Tracked):
    """A quote, cross, file or row that a step could not handle, and went on without."""

    class State(models.TextChoices):
        OPEN = "open", _("To be mended")
        MENDED = "mended", _("Mended")
        CLOSED = "closed", _("Closed by an operator")

    day = models.ForeignKey(Day, models.PROTECT, related_name="leftovers", verbose_name=_("date"))
    step = models.CharField(_("step"), max_length=40, choices=step_choices)
    key = models.CharField(max_length=100, help_text="Tells it from the step's other parts.")
    at = models.DateTimeField(_("time"))
    whats = models.JSONField(help_text="By language. It never says who quoted; the cause may.")
    causes = models.JSONField(help_text="By language.")
    remedies = models.JSONField(help_text="By language.")
    state = models.CharField(_("state"), max_length=6, choices=State, default=State.OPEN)

    untold = ("key", "whats", "causes", "remedies")

    class Meta:
        verbose_name = _("item set aside")
        verbose_name_plural = _("items set aside")
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(name="set_aside_once", fields=["day", "step", "key"])
        ]
        triggers = [triggers.never_deleted()]

    def __str__(self) -> str:
        return f"{in_this_language(self.whats)} ({self.day_id})"

    @property
    def what(self) -> str:
        return in_this_language(self.whats)

    @property
    def cause(self) -> str:
        return in_this_language(self.causes)

    @property
    def remedy(self) -> str:
        return in_this_language(self.remedies)

    @property
    def can_be_retried(self) -> bool:
        return self.state != self.State.MENDED and STEPS[self.step].is_repeatable


class Halt(Tracked):
    """It lasts, overnight too, until an operator resumes the market."""

    market = models.CharField(_("market"), max_length=8, choices=Market)
    halted_at = models.DateTimeField(_("halted"))
    resumed_at = models.DateTimeField(_("resumed"), null=True)
    reason = models.TextField(_("reason"))

    class Meta:
        verbose_name = _("halt")
        verbose_name_plural = _("halts")
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(
                name="one_halt_at_a_time", fields=["market"], condition=Q(resumed_at=None)
            )
        ]
        triggers = [triggers.never_deleted()]

    def __str__(self) -> str:
        return str(Market(self.market).label)


class Owed(models.Model):
    """Work that follows from a change, and has yet to be done. Its row then goes."""

    name = models.CharField(max_length=20)
    day = models.ForeignKey(Day, models.PROTECT, related_name="+", db_index=False)
    key = models.CharField(max_length=20, help_text="Which part of that day's work.")
    actor = models.ForeignKey(User, models.PROTECT, related_name="+", db_index=False)

    def __str__(self) -> str:
        return f"{self.name} {self.day_id} {self.key}"


class Peak(models.Model):
    """The longest that something took in one minute. Each of a few rows is used again in turn."""

    slot = models.CharField(primary_key=True, max_length=30)
    name = models.CharField(max_length=20)
    minute = models.DateTimeField()
    seconds = models.FloatField()

    def __str__(self) -> str:
        return self.slot


class Heartbeat(models.Model):
    """When a process last showed life, in real time."""

    process = models.CharField(primary_key=True, max_length=20)
    seen_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.process


class Presence(models.Model):
    """Since when one kind of process has been at work without a gap, by the venue's clock."""

    process = models.CharField(primary_key=True, max_length=20)
    since = models.DateTimeField()
    seen_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.process


class Outage(models.Model):
    """A stretch of the venue's time in which no web process could reach the database."""

    started_at = models.DateTimeField()
    ended_at = models.DateTimeField(db_index=True)

    written_at = "ended_at"

    class Meta:
        triggers = [triggers.append_only()]

    def __str__(self) -> str:
        return f"{self.started_at} - {self.ended_at}"
