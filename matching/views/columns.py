"""How orders and trades are listed."""

from collections.abc import Callable
from typing import Any

from django.db.models import QuerySet, Sum
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from matching.models import Order, Side, Trade, TradeEvent
from setfx.audit.selectors import who
from setfx.core.periods import to_the_second
from setfx.core.tables import Badge, Column, Columns, Link, Tone, resolve
from setfx.core.words import Message, excerpt
from setfx.fx.business_days import Calendar
from setfx.fx.nits import written
from setfx.members.models import Member

_TONES: dict[str, Tone] = {"pending": "warn", "open": "good", "refused": "bad"}
WHY = {
    "immediate": _("it was immediate"),
    "own_order": _("it crossed an order of the same member"),
    "no_access": _("the member lost access"),
    "stale": _("it waited too long for the engine"),
    "market_halted": _("the market was halted"),
    "market_closed": _("the market was closed"),
    "not_first": _("it was not the first order dealable for that amount"),
    "unknown_order": _("the order hit was gone"),
    "unknown_call": _("the call had ended"),
    "too_many_peaks": _("too many peaks"),
    "too_many_orders": _("too many resting orders"),
    "kill_switch": _("the kill switch"),
    "intervention": _("an intervention"),
    "set_aside": _("the engine could not run it"),
}


def order_state(order: Order) -> Badge:
    why = f" ({WHY[order.why]})" if order.why in WHY else ""
    is_partly = order.filled and order.status == Order.Status.CANCELLED
    state = _("Partly traded, the rest cancelled") if is_partly else order.get_status_display()
    return Badge(f"{state}{why}", _TONES.get(order.status, "plain"))


ORDER: Columns = (
    Column(_("Order"), str, field="id"),
    "received_at",
    "book",
    "side",
    "price",
    "amount",
    "remaining",
    Column(_("State"), order_state),
    Column(_("User"), lambda order: who(order.user, order.credential and order.credential.holders)),
)
SENT_WITH = (
    Column(_("API key"), lambda row: row.credential and row.credential.prefix),
    Column(_("Issued by"), lambda row: row.credential and row.credential.issuer),
    Column(_("Also held by"), lambda row: row.credential and row.credential.holders),
)
"""Of an order or a line of the journal."""
STAFF_CODE = Column(
    _("Code"),
    lambda trade: Link(trade.code, reverse("admin:matching_trade_change", args=[trade.pk])),
)
PARTIES = (
    Column(_("Buyer"), lambda trade: trade.buyer or trade.client_name),
    Column(_("Seller"), lambda trade: trade.seller or trade.client_name),
)
PRODUCT = Column(
    _("Product"),
    lambda trade: trade.get_book_display() or f"{trade.get_product_display()} {trade.tenor}",
)
TIME = Column(_("Time"), lambda trade: to_the_second(trade.executed_at))
ROUTE = Column(_("Route"), lambda trade: _("Clearing") if trade.cleared else _("Bilateral"))


_ENDINGS: dict[str | None, object] = {
    TradeEvent.Cause.CORRECTION: _("Replaced by a correction"),
    TradeEvent.Cause.MODIFICATION: _("Modified"),
    TradeEvent.Cause.TERMINATION: _("Terminated early"),
}


def trade_state(trade: Trade) -> object:
    if trade.state != Trade.State.STANDING:
        return _ENDINGS.get(trade.ending) or Trade.State(trade.state).label
    if trade.origin == Trade.Origin.IMPORTED:
        return _("Standing, imported")
    return _("Standing, cleared") if trade.cleared else Trade.State.STANDING.label


_STATE_TONES: dict[str, Tone] = {"unconfirmed": "warn", "standing": "good"}
STATE = Column(
    _("State"), lambda trade: Badge(trade_state(trade), _STATE_TONES.get(trade.state, "plain"))
)
STAFF_TERMS: Columns = ("executed_at", PRODUCT, *PARTIES, "price", "amount", STATE)
CLIENT_ID = Column(_("Client's id"), lambda t: written(t.client_nit) or t.client_other_id)
MORE_TERMS: Columns = (
    *("points", "near_date", "near_price", "parent", "origin", "registrant", "late"),
    CLIENT_ID,
)
CLIENT_KIND = Column(_("Kind of client"), lambda t: t.client_name and t.get_client_kind_display())


def corrections(address: Callable[[str], str]) -> list[Column]:
    """Link a trade to the one whose place it takes, and to the one that takes its place."""

    def link(code: object) -> Link | None:
        return Link(str(code), address(str(code))) if code else None

    return [
        Column(_("Takes the place of"), lambda trade: link(trade.replaces_code)),
        Column(_("Replaced by"), lambda trade: link(trade.replaced_by)),
        *resolve(Trade, ["old_code"]),
    ]


def warning(calendar: Calendar) -> Column:
    """Make the column that warns of a date on which nothing settles.

    Members may agree on any date, but one when nothing settles is more often a slip.
    """

    def read(trade: Trade) -> Badge | None:
        dates = (trade.near_date, trade.value_date) if trade.rules.has_points else ()
        closed = [day for day in dates if day and not calendar.opening(day).spot]
        text = Message(_("Not a Spot day: %(dates)s"), dates=closed)
        return Badge(text, "warn") if closed else None

    return Column(_("Warning"), read)


def trade_totals(trades: Any) -> dict[object, object]:
    return {_("Standing (USD)"): trades.standing().aggregate(sum=Sum("amount"))["sum"] or 0}


def order_totals(orders: QuerySet[Order]) -> dict[object, object]:
    sums = orders.aggregate(entered=Sum("amount"), traded=Sum("filled"))
    return {_("Amount (USD)"): sums["entered"], _("Traded"): sums["traded"]}


def _own_link(trade: Trade) -> Link:
    return Link(trade.code, reverse("trade", args=[trade.code]))


def own_trade(member: Member, *, brief: bool = False) -> Columns:
    return (
        Column(_("Code"), _own_link, field="code"),
        TIME if brief else "executed_at",
        PRODUCT,
        Column(_("Side"), lambda trade: Side(trade.side_of(member)).label),
        Column(_("Counterparty"), lambda t: t.counterparty_of(member) or t.client_name),
        "price",
        "amount",
        *([] if brief else ["value_date"]),
        STATE,
    )


def fills(member: Member) -> list[Column]:
    """Give the few columns that the dealing screen has room for."""

    def what(trade: Trade) -> object:
        if trade.state != Trade.State.STANDING:
            return STATE.read(trade)
        return trade.get_book_display() or excerpt(PRODUCT.read(trade), 16)

    def side(trade: Trade) -> Badge:
        own = Side(trade.side_of(member))
        return Badge(own.label, "good" if own == Side.BUY else "bad")

    return [
        Column(TIME.label, lambda trade: Link(TIME.read(trade), _own_link(trade).url)),
        Column(PRODUCT.label, what),
        Column(_("Side"), side),
        Column(_("With"), lambda t: t.counterparty_of(member) or excerpt(t.client_name, 8)),
        Column(_("Price"), lambda trade: trade.price, numeric=True),
        Column(_("Amount"), lambda trade: trade.amount, numeric=True),
    ]
