from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from matching.models import JournalEntry, Order, ReferencePrice, Trade, TradeEvent
from matching.views import columns, market
from setfx.audit.admin import TrackedAdmin
from setfx.core.admin import ReadingAdmin
from setfx.core.tables import Column, Table, resolve
from setfx.core.words import excerpt


@admin.register(Order)
class OrderAdmin(ReadingAdmin):
    empty = market.Orders.empty
    columns = (*columns.ORDER[:2], "member", *columns.ORDER[2:])
    more_columns = ("client_id", "time_in_force", "all_or_none", "peak")
    list_select_related = ("member", "user")
    list_filter = ("received_at", "status", "book", "side", "member")
    search_fields = (*market.Orders.search_fields, "member__code")

    def record_tables(self, request: HttpRequest, record: Order) -> list[Table]:
        trades = (record.bought.all() | record.sold.all()).select_related("buyer", "seller")
        empty = _("It has not traded.")
        return [Table(resolve(Trade, TradeAdmin.columns), trades, empty, _("Trades"))]


@admin.register(Trade)
class TradeAdmin(ReadingAdmin):
    empty = _("Trades appear here as orders match and curve quotes cross.")
    columns = (
        "code",
        "executed_at",
        columns.PRODUCT,
        "buyer",
        "seller",
        "price",
        "amount",
        columns.ROUTE,
    )
    more_columns = ("value_date", "origin", "points", "buy_order", "sell_order", "journal_seq")
    list_select_related = ("buyer", "seller", "buy_order", "sell_order")
    list_filter = ("executed_at", "product", "cleared", "origin")
    search_fields = market.Trades.search_fields

    def record_tables(self, request: HttpRequest, record: Trade) -> list[Table]:
        events = record.events.select_related("actor")
        return [Table(resolve(TradeEvent, ["at", "kind", "actor"]), events, title=_("History"))]


def _terms(entry: JournalEntry) -> str:
    return " ".join(f"{k}={v}" for k, v in entry.line.items() if k not in {"type", "at"})


@admin.register(JournalEntry)
class JournalAdmin(ReadingAdmin):
    intro = _("Every command that the engine ran, in order, with who sent it.")
    empty = _("The journal starts when the first session opens.")
    columns = (
        "seq",
        "at",
        "type",
        "actor",
        Column(_("Summary"), lambda entry: excerpt(_terms(entry), 110)),
        "refusal",
    )
    more_columns = (Column(_("Command"), _terms),)
    list_select_related = ("actor",)
    list_filter = ("at", "type")
    search_fields = ("actor__username", "line", "day__date")
    list_pages = {"download": market.DownloadJournal}


@admin.register(ReferencePrice)
class ReferencePriceAdmin(TrackedAdmin):
    empty = _("With no reference price there is no price band. An operator sets the first one.")
    columns = ("at", "price")
    list_filter = ("at",)
    search_fields = ("price",)
    list_pages = {"add": market.SetReferencePrice}
