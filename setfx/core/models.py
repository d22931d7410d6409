from datetime import timedelta
from typing import Any

import pgtrigger
from django.db import models
from django.utils.translation import gettext_lazy as _

from setfx.core import triggers

TAKEN: Any = {"unique": _("This one is already in use.")}


class PriceField(models.DecimalField):
    """Pesos per dollar, with two decimals."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **{"max_digits": 10, "decimal_places": 2, **kwargs})


class Venue(models.Model):
    """The one row that says what kind of venue this is, and how far its clock has been moved."""

    id = models.PositiveSmallIntegerField(primary_key=True, default=1)
    is_demo = models.BooleanField(default=False)
    is_rehearsal = models.BooleanField(default=False, db_default=False)
    clock_offset = models.DurationField(default=timedelta)
    founded_at = models.DateTimeField()

    class Meta:
        constraints = [
            models.CheckConstraint(name="one_venue", condition=models.Q(id=1)),
            models.CheckConstraint(
                name="only_a_demo_moves_its_clock",
                condition=models.Q(is_demo=True)
                | models.Q(is_rehearsal=True)
                | models.Q(clock_offset=timedelta()),
            ),
        ]
        triggers = [
            triggers.never_deleted(),
            pgtrigger.ReadOnly(
                name="keeps_its_kind", fields=["is_demo", "is_rehearsal", "founded_at"]
            ),
            pgtrigger.Protect(
                name="clock_never_goes_back",
                operation=pgtrigger.Update,
                condition=pgtrigger.Q(new__clock_offset__lt=pgtrigger.F("old__clock_offset")),
            ),
        ]

    def __str__(self) -> str:
        return "demo" if self.is_demo else "venue"


def is_demo() -> bool:
    return Venue.objects.filter(is_demo=True).exists()


def is_practice_copy() -> bool:
    """Say whether this is a practice copy, which reaches nobody outside."""
    return Venue.objects.filter(is_rehearsal=True).exists()
