"""The day's forwards beside the last curve, so that a slip shows before it is used."""

from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from django.db.models import Q

from curves.method.evidence import Evidence
from curves.method.figures import interpolate
from curves.parameters import curve_rules, final_at
from curves.selectors.evidence import with_trades
from curves.selectors.published import last_points, tolerance
from matching import providers
from matching.models import Trade
from matching.parameters import tenor_calendar
from matching.questions import LastPoints
from matching.selectors.fractions import as_they_stand
from setfx.core.periods import date_of
from setfx.fx.business_days import ONE_DAY
from setfx.fx.tenors import tenor_date
from setfx.schedule.models import Day


@dataclass(frozen=True)
class Forward:
    trade: Trade
    last: Decimal | None
    is_counted: bool
    """If not, its price less its points was outside the price band."""


def forwards_for_the_curve(day: Day, now: datetime) -> list[Forward]:
    """Find the standing forwards and crosses that count, and those that only the band keeps out."""
    until = min(now, final_at(day) or now)
    blank = Evidence(date=day.date, rules=curve_rules(day), windows_last_month=0, quotes=())
    evidence = with_trades(blank, until)
    left_out = [other.code for other in evidence.other_trades if other.reason == "outside_band"]
    codes = [*(trade.code for trade in evidence.trades), *left_out]
    found = Trade.objects.new_business().filter(
        Q(code__in=codes) | Q(origin=Trade.Origin.CURVE), day=day
    )
    trades = as_they_stand(found.select_related("buyer", "seller").order_by("id"), day.date)
    last = last_points(day.date) if trades else {}
    return [Forward(trade, last.get(trade.tenor), trade.code not in left_out) for trade in trades]


@providers.last_points.fill
def _last_points_for(trade: Trade) -> LastPoints | None:
    """Read the last curve at a trade's dates, on the straight line between its tenors."""
    start, calendar = date_of(trade.executed_at), tenor_calendar(trade.day)
    last = last_points(start + ONE_DAY)
    priced = {(tenor_date(t, start, calendar) - start).days: last[t] for t in last}
    priced[0] = Decimal("0.00")
    spans = [(on - start).days for on in (trade.near_date or start, trade.value_date)]
    near, far = (priced[n] if n in priced else interpolate(priced, n) for n in spans)
    if near is None or far is None:
        return None
    return LastPoints(far - near, tolerance(far - near, trade.day))
