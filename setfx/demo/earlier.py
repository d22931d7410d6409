"""What the demo brings from the system that it came from: curves and participation.

Importing those weeks takes a moment, where playing them would take a minute.
"""

from collections.abc import Sequence
from datetime import date, time
from itertools import groupby

from curves.models import ImportedParticipation
from curves.services.importing import PastCurve, import_curves, import_participation
from setfx.core.money import from_cents
from setfx.core.periods import moment
from setfx.demo import cast, robots
from setfx.fx.tenors import TENORS
from setfx.members.models import Member, User
from setfx.schedule.models import Day

_REASON = "Historia del sistema anterior"


def bring_in(dates: Sequence[date], operator: User) -> None:
    """Import a curve for each of these business days, and who quoted on how many of them."""
    import_curves(curves=list(map(_curve_of, dates)), actor=operator, reason=_REASON)
    members, rows = Member.objects.in_bulk(field_name="code"), []
    for month, group in groupby(dates, key=lambda on: on.replace(day=1)):
        windows = len(list(group))
        rows += [
            ImportedParticipation(
                member=members[firm.code],
                month=month,
                windows=windows,
                taken_part=round(windows * firm.attendance),
            )
            for firm in cast.FIRMS
        ]
    import_participation(rows=rows, actor=operator, reason=_REASON)


def _curve_of(on: date) -> PastCurve:
    points = {tenor: from_cents(robots.usual_points(tenor, Day(date=on))) for tenor in TENORS}
    spot = from_cents(robots.fair_price(moment(on, time(12, 25))))
    return PastCurve(date=on, spot=spot, points=points)
