"""The terms that a successor takes from its trade, and those that a request changes."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, time
from decimal import Decimal
from typing import Any, NamedTuple

from django.utils.translation import gettext_lazy as _

from limits.models import Pool
from limits.selectors import credit_at
from matching.models import Consent, Termination, Trade
from matching.products import PRODUCTS
from matching.services.deals import Deal, check_figures, set_settlement
from setfx.core import clock
from setfx.core.display import show
from setfx.core.documents import Document, validate
from setfx.core.periods import moment
from setfx.core.refusals import BadInput
from setfx.core.tables import resolve
from setfx.members.models import Member

_INHERITED = (
    "product buyer seller amount price value_date tenor points near_date near_price "
    "client_name client_nit client_other_id client_kind"
)


@dataclass(frozen=True)
class Changes:
    """What a member says was wrong. What it leaves out stays. `side` is that member's."""

    product: str | None = None
    side: str | None = None
    amount: int | None = None
    price: Decimal | None = None
    points: Decimal | None = None
    maturity: date | None = None
    tenor: str | None = None
    near_date: date | None = None
    near_price: Decimal | None = None
    has_no_points: bool = False
    """Whether the points that it has should go."""


class _Terms(Document):
    """A request stores those that differ from the trade's, the same whichever party asks."""

    sides_swapped: bool = False
    product: str | None = None
    amount: int | None = None
    price: Decimal | None = None
    points: Decimal | None = None
    value_date: date | None = None
    tenor: str | None = None
    near_date: date | None = None
    near_price: Decimal | None = None


_FIELDS = [name for name in _Terms.model_fields if name != "sides_swapped"]


class Difference(NamedTuple):
    term: object
    old: object
    new: object


def copy_of(trade: Trade, **others: object) -> Trade:
    """Make an unsaved trade with this one's parties and terms, but for those given."""
    return Trade(**{name: getattr(trade, name) for name in _INHERITED.split()} | others)


def new_terms(trade: Trade, changes: Changes, member: Member, now: datetime) -> dict[str, Any]:
    """Check a correction as a registration is checked, and give the terms that it changes."""
    deal = _as_deal(trade, changes, member)
    check_figures(deal, now)
    right = Trade(
        product=deal.product,
        amount=deal.amount,
        price=deal.price,
        origin=trade.original.origin,
        day=trade.original.day,
        executed_at=trade.original.executed_at,
    )
    is_same_kind = deal.product == trade.product or (
        right.rules.has_points and trade.rules.has_points
    )
    keeps_its_date = is_same_kind and not (changes.maturity or changes.tenor)
    set_settlement(right, deal, trade.value_date if keeps_its_date else None)
    if keeps_its_date:
        right.tenor = trade.tenor
    changed = {f: getattr(right, f) for f in _FIELDS if getattr(right, f) != getattr(trade, f)}
    if deal.side != trade.side_of(member):
        changed["sides_swapped"] = True
    if not changed:
        raise BadInput("no_change", _("The correction changes nothing."))
    return as_stored(**changed)


def corrected(trade: Trade, terms: dict[str, Any]) -> Trade:
    """Make the unsaved trade that a correction puts in this one's place.

    A fraction is part of its original's deal, so its correction takes that deal's day and time.
    """
    new, deal = validate(_Terms, terms).model_dump(exclude_unset=True), trade.original
    if new.pop("sides_swapped", False):
        new |= {"buyer": trade.seller, "seller": trade.buyer}
    kept = {name: getattr(deal, name) for name in ("day", "executed_at", "late", "registrant")}
    successor = copy_of(trade, origin=deal.origin, replaces=trade, **kept, **new)
    successor.cleared = _stays_in_clearing(trade, successor)
    return successor


def remainder(trade: Trade, kind: str, terms: dict[str, Any]) -> Trade | None:
    """Make the unsaved trade that a modification or a termination leaves, with no date yet."""
    new = validate(_Terms, terms).model_dump(exclude_unset=True)
    if kind == Consent.Kind.TERMINATE:
        new = {"amount": trade.amount - new["amount"]}
    if "price" in new and trade.points is not None:  # its spot leg stays
        new["points"] = trade.points + new["price"] - trade.price
    if "value_date" in new:
        new["tenor"] = ""
    left = copy_of(trade, origin=Trade.Origin.REMAINDER, replaces=trade, **new)
    return left if left.amount else None


def as_stored(**terms: object) -> dict[str, Any]:
    """Write terms as a request stores them, so that two requests for the same are equal."""
    exact = {name: round(v, 2) if isinstance(v, Decimal) else v for name, v in terms.items()}
    return validate(_Terms, exact).model_dump(mode="json", exclude_unset=True)


def asked_for(request: Consent) -> list[Difference]:
    """Set a trade's terms beside those that a request would give it."""
    trade, terms = request.trade, request.terms
    if request.kind == Consent.Kind.CORRECT:
        return differences(trade, corrected(trade, terms))
    if left := request.kind == Consent.Kind.MODIFY and remainder(trade, request.kind, terms):
        return differences(trade, left)
    end = Termination(trade=trade, price=Decimal(terms["price"]), amount=terms["amount"])
    return [
        Difference(_("Amount (USD)"), trade.amount, trade.amount - end.amount),
        Difference(_("Termination price"), None, end.price),
        Difference(_("Owed to the buyer (COP)"), None, end.owed_to_buyer),
    ]


def differences(trade: Trade, successor: Trade) -> list[Difference]:
    """Set the terms that differ side by side, in words."""

    def in_order(one: Trade) -> Iterator[tuple[object, object]]:
        yield _("Buyer"), one.buyer or one.client_name
        yield _("Seller"), one.seller or one.client_name
        yield from ((column.label, column.read(one)) for column in resolve(Trade, _FIELDS))

    pairs = zip(in_order(trade), in_order(successor), strict=True)
    return [Difference(term, old, new) for (term, old), (_term, new) in pairs if old != new]


def in_words(request: Consent) -> list[str]:
    return [
        f"{term} {show(new)}" if old is None else f"{term} {show(old)} → {show(new)}"
        for term, old, new in asked_for(request)
    ]


def _as_deal(trade: Trade, changes: Changes, member: Member) -> Deal:
    product = changes.product or trade.product
    rules = PRODUCTS[product]
    kept: dict[str, Any] = {"side": trade.side_of(member), "amount": trade.amount}
    kept |= {"price": trade.price, "counterparty": str(trade.counterparty_of(member) or "")}
    if rules.has_near_leg and trade.rules.has_near_leg:
        # A swap's points follow from its two prices, unless it is the points that were wrong.
        kept["near_date"] = trade.near_date
        kept["near_price"] = trade.near_price if changes.points is None else None
    elif rules.has_points and changes.near_price is None:
        kept["points"] = trade.points
    given = {name: value for name, value in vars(changes).items() if value is not None}
    if given.pop("has_no_points"):
        kept.pop("points", None)
    return Deal(**kept | given | {"product": product})


def _stays_in_clearing(trade: Trade, successor: Trade) -> bool:
    """Say whether a corrected trade is still cleared.

    It keeps its route, unless it has outgrown the clearing room of its day.
    """
    if not (trade.cleared and successor.rules.clears) or successor.value_date < trade.day_id:
        return False
    if (more := successor.amount - trade.amount) <= 0:
        return True
    end = min(clock.now(), moment(trade.day_id, time.max))
    credit = credit_at(Pool.SPOT, end, trade.buyer, later_cuts=False, later_returns=True)
    return credit.clearing_room(*trade.parties) >= more
