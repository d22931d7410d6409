"""The curve as anyone may see it. Nothing here reads who quoted."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models import QuerySet

from curves.method.figures import devaluation, interpolate
from curves.models import Publication
from setfx.core.tenors import Tenor


def versions() -> QuerySet[Publication]:
    return Publication.objects.defer("evidence")


def latest_publication(on: date | None = None) -> Publication | None:
    """The newest version of a day's curve, or of the last day that has one."""
    return (versions().filter(day=on) if on else versions()).first()


def previous_publication(before: date) -> Publication | None:
    return versions().filter(day__lt=before).first()


def history() -> QuerySet[Publication]:
    """Each day's newest version, newest day first."""
    return versions().order_by("-day_id", "-version").distinct("day_id")


@dataclass(frozen=True)
class CurveRow:
    tenor: Tenor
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


def curve_rows(publication: Publication) -> list[CurveRow]:
    dates = {tenor: date.fromisoformat(text) for tenor, text in publication.tenor_dates.items()}
    days = {tenor: (due - publication.day_id).days for tenor, due in dates.items()}
    priced = {days[t]: p.points for t, p in publication.points.items() if p.points is not None}
    previous, spot = previous_publication(publication.day_id), publication.spot
    rows = []
    for tenor, point in publication.points.items():
        points, earlier = point.points, previous.points[tenor].points if previous else None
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
