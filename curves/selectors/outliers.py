"""The day's forwards beside the last curve, so that a slip shows before it is used."""

from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from django.db.models import Q

from curves.method.evidence import Evidence
from curves.parameters import curve_rules, final_at
from curves.selectors.evidence import with_trades
from curves.selectors.published import last_points
from matching.models import Trade
from matching.selectors.fractions import as_they_stand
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
