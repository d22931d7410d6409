"""The official TRM: what is in force, which NDFs wait for it, and storing more."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date, datetime, timedelta
from decimal import Decimal

from django.urls import reverse
from django.utils.translation import gettext_noop as _

from matching.models import Trade
from matching.models.trades import OFF_THE_SPOT_BOOK, TradeQuerySet
from matching.products import PRODUCTS
from reports.settlement.models import OfficialRate
from setfx.audit import services as audit
from setfx.core import clock
from setfx.core.periods import date_of
from setfx.core.roles import Role
from setfx.core.text import some_of
from setfx.core.words import Message
from setfx.fx.business_days import ONE_DAY
from setfx.members.models import User
from setfx.notices.services import notify, people
from setfx.schedule import days

Rates = Mapping[date, Decimal]
"""By the date on which each is in force."""

_FIXED_PRODUCTS = [name for name, rules in PRODUCTS.items() if not rules.delivers]
_WARNED_FOR = timedelta(days=60)


def fixing_date(maturity: date) -> date:
    """Give the date of the TRM that fixes a maturity.

    An NDF fixes on the TRM formed on its maturity, which is in force from the next day.
    """
    return maturity + ONE_DAY


def ndf_pays(ndf: Trade, fixing: Decimal) -> Decimal:
    """Give what an NDF pays its buyer, in pesos. A negative sum is the buyer's to pay."""
    return (fixing - ndf.price) * ndf.amount


def latest_rows(dates: Iterable[date]) -> dict[date, OfficialRate]:
    found = OfficialRate.objects.filter(date__in=set(dates)).order_by("id")
    return {row.date: row for row in found}


def rates_in_force(dates: Iterable[date]) -> dict[date, Decimal]:
    return {on: row.rate for on, row in latest_rows(dates).items()}


def standing_ndfs() -> TradeQuerySet:
    return Trade.objects.standing().filter(OFF_THE_SPOT_BOOK, product__in=_FIXED_PRODUCTS)


def ndfs_fixed_by(dates: Iterable[date]) -> TradeQuerySet:
    return standing_ndfs().filter(value_date__in=[on - ONE_DAY for on in dates])


def missing_fixings(now: datetime) -> list[date]:
    """Find the rates that recent NDFs wait for. Today's is missed once the day has ended."""
    today = date_of(now)
    last = today if now >= days.current_day(now).ends_at else today - ONE_DAY
    since = today - _WARNED_FOR
    recent = {fixing_date(since + n * ONE_DAY) for n in range((last - since).days + 1)}
    waiting = ndfs_fixed_by(recent - rates_in_force(recent).keys()).order_by("value_date")
    return list(map(fixing_date, waiting.values_list("value_date", flat=True).distinct()))


def fixings_warning(now: datetime) -> Message | None:
    if not (missing := missing_fixings(now)):
        return None
    text = _("NDFs are waiting for the official TRM in force on: %(dates)s. Load it.")
    return Message(text, dates=[*missing[-5:], *["…"] * (len(missing) > 5)])


def store_rates(rates: Rates, *, actor: User, reason: str) -> int:
    """Store those that are news, and count them. Hold the interventions' lock."""
    stored, now = rates_in_force(rates), clock.now()
    rows = OfficialRate.objects.bulk_create(
        OfficialRate(date=on, rate=rate, before=stored.get(on), loaded_at=now, loaded_by=actor)
        for on, rate in sorted(rates.items())
        if stored.get(on) != rate
    )
    if rows:
        span = " / ".join(dict.fromkeys(str(row.date) for row in (rows[0], rows[-1])))
        audit.record("trm.loaded", actor=actor, subject=span, reason=reason, count=len(rows))
    for row in (row for row in rows if row.before is not None):
        _tell_of_the_new_fixing(row)
    return len(rows)


def _tell_of_the_new_fixing(row: OfficialRate) -> None:
    codes = defaultdict(list)
    for trade in ndfs_fixed_by([row.date]).select_related("buyer", "seller").order_by("id"):
        for member in trade.members:
            codes[member].append(trade.code)
    text = _(
        "The official TRM in force on %(date)s is now %(rate)s, and not %(before)s. "
        "The payments of these NDFs are restated: %(codes)s."
    )
    for member, own in codes.items():
        pays_on = days.calendar().business_day_after(row.date - ONE_DAY)
        notify(
            people(member, Role.BACKOFFICE, Role.TRADER),
            Message(text, date=row.date, rate=row.rate, before=row.before, codes=some_of(own)),
            topic=f"fixing {row.pk}",
            url=reverse("payment-rows", query={"since": str(pays_on), "until": str(pays_on)}),
        )
