"""The journal, in words."""

from collections import defaultdict
from datetime import date
from decimal import Decimal

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from matching.engine.book import Fill, Order
from matching.engine.journal import Line
from matching.engine.playback import Miss
from matching.engine.rules import Rules
from matching.models.orders import BookName
from matching.views.columns import WHY
from setfx.core.display import NOTHING, show
from setfx.core.money import from_cents
from setfx.core.tables import Link
from setfx.members.models import Module
from setfx.schedule.models import Market

_LINES = {
    "open": _("The session opens."),
    "order": _("%(member)s enters order %(id)s, %(side)s USD %(amount)s at %(price)s on %(book)s."),
    "sweep": _("%(member)s sweeps %(book)s, %(side)s USD %(amount)s at up to %(price)s."),
    "hit": _("%(member)s hits order %(order)s for USD %(amount)s."),
    "call": _("%(member)s opens call %(id)s, %(side)s USD %(amount)s at %(price)s on %(book)s."),
    "join": _("%(member)s joins call %(call)s, %(side)s USD %(amount)s."),
    "amend": _("%(member)s amends order %(order)s."),
    "cancel": _("Order %(order)s of %(member)s is cancelled."),
    "cancel_all": _("%(member)s cancels all its orders."),
    "cut": _("%(member)s cuts %(counterparty)s."),
    "limit": _("The limit of %(grantor)s for %(counterparty)s becomes USD %(amount)s."),
    "use": _("Trade %(trade)s uses USD %(amount)s of the limits of %(buyer)s and %(seller)s."),
    "release": _("Trade %(trade)s gives USD %(amount)s back to %(buyer)s and %(seller)s."),
    "member": _("The access of %(member)s becomes: %(modules)s."),
    "kill": _("These orders of %(member)s are cancelled by %(why)s: %(orders)s."),
    "halt": _("%(market)s is halted."),
    "resume": _("%(market)s resumes."),
    "close": _("%(market)s closes, and its orders expire."),
    "time": _("A fixed-price call runs out."),
    "end": _("The session ends."),
}
_CONDITIONS = {
    "peak": _("It shows USD %(peak)s."),
    "all_or_none": _("It is all or none."),
    "time_in_force": _("It is immediate."),
    "min_amount": _("It accepts no less than USD %(min_amount)s."),
}
_AMENDED = {"price": _("New price: %(price)s."), "amount": _("New open amount: USD %(amount)s.")}
_WHY_NOT = {
    "own": _("Both are orders of %(maker)s."),
    "cut": _("The pair %(maker)s and %(taker)s had been cut."),
    "all_or_none": _("The resting order is all or none, and only USD %(amount)s was wanted."),
    "too_little": _("The incoming order had a least amount, and not all of that could trade."),
    "shrunk": _("The trade of USD %(amount)s shrank to the room that was left."),
    "no_room": _(
        "No room for USD %(amount)s. Unused limits: USD %(first)s from %(maker)s, "
        "and USD %(second)s from %(taker)s. Clearing room: %(clearing)s."
    ),
}


def replay_address(on: date, line: int, book: str = "") -> str:
    return reverse(
        "replay", query={"date": str(on), "line": line} | ({"book": book} if book else {})
    )


def order_link(order: Order) -> Link:
    return Link(f"{order.account.code} · {order.id}", reverse("order-life", args=[order.id]))


def line(written: Line, refusal: str, rules: Rules) -> str:
    words = defaultdict(lambda: NOTHING, {key: _in_words(key, v) for key, v in written.items()})
    terms = _AMENDED if written["type"] == "amend" else _CONDITIONS
    parts = [_LINES[written["type"]], *(text for key, text in terms.items() if written.get(key))]
    told = " ".join(str(part) % words for part in parts)
    if refusal:
        told += " " + _("It was refused: %(why)s") % {"why": show(rules.refusal(refusal).message)}
    return told


def fill(made: Fill, own_id: str) -> str:
    other = made.taker if made.maker.id == own_id else made.maker
    return f"{other.account.code} USD {show(made.amount)} @ {show(from_cents(made.price))}"


def why_not(miss: Miss) -> str:
    return str(_WHY_NOT[miss.why]) % {
        "maker": miss.maker.account.code,
        "taker": miss.taker.account.code,
        "amount": show(miss.amount),
        "first": show(miss.granted[0]),
        "second": show(miss.granted[1]),
        "clearing": _("they don't both clear") if miss.clearing is None else show(miss.clearing),
    }


def _in_words(key: str, value: object) -> str:
    match key, value:
        case "price", str():
            return show(Decimal(value))
        case "side", str():
            return str(_("to buy") if value == "buy" else _("to sell"))
        case "book", str():
            return str(BookName(value).label)
        case "market", str():
            return str(Market(value).label)
        case "modules", list():
            return show([Module(module).label for module in value])
        case "why", str():
            return str(WHY[value])
        case "grantor", None:
            return str(Module.CLEARING.label)
    return show(value)
