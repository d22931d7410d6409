from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models import Count, QuerySet

from curves.method.tenors import Tenor
from curves.models import Participation, Publication, Submission
from setfx.core.business_days import ONE_DAY
from setfx.members.models import Member


def submissions() -> QuerySet[Submission]:
    return Submission.objects.select_related("member", "actor").defer("original")


def standing_submissions(on: date, member: Member | None = None) -> list[Submission]:
    """Each member's last submission, unless that was a withdrawal or cancellation."""
    received = submissions().filter(day=on, **({"member": member} if member else {}))
    last = received.order_by("member_id", "-received_at", "-id").distinct("member_id")
    return [s for s in last.prefetch_related("quotes") if s.kind == Submission.Kind.QUOTES]


def standing_submission(on: date, member: Member) -> Submission | None:
    return next(iter(standing_submissions(on, member)), None)


@dataclass(frozen=True)
class Attendance:
    windows: int
    taken_part: dict[str, int]


def attendance(month_of: date) -> Attendance:
    """A calendar month's windows so far, and how many each member took part in."""
    in_month = {"day__date__year": month_of.year, "day__date__month": month_of.month}
    held = Publication.objects.filter(stage=Publication.Stage.PRELIMINARY, **in_month)
    counts = Participation.objects.filter(**in_month).values_list("member__code")
    return Attendance(held.count(), dict(counts.annotate(Count("id"))))


def last_month(on: date) -> date:
    return on.replace(day=1) - ONE_DAY


def latest_publication(on: date | None = None) -> Publication | None:
    """The newest version of a day's curve, or of the last day that has one."""
    published = Publication.objects.defer("evidence")
    return (published.filter(day=on) if on else published).first()


@dataclass(frozen=True)
class CurveRow:
    """All that the public is told about a tenor."""

    tenor: Tenor
    date: date
    source: str
    points: Decimal | None
    bid: Decimal | None
    ask: Decimal | None


def curve_rows(publication: Publication) -> list[CurveRow]:
    return [
        CurveRow(tenor, date.fromisoformat(publication.tenor_dates[tenor]), **dict(point))
        for tenor, point in publication.points.items()
    ]
