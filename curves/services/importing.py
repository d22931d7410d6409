"""Brings in the curves and the participation of the system that a venue comes from."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from curves import parameters
from curves.method.outcome import Outcome, Point
from curves.models import ImportedParticipation, Mailing, Publication
from setfx.audit import services as audit
from setfx.core import clock, locks
from setfx.core.documents import Document
from setfx.core.refusals import Refusal
from setfx.core.roles import Role
from setfx.core.validation import require_reason
from setfx.fx.tenors import TENORS, tenor_date
from setfx.members.access import require_role
from setfx.members.models import User
from setfx.schedule import days
from setfx.schedule.models import Day


class PastCurve(Document):
    """All that is known of it. It is stored in the place of its evidence."""

    date: date
    spot: Decimal | None
    points: Mapping[str, Decimal]

    @property
    def outcome(self) -> Outcome:
        """Give an imported curve in the shape of a computed one.

        How each figure was made isn't known, and `quoted` is the weaker claim.
        """
        curve = {
            t: Point(source="quoted" if t in self.points else "none", points=self.points.get(t))
            for t in TENORS
        }
        return Outcome(crosses=[], missed_crosses=[], preliminary=curve, final=curve, reasons={})


@transaction.atomic
def import_curves(*, curves: Sequence[PastCurve], actor: User, reason: str) -> None:
    """Store curves of past days that have none. Nobody is mailed them."""
    require_role(actor, Role.OPERATOR)
    require_reason(reason)
    locks.hold(locks.Lock.CALENDAR)
    calendar, now = days.calendar(), clock.now()
    # Nothing ran here on those days, so they have no hours and no steps.
    closed = (Day(date=curve.date, spot=False, next_day=False, parameters={}) for curve in curves)
    Day.objects.bulk_create(map(days.with_hours, closed), ignore_conflicts=True)
    stored = Publication.objects.bulk_create(
        Publication(
            day_id=curve.date,
            version=1,
            stage=Publication.Stage.FINAL,
            is_imported=True,
            published_at=now,
            spot=curve.spot,
            tenor_dates={t: str(tenor_date(t, curve.date, calendar)) for t in TENORS},
            evidence=curve.model_dump(mode="json"),
            outcome=curve.outcome.model_dump(mode="json"),
        )
        for curve in curves
    )
    Mailing.objects.bulk_create(Mailing(publication=publication) for publication in stored)
    audit.record("curve.imported", actor=actor, reason=reason, count=len(stored))


@transaction.atomic
def import_participation(
    *, rows: Sequence[ImportedParticipation], actor: User, reason: str
) -> None:
    require_role(actor, Role.OPERATOR)
    require_reason(reason)
    locks.hold(locks.Lock.PUBLICATIONS)
    now = clock.now()
    day = days.current_day(now)
    window = parameters.window(day)
    is_under_way = window and window.start <= now < (parameters.final_at(day) or now)
    if is_under_way and not Publication.objects.filter(day=day).exists():
        problem = _("Who is eligible can't change during the window. Wait for its curve.")
        raise Refusal("window_open", problem)
    for row in rows:
        row.at = now
        row.save()
        told: dict[str, Any] = {"member": row.member, "value": f"{row.taken_part} / {row.windows}"}
        audit.record(
            "curve.participation_imported", actor=actor, subject=str(row), reason=reason, **told
        )
