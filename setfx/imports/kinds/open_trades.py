from datetime import time, timedelta
from statistics import median_low
from typing import Any

from django.utils.translation import gettext_lazy as _

from matching.models import ClientKind, Trade
from matching.products import PRODUCTS
from matching.selectors.market import reference_price
from matching.services.clients import Identity
from matching.services.importing import check_open_trade, import_trades
from matching.trade_files import CLIENT_KINDS, HEADERS, PRODUCT_NAMES
from matching.views.columns import PARTIES
from setfx.core import clock
from setfx.core.periods import moment
from setfx.core.tables import resolve
from setfx.files.rows import columns as read
from setfx.imports.kinds.base import Importer, Progress, Roster, Sheets
from setfx.schedule import days

_PRODUCTS = {word: name for word, name in PRODUCT_NAMES.items() if PRODUCTS[name].has_points}
_MADE = "Fecha de celebración, fecha, fecha de operacion, fecha de negociacion, trade date, date"
_FILE = Roster(
    read.Text(
        "old_code",
        "Código, code, codigo anterior, old code, referencia, no. operacion, numero operacion",
        most=40,
        is_required=True,
    ),
    read.Choice("product", HEADERS["product"], choices=_PRODUCTS, is_required=True, is_key=True),
    read.Text("buyer", "Comprador, buyer"),
    read.Text("seller", "Vendedor, seller"),
    read.Amount("amount", HEADERS["amount"], is_required=True),
    read.Price("price", HEADERS["price"], is_required=True),
    read.Date("executed_at", _MADE, is_required=True),
    read.Date("maturity", HEADERS["maturity"], is_required=True),
    read.Price("points", HEADERS["points"]),
    read.Date("near_date", HEADERS["near_date"]),
    read.Price("near_price", HEADERS["near_price"]),
    read.Text("name", HEADERS["name"]),
    read.Nit("nit", HEADERS["nit"]),
    read.Text("other_id", HEADERS["other_id"], most=40),
    read.Choice("kind", HEADERS["kind"], choices=CLIENT_KINDS),
)
_TERMS = (
    *("product", "buyer", "seller", "amount", "price", "executed_at", "value_date"),
    *("near_date", "near_price", "client_nit", "client_other_id"),
)


class OpenTrades(Importer):
    name = "open-trades"
    title = _("Open trades")
    intro = _(
        "A row for each forward, NDF or swap that has yet to settle, of any age, with its old "
        "code. Leave a client's side empty, and name the client. A swap is given by its far leg."
    )
    columns = resolve(
        Trade, ["old_code", "product", *PARTIES, "amount", "price", "executed_at", "value_date"]
    )
    most_at_once = 500

    @classmethod
    def template(cls) -> Sheets:
        return [("Operaciones", [_FILE.template])]

    def read(self, data: bytes) -> None:
        imported = Trade.objects.exclude(old_code="").select_related("buyer", "seller")
        self._stored = {trade.old_code: trade for trade in imported}
        self._today, self._calendar = clock.today(), days.calendar()
        self.each_row(data, _FILE, self._take)
        self._question()

    def _question(self) -> None:
        if not self.new:
            return
        usual = reference_price(clock.now()) or median_low(trade.price for trade in self.new)
        far_off = self._today + timedelta(days=10 * 366)
        self.ask_about(
            _("These have a price under half or over twice the usual one: %(rows)s."),
            [t.old_code for t in self.new if not usual / 2 <= t.price <= usual * 2],
        )
        self.ask_about(
            _("These are for more than USD 1,000 million, and may be in pesos: %(rows)s."),
            [t.old_code for t in self.new if t.amount > 10**9],
        )
        self.ask_about(
            _("These mature in more than ten years: %(rows)s."),
            [t.old_code for t in self.new if t.value_date > far_off],
        )

    def _take(self, row: dict[str, Any]) -> None:
        client = Identity(*(row.pop(part, "") for part in ("name", "nit", "other_id", "kind")))
        client = client.checked() if client != Identity("") else client
        for side in ("buyer", "seller"):
            code = row.pop(side, "")
            is_clients = client.name and code.lower() in {"", "cliente", "client"}
            row[side] = None if is_clients else self.member(code, side)
        row["executed_at"], row["value_date"] = (
            moment(row["executed_at"], time.min),
            row.pop("maturity"),
        )
        trade = Trade(client_name=client.name, client_kind=client.kind or ClientKind.OTHER, **row)
        trade.client_nit, trade.client_other_id = client.nit, client.other_id
        if trade.rules.has_near_leg and trade.points is not None:
            trade.near_price = trade.near_price or trade.price - trade.points
        elif trade.near_price:
            trade.points = trade.price - trade.near_price
        self.once(trade.old_code, "old_code")
        if not self.is_known(self._stored.get(trade.old_code), trade, _TERMS, "old_code"):
            check_open_trade(trade, self._today, self._calendar)
            self.new.append(trade)

    def apply(self, reason: str, progress: Progress) -> None:
        for start in range(0, len(self.new), 1000):
            progress(start)
            import_trades(trades=self.new[start : start + 1000], actor=self.actor, reason=reason)
