"""The curve as anyone may see it. Nothing here reads who quoted."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models import QuerySet

from curves.method.figures import devaluation, interpolate
from curves.models import Publication
from curves.parameters import OUTLIER
from setfx.schedule.models import Day

_NEVER_AN_OUTLIER = Decimal("0.50")
"""Near zero, any quote is many percent away."""
_CURVES_BACK = 5


def versions() -> QuerySet[Publication]:
    return Publication.objects.defer("evidence")


def latest_publication(on: date | None = None) -> Publication | None:
    """Give the newest version of a day's curve, or of the last day that has one."""
    return (versions().filter(day=on) if on else versions()).first()


def previous_publication(before: date) -> Publication | None:
    return versions().filter(day__lt=before).first()


def history() -> QuerySet[Publication]:
    """Give each day's newest version, newest day first."""
    return versions().order_by("-day_id", "-version").distinct("day_id")


@dataclass(frozen=True)
class CurveRow:
    tenor: str
    date: date
    days: int
    source: str
    points: Decimal | None
    bid: Decimal | None
    ask: Decimal | None
    indicative: Decimal | None
    outright: Decimal | None
    devaluation: Decimal | None
    change: Decimal | None


def days_of(publication: Publication) -> list[int]:
    """Count the days to each tenor, in the order of its points."""
    dates = (date.fromisoformat(publication.tenor_dates[tenor]) for tenor in publication.points)
    return [(due - publication.day_id).days for due in dates]


def curve_rows(publication: Publication) -> list[CurveRow]:
    return _rows(publication, previous_publication(publication.day_id))


def _rows(publication: Publication, previous: Publication | None) -> list[CurveRow]:
    dates = {tenor: date.fromisoformat(text) for tenor, text in publication.tenor_dates.items()}
    days = {tenor: (due - publication.day_id).days for tenor, due in dates.items()}
    priced = {days[t]: p.points for t, p in publication.points.items() if p.points is not None}
    spot, rows = publication.spot, []
    for tenor, point in publication.points.items():
        points, earlier = point.points, previous.points_at(tenor) if previous else None
        outright = None if points is None or spot is None else spot + points
        rows.append(
            CurveRow(
                tenor=tenor,
                date=dates[tenor],
                days=days[tenor],
                indicative=interpolate(priced, days[tenor]) if points is None else None,
                outright=outright,
                devaluation=devaluation(spot, outright, days[tenor]) if spot and outright else None,
                change=None if points is None or earlier is None else points - earlier,
                **dict(point),
            )
        )
    return rows


def last_points(before: date) -> dict[str, Decimal]:
    """Find each tenor's last figure. One that the last curve lacks comes from a recent one."""
    found: dict[str, Decimal] = {}
    for publication in history().filter(day__lt=before)[:_CURVES_BACK]:
        for row in _rows(publication, None):
            if (points := row.indicative if row.points is None else row.points) is not None:
                found.setdefault(row.tenor, points)
    return found


def tolerance(last: Decimal, day: Day) -> Decimal:
    """Find how far points can be from the last curve's without drawing a warning."""
    return max(_NEVER_AN_OUTLIER, abs(last) * day.value(OUTLIER) / 100)


def is_far(points: Decimal, last: Decimal | None, day: Day) -> bool:
    return last is not None and abs(points - last) > tolerance(last, day)
