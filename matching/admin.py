import json
from typing import Any

import django_filters
from django.db.models import Max, Q, QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from matching.looks import look_at_trades
from matching.models import Client, Consent, JournalEntry, Order, OrderGuard, ReferencePrice, Trade
from matching.parameters import engine_rules
from matching.selectors import finding
from matching.selectors.business import trades_seen_by
from matching.views import columns, guards, market, narration, trades, trading
from matching.views.columns import SENT_WITH
from matching.views.narration import replay_address
from matching.views.replay import OrderLife
from matching.views.story import trade_tables
from setfx.audit.admin import TrackedPages
from setfx.core.roles import COMPLIANCE, user_of
from setfx.core.tables import Button, Column, Link, Table, resolve
from setfx.members.views.columns import NIT, by_nit
from setfx.web.filters import DateFilter
from setfx.web.records import RecordPages


def _order_link(pk: int | None) -> Link | None:
    return Link(str(pk), reverse("admin:matching_order_change", args=[pk])) if pk else None


def _intervene(text: object, **terms: str) -> Button:
    url = reverse("admin:interventions_intervention_annul", query=terms)
    return Button(text, url, "danger")


class OrderPages(RecordPages):
    model = Order
    empty = market.Orders.empty
    columns = (*columns.ORDER[:2], "member", *columns.ORDER[2:])
    more_columns = (
        "client_id",
        *SENT_WITH,
        "time_in_force",
        "kind",
        "all_or_none",
        "peak",
        "min_amount",
        Column(_("Questioned"), lambda order: " ".join(order.warnings)),
        Column(
            _("Market replay"), lambda o: Link(OrderLife.title, reverse("order-life", args=[o.pk]))
        ),
    )
    record_pages = {"cancel": trading.CancelForMember}
    related = ("member", "user", "credential")
    filter_fields = ("day__date", "status", "book", "side", "member")
    search_fields, search_hint = market.Orders.search_fields, market.Orders.search_hint

    def totals(self, rows: QuerySet[Order]) -> dict[object, object]:
        return columns.order_totals(rows)

    def offers(self, name: str, record: Order) -> bool:
        return record.status in Order.LIVE

    def operator_links(self, record: Order) -> list[Button]:
        return [_intervene(_("Annul all its trades"), order=str(record))] if record.filled else []

    def record_tables(self, request: HttpRequest, record: Order) -> list[Table]:
        made = trades_seen_by(user_of(request)).filter(Q(buy_order=record) | Q(sell_order=record))
        empty = _("It has not traded.")
        return [Table(resolve(Trade, TradePages.columns), made, empty, _("Trades"))]


class TradePages(RecordPages):
    model = Trade
    empty = _("Trades appear here as orders match and curve quotes cross.")
    more_columns = (
        "value_date",
        *columns.MORE_TERMS,
        *columns.corrections(lambda c: reverse("admin:matching_trade_change", args=[int(c[1:])])),
        Column(_("Buy order"), lambda trade: _order_link(trade.buy_order_id)),
        Column(_("Sell order"), lambda trade: _order_link(trade.sell_order_id)),
        "journal_seq",
        columns.CLIENT_KIND,
        Column(
            _("Market replay"),
            lambda t: Link(_("The market then"), reverse("replay", query={"trade": t.code})),
        ),
    )
    columns = ("code", *columns.STAFF_TERMS)
    filter_fields = ("day__date", "product", "origin", "late")
    search_fields, search_hint = trades.Trades.search_fields, trades.Trades.search_hint

    def rows(self, request: HttpRequest) -> QuerySet[Trade]:
        return trades_seen_by(user_of(request))

    def totals(self, rows: QuerySet[Trade]) -> dict[object, object]:
        return columns.trade_totals(rows)

    def on_show(self, request: HttpRequest, rows: QuerySet[Trade]) -> None:
        look_at_trades(request, rows)

    def operator_links(self, record: Trade) -> list[Button]:
        if record.state != Trade.State.STANDING:
            return []
        return [_intervene(_("Annul by intervention"), trades=record.code)]

    def record_tables(self, request: HttpRequest, record: Trade) -> list[Table]:
        return trade_tables(record, user_of(request))


def _told(entry: JournalEntry) -> str:
    return narration.line(entry.line, entry.refusal, engine_rules(entry.day))


class JournalFilter(django_filters.FilterSet):
    """One day at a time, since a search reads every line."""

    day = DateFilter("day__date", label=_("Date"))

    def __init__(self, data: Any, queryset: QuerySet[JournalEntry]) -> None:
        last = JournalEntry.objects.aggregate(day=Max("day"))["day"]
        super().__init__({"day": data.get("day") or last}, queryset.order_by("-seq"))


class JournalPages(RecordPages):
    model = JournalEntry
    intro = _("Every command that the engine ran, in order, with who sent it.")
    empty = _("The journal starts when the first session opens.")
    columns = (
        "seq",
        Column(_("Time"), lambda e: Link(e.at, replay_address(e.day_id, e.seq))),
        "actor",
        Column(_("What happened"), _told),
    )
    more_columns = (*SENT_WITH, Column(_("Command"), lambda entry: json.dumps(entry.line)))
    related = ("actor", "day", "credential")
    filterset = JournalFilter
    search_fields = finding.JOURNAL
    list_pages = {"download": market.DownloadJournal}


class ReferencePricePages(TrackedPages):
    model = ReferencePrice
    empty = _("With no reference price there is no price band. An operator sets the first one.")
    columns = ("at", "price")
    filter_fields = ("at",)
    search_fields = ("price",)
    list_pages = {"add": market.SetReferencePrice}


class ConsentPages(TrackedPages):
    model = Consent
    empty = _("Members' requests to clear, annul, split or correct a trade appear here.")
    columns = ("asked_at", "trade", "kind", "member", "status", "reason")
    more_columns = ("lapses_at", "amounts", "agreed_at")
    related = ("trade", "member")
    filter_fields = ("kind", "status", "member")
    search_fields = ("trade__code", "reason")

    def on_show(self, request: HttpRequest, rows: QuerySet[Consent]) -> None:
        look_at_trades(request, Trade.objects.filter(pk__in=rows.values("trade")))


class OrderGuardPages(TrackedPages):
    model = OrderGuard
    intro = _("Each member's risk users set their own.")
    empty = _("No member has set a cap or thrown a kill switch.")
    columns = ("member", *guards.COLUMNS, "stopped_at")
    related = ("member", "trader")
    filter_fields = ("member",)
    search_fields = ("member__code", "trader__username")


class ClientPages(TrackedPages):
    model = Client
    roles = COMPLIANCE
    empty = _("Members' lists of clients appear here.")
    columns = ("name", "member", NIT, "other_id", "is_active")
    related = ("member",)
    filter_fields = ("member",)
    search_fields = ("name", by_nit, "other_id")
