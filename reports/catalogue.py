"""Each report as tables and a chart, for any range of dates. Screens and files all use these."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time
from operator import attrgetter
from typing import Any

from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from limits.models import Pool
from matching.models import Client, Side, Trade, TradeEvent
from matching.models.terminations import Termination, termination_of
from reports.closing import last_annulment
from reports.figures import statement
from reports.figures.store import STATEMENT, Restatement, rows_of
from reports.settlement.rates import rates_in_force
from setfx.core.display import show
from setfx.core.periods import date_of, moment
from setfx.core.roles import DESK, EVERYONE, SUPERVISORS, Roles
from setfx.core.tables import Badge, Column, Meter, Table, resolve, worth_showing
from setfx.fx.business_days import ONE_DAY
from setfx.fx.nits import written
from setfx.members.models import Member
from setfx.schedule.models import Day

_NOTHING = _("There was no business in these dates.")
_LATE = pgettext_lazy("in the regulator's listing", "Late")
_DATE = Column(_("Date"), attrgetter("date"))


@dataclass(frozen=True)
class Content:
    tables: dict[str, Table]
    chart: dict[str, Any] = field(default_factory=dict)
    sheet_names: dict[str, object] = field(default_factory=dict)
    """By table, the title that programs look for in a spreadsheet, where a page has another."""
    on_screen: Sequence[Column] = ()
    """Fewer columns, for a report whose one table is too wide for a screen."""

    @property
    def has_a_telling_chart(self) -> bool:
        """Say whether it has a shape to show. One or two bars say no more than the table."""
        return len(self.chart.get("labels", ())) > 2


@dataclass(frozen=True)
class Report:
    title: object
    note: object
    roles: Roles
    content: Callable[..., Content]
    """Given the first and last dates, the member and, optionally, a version."""
    is_per_member: bool = False
    can_be_of_one_member: bool = False
    stored_as: str | None = None
    """The figures that it is stored with once a day closes. If none, it is read from the trades."""

    @property
    def takes_a_member(self) -> bool:
        return self.is_per_member or self.can_be_of_one_member


def _figures(**labels: object) -> list[Column]:
    return [Column(label, attrgetter(name), numeric=True) for name, label in labels.items()]


def _product(name: str) -> Column:
    def read(row: Any) -> object:
        label = Trade.Product(getattr(row, name)).label
        return _("Late, from earlier days: %(market)s") % {"market": label} if row.late else label

    return Column(_("Market"), read)


def _totals(rows: list[Any], key: Callable[[Any], object], *names: str) -> dict[str, list[int]]:
    labels = list(dict.fromkeys(map(key, rows)))
    sums = {
        label: [sum(getattr(r, name) for r in rows if key(r) == label) for name in names]
        for label in labels
    }
    return {str(label): values for label, values in sums.items()}


def _bars(totals: dict[str, list[int]], *labels: object) -> dict[str, Any]:
    series = [
        {"label": label, "data": [values[n] for values in totals.values()]}
        for n, label in enumerate(labels)
    ]
    return {"labels": list(totals), "bars": series}


def _bulletin(
    since: date, until: date, member: Member | None, version: int | None = None
) -> Content:
    [rows], product = rows_of(["bulletin"], since, until, None, version), _product("market")
    columns = [
        _DATE,
        product,
        Column(_("With"), lambda row: _("Clients") if row.with_clients else _("Members")),
        *_figures(
            open=_("Open"), high=_("High"), low=_("Low"), close=_("Close"), average=_("Average")
        ),
        *_figures(
            count=_("Trades"),
            volume=_("Volume (USD)"),
            cleared=_("Clearing"),
            bilateral=_("Bilateral"),
        ),
    ]
    by = product.read if since == until else _DATE.read
    totals = _totals([row for row in rows if not row.late], by, "cleared", "bilateral")
    return Content(
        {"markets": Table(columns, rows, _NOTHING)}, _bars(totals, _("Clearing"), _("Bilateral"))
    )


def _trm(since: date, until: date, member: Member | None, version: int | None = None) -> Content:
    [rows], label = (
        rows_of(["trm"], since, until, None, version),
        _("Indicative TRM (not official)"),
    )
    official = rates_in_force(row.date + ONE_DAY for row in rows)
    formed = Column(_("Official TRM"), lambda row: official.get(row.date + ONE_DAY), numeric=True)
    ours, count, volume, members = _figures(
        rate=label,
        count=_("Trades"),
        volume=_("Volume (USD)"),
        between_members=_("Between members alone"),
    )
    lines = [{"label": c.label, "data": list(map(c.read, rows))} for c in (ours, formed, members)]
    table = Table([_DATE, ours, count, volume, members, formed], rows, _NOTHING)
    return Content({"rates": table}, {"labels": [row.date for row in rows], "lines": lines})


def _statement(
    since: date, until: date, member: Member | None, version: int | None = None
) -> Content:
    business, uses, flows = rows_of(STATEMENT, since, until, member, version)
    side = Column(_("Side"), lambda row: Side(row.side).label)
    traded = [
        _DATE,
        _product("product"),
        side,
        *_figures(count=_("Trades"), volume=_("Volume (USD)"), average=_("Average")),
    ]
    nits = set(Client.objects.filter(member=member).values_list("nit", flat=True)) - {""}

    def counterparty(row: Any) -> object:
        """Name a row's counterparty.

        A stored row ends with a client's id in brackets, where a NIT is bare.
        """
        name, _bracket, number = (row.counterparty or "").removesuffix(")").rpartition(" (")
        return f"{name} ({written(number)})" if number in nits else row.counterparty

    settles = [
        Column(_("Value date"), attrgetter("value_date")),
        Column(_("Counterparty"), lambda row: counterparty(row) or _("Clearing (net)")),
        *_figures(
            usd_in=_("Receives USD"),
            usd_out=_("Pays USD"),
            cop_in=_("Receives COP"),
            cop_out=_("Pays COP"),
        ),
    ]
    used = [
        _DATE,
        Column(_("Pool"), lambda row: Pool(row.pool).label),
        Column(_("Counterparty"), attrgetter("counterparty")),
        *_figures(limit=_("Limit at the opening"), used=_("Used")),
        Column(_("Use"), lambda row: Meter(row.used, row.limit)),
    ]
    settlement = [statement.netted(row) for row in statement.total(flows)]
    tables = {
        "business": Table(traded, business, _NOTHING, _("Business")),
        "settlement": Table(
            settles,
            settlement,
            _NOTHING,
            _("What just these trades were agreed to settle. Not what falls due"),
        ),
        "limits": Table(used, uses, _NOTHING, _("Use of limits")),
    }
    by = (
        (lambda row: f"{_product('product').read(row)} · {side.read(row)}")
        if since == until
        else _DATE.read
    )
    chart = _bars(_totals(business, by, "volume"), _("Volume (USD)"))
    return Content(tables, chart, {"settlement": _("To pay and to receive")})


def events_in(since: date, until: date) -> QuerySet[TradeEvent]:
    events = TradeEvent.objects.filter(at__range=(moment(since, time.min), moment(until, time.max)))
    return events.exclude(kind="made", cause="", trade__origin=Trade.Origin.IMPORTED)


def evening_mends(since: date, until: date) -> dict[int, Restatement]:
    """Find the events that came after their day's listing was due. Each moment restates it."""
    mends = list(events_in(since, until).exclude(cause="").values_list("pk", "at"))
    dates = {date_of(at) for _pk, at in mends}
    due = {d.date: last_annulment(d) for d in Day.objects.filter(pk__in=dates) if d.is_business_day}
    moments: dict[date, list[datetime]] = defaultdict(list)
    found = {}
    for pk, at in mends:
        if (on := date_of(at)) in due and at >= due[on]:
            moments[on] += [] if at in moments[on] else [at]
            found[pk] = Restatement(on, len(moments[on]) + 1, at)
    return found


def _if_terminated(column: Column) -> Column:
    return replace(column, read=lambda event: (t := termination_of(event)) and column.read(t))


def _regulator(
    since: date, until: date, member: Member | None, version: int | None = None
) -> Content:
    events = events_in(since, until)
    if member:
        events = events.filter(Q(trade__buyer=member) | Q(trade__seller=member))
    if version:
        mends = evening_mends(since, until)
        events = events.exclude(pk__in=[pk for pk in mends if mends[pk].version > version])

    def party(label: object, side: str) -> Column:
        def read(trade: Trade) -> object:
            return (
                getattr(trade, side)
                or f"{trade.client_name} ({written(trade.client_nit) or trade.client_other_id})"
            )

        return Column(label, read)

    terms: list[str | Column] = [
        "code",
        "product",
        "origin",
        Column(_("Executed"), attrgetter("executed_at")),
        party(_("Buyer"), "buyer"),
        party(_("Seller"), "seller"),
        "price",
        "amount",
        "value_date",
        "parent",
        Column(_LATE, lambda trade: Badge(_LATE, "warn") if trade.late else None),
    ]
    columns = [
        *resolve(TradeEvent, ["at"]),
        Column(_("Event"), attrgetter("name")),
        *(column.within("trade") for column in resolve(Trade, terms)),
        Column(_("Clearing"), attrgetter("cleared")),
        *resolve(TradeEvent, ["reason", "other_code"]),
        *map(_if_terminated, resolve(Termination, ["price", "amount"])),
    ]
    at, event, code, product, _origin, _executed, buyer, seller, price, amount, due, *rest = columns

    def the_rest(row: TradeEvent) -> str:
        told = worth_showing(rest, row)
        flags = [str(_("Late"))] * row.trade.late + [str(_("Clearing"))] * row.cleared
        others = [(label, value) for label, value in told if not isinstance(value, bool | Badge)]
        return " · ".join([*flags, *(f"{label}: {show(value)}" for label, value in others)])

    narrow = [at, event, code, product, buyer, seller, price, amount, due]
    rows = events.select_related("trade__buyer", "trade__seller", "trade__parent")
    table = Table(columns, rows, _NOTHING)
    return Content({"events": table}, on_screen=[*narrow, Column(_("Details"), the_rest)])


REPORTS = {
    "bulletin": Report(
        _("Market bulletin"),
        _(
            "New business only. A split trade counts once, less its annulled fractions. "
            "Trades executed on an earlier day are listed apart, as late, with no prices."
        ),
        EVERYONE,
        _bulletin,
        stored_as="bulletin",
    ),
    "trm": Report(
        _("Indicative TRM"),
        _(
            "This is not the official TRM. It is this venue's weighted mean of same-day trades "
            "between members, or with supervised entities, the central bank or the finance "
            "ministry. The official one formed on each day stands beside it."
        ),
        EVERYONE,
        _trm,
        stored_as="trm",
    ),
    "statement": Report(
        _("Statement"),
        _(
            "Of the trades made in these dates, whenever they settle. For what falls due on a day, "
            "from trades of any date, see Payments. What was modified or terminated on the day of "
            "its execution is left out, though it may use limit."
        ),
        (*DESK, *SUPERVISORS),
        _statement,
        is_per_member=True,
        stored_as="business",
    ),
    "regulator": Report(
        _("Regulator's listing"),
        _(
            "Every trade, registration, move to clearing, annulment, correction, split, "
            "modification and early termination."
        ),
        SUPERVISORS,
        _regulator,
        can_be_of_one_member=True,
    ),
}
