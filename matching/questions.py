"""What looks like a slip, though no rule forbids it.

A page puts each question to its user before it goes on. The API goes on, and answers with them.
"""

from collections.abc import Mapping
from datetime import date, datetime
from decimal import Decimal
from typing import Any, NamedTuple

from dateutil.relativedelta import relativedelta
from django.utils.translation import gettext_noop as _

from matching import providers
from matching.models import Trade
from matching.parameters import (
    AMOUNT_WARNING,
    PRICE_BAND,
    PRICE_WARNING,
    REGISTRATION_WARNING,
    is_outside_the_band,
)
from matching.selectors.books import Book, BookView, Preview, best_prices
from matching.selectors.market import reference_price
from setfx.core.money import is_further, is_half_or_twice, percent_away
from setfx.core.periods import date_of
from setfx.core.words import Message
from setfx.members.models import User
from setfx.schedule.days import current_day
from setfx.schedule.models import Day

_MANY_YEARS = 5


class LastPoints(NamedTuple):
    """The last curve's points for a trade's maturity."""

    points: Decimal
    tolerance: Decimal
    """How far from them other points can be without looking wrong."""


class OrderQuestions:
    """Judges one trader's orders at one moment, by the amounts that the book shows."""

    def __init__(
        self, trader: User, day: Day, now: datetime, best_spot: dict[str, Decimal | None]
    ) -> None:
        self._trader, self._day, self._now = trader, day, now
        self._best = {"spot": best_spot}
        self._views: dict[str, BookView] = {}

    def about(self, terms: Mapping[str, Any]) -> list[Message]:
        """Give the questions to ask about an order. `terms` are the fields of an `Order`."""
        book, side, price, amount = (terms[name] for name in ("book", "side", "price", "amount"))
        if book not in self._best:
            self._best[book] = best_prices(self._day, book)
        best = self._best[book]["sell" if side == "buy" else "buy"]
        is_large = amount > (usual := self._day.value(AMOUNT_WARNING))
        if not (is_large or self._is_far(side, price, best)):
            return []  # as most orders are, without a trial of the book
        furthest, consequence = self._consequence(terms)
        questions = []
        if best and furthest and self._is_far(side, furthest, best):
            text = _("The best offer is %(best)s, and this order goes %(away)s %% above it.")
            if side == "sell":
                text = _("The best bid is %(best)s, and this order goes %(away)s %% below it.")
            questions.append(Message(text, best=best, away=percent_away(furthest, best)))
        if is_large:
            text = _("This order is for USD %(amount)s, which is more than USD %(usual)s.")
            questions.append(Message(text, amount=amount, usual=usual))
        if questions:
            questions[-1] = _in_turn(questions[-1], consequence)
        return questions

    def _is_far(self, side: str, price: Decimal, best: Decimal | None) -> bool:
        if best is None or (price <= best if side == "buy" else price >= best):
            return False
        return is_further(price, best, self._day.value(PRICE_WARNING))

    def _consequence(self, terms: Mapping[str, Any]) -> tuple[Decimal | None, Message]:
        """Give the worst price that an order could trade at, and what it would do, in words."""
        side, price, amount = terms["side"], terms["price"], terms["amount"]
        if terms["kind"] not in {"order", "sweep"}:
            return price, Message(_("It would trade at %(price)s."), price=price)
        if (book := terms["book"]) not in self._views:
            self._views[book] = BookView(self._trader, Book(book, self._day, self._now))
        trial = self._views[book].preview(side, price, amount)
        if trial.available < (amount if terms.get("all_or_none") else terms.get("min_amount") or 0):
            trial = Preview(amount, 0)
        worst = trial.highest if side == "buy" else trial.lowest
        said = Message(_("Nothing would trade now."))
        if trial.trades == 1:
            text = _("This would make one trade, of USD %(amount)s at %(price)s.")
            said = Message(text, amount=trial.available, price=worst)
        elif trial.trades:
            text = _("This would make %(count)s trades, up to %(price)s, for USD %(amount)s.")
            if side == "sell":
                text = _("This would make %(count)s trades, down to %(price)s, for USD %(amount)s.")
            said = Message(text, count=trial.trades, amount=trial.available, price=worst)
        if trial.available == amount or terms.get("time_in_force") == "ioc":
            return worst, said
        text = _("USD %(amount)s would rest at %(price)s.")
        return price, _in_turn(said, Message(text, amount=amount - trial.available, price=price))


def about_trade(trade: Trade) -> list[Message]:
    """Question a registration, its confirmation or a correction."""
    questions = _about_its_price(trade)
    if trade.amount > (usual := trade.day.value(REGISTRATION_WARNING)):
        text = _("This trade is for USD %(amount)s, which is more than USD %(usual)s.")
        questions.append(Message(text, amount=trade.amount, usual=usual))
    return questions + _about_maturity(trade.value_date, date_of(trade.executed_at))


def _about_maturity(maturity: date, known: date) -> list[Message]:
    """Question a maturity that is years past the nearest date that is known."""
    years = relativedelta(maturity, known).years
    text = _("It would mature on %(maturity)s, which is %(years)s years after %(known)s.")
    return [Message(text, maturity=maturity, years=years, known=known)] * (years >= _MANY_YEARS)


def _about_its_price(trade: Trade) -> list[Message]:
    """Judge a trade's price and points by the market of its execution."""
    reference, most = reference_price(trade.executed_at), trade.day.value(PRICE_WARNING)
    last = providers.last_points(trade) if trade.rules.has_points else None
    questions = []
    if not trade.rules.has_points:
        text = _("The price, %(price)s, is %(away)s %% from the reference price, %(reference)s.")
        spot = trade.price
    elif trade.points is not None:
        text = _(
            "The price less its points, %(price)s, is %(away)s %% from the reference price, "
            "%(reference)s."
        )
        spot = trade.price - trade.points
        if last and abs(trade.points - last.points) > last.tolerance:
            doubt = _("The points are %(points)s, and the last curve has %(last)s for that date.")
            questions.append(Message(doubt, points=trade.points, last=last.points))
    elif last and reference:
        text = _(
            "The price less the last curve's points, %(price)s, is %(away)s %% from the "
            "reference price, %(reference)s."
        )
        spot, most = trade.price - last.points, most + last.tolerance * 100 / reference
    else:
        return []  # with no points at all, its price says nothing of its spot leg
    if reference and is_further(spot, reference, most):
        away = percent_away(spot, reference)
        doubt = _("On USD %(amount)s, that is COP %(pesos)s.")
        cost = Message(doubt, amount=trade.amount, pesos=abs(spot - reference) * trade.amount)
        questions.insert(
            0, _in_turn(Message(text, price=spot, away=away, reference=reference), cost)
        )
    return questions


def about_change(
    trade: Trade, price: Decimal | None, now: datetime, maturity: date | None = None
) -> list[Message]:
    """Question a new maturity, or a price that neither the trade nor the market explains."""
    questions = _about_maturity(maturity, trade.value_date) if maturity else []
    reference, most = reference_price(now), current_day(now).value(PRICE_WARNING)
    known = [trade.price, *([reference] if reference else [])]
    # The market's price for what is left of its life, or of its new one.
    left = Trade(day=current_day(now), executed_at=now, value_date=maturity or trade.value_date)
    if reference and (last := providers.last_points(left)):
        known += [reference + last.points + each for each in (-last.tolerance, last.tolerance)]
    if price is None or min(known) <= price <= max(known):
        return questions
    if not all(is_further(price, each, most) for each in known):
        return questions
    text = _(
        "%(price)s is %(away)s %% from the price of %(code)s, %(old)s, and far from the "
        "reference price too."
    )
    away = percent_away(price, trade.price)
    return [Message(text, price=price, away=away, code=trade.code, old=trade.price), *questions]


def about_reference_price(price: Decimal, day: Day, now: datetime) -> list[Message]:
    last = reference_price(now)
    if not (last and (is_outside_the_band(price, last, day) or is_half_or_twice(price, last))):
        return []
    text = _(
        "%(price)s is %(away)s %% from the last reference price, %(last)s. Orders more than "
        "%(band)s %% away from it would be refused, and curve quotes would cross at it."
    )
    away, band = percent_away(price, last), day.value(PRICE_BAND)
    return [Message(text, price=price, away=away, last=last, band=band)]


def _in_turn(first: Message, second: Message) -> Message:
    return Message("%(first)s %(second)s", first=first, second=second)
