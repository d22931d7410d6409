"""What the method does with one tenor's quotes: cross them, or price the tenor from them."""

from collections.abc import Sequence
from dataclasses import dataclass

from curves.method.evidence import Cross, Quote
from curves.method.outcome import MissedCross, Point, Reasons
from limits.credit import Credit
from setfx.core.money import midpoint


@dataclass(eq=False)
class Standing:
    """A usable quote, its place in the evidence, and what crossing has left of it."""

    index: int
    quote: Quote
    left: int


def best_first(quotes: list[Standing], side: str) -> list[Standing]:
    sign = -1 if side == "bid" else 1
    # The member's code settles a tie in time, so that the input's order never matters.
    return sorted(
        (standing for standing in quotes if standing.quote.side == side and standing.left),
        key=lambda s: (sign * s.quote.points, s.quote.at, s.quote.member, s.quote.amount),
    )


def cross(
    quotes: list[Standing],
    credit: Credit,
    unbooked: Sequence[Cross] = (),
    newcomer: str | None = None,
) -> tuple[list[Cross], list[MissedCross]]:
    """Trade equal and inverted pairs that have room, using up the quotes and the credit.

    With a `newcomer`, just that member's quotes trade, and only with those that they invert.
    """
    crosses, missed = [], []
    passed_over = {(cross.tenor, cross.buyer, cross.seller) for cross in unbooked}
    asks = best_first(quotes, "ask")
    newcomers = [ask for ask in asks if ask.quote.member == newcomer]
    for bid in best_first(quotes, "bid"):
        for ask in asks if newcomer in {None, bid.quote.member} else newcomers:
            if not bid.left or bid.quote.points < ask.quote.points:
                break
            tenor, buyer, seller = bid.quote.tenor, bid.quote.member, ask.quote.member
            must_wait = newcomer and bid.quote.points == ask.quote.points
            if must_wait or not ask.left or (tenor, buyer, seller) in passed_over:
                continue
            amount, room = min(bid.left, ask.left), credit.room(buyer, seller)
            if room < amount:
                missed.append(
                    MissedCross(tenor=tenor, buyer=buyer, seller=seller, amount=amount, room=room)
                )
                continue
            points = midpoint(bid.quote.points, ask.quote.points)
            crosses.append(
                Cross(tenor=tenor, buyer=buyer, seller=seller, points=points, amount=amount)
            )
            use_up(crosses[-1], [bid, ask], credit)
    return crosses, missed


def use_up(made: Cross, quotes: list[Standing], credit: Credit) -> None:
    credit.use(made.buyer, made.seller, made.amount)
    for standing in quotes:
        if standing.quote.member == (made.buyer if standing.quote.side == "bid" else made.seller):
            standing.left = max(0, standing.left - made.amount)


def price(quotes: list[Standing], credit: Credit, percent: int, reasons: Reasons) -> Point:
    """Give the mean of the best bid and offer that each serve enough of the other side."""
    bids, asks = best_first(quotes, "bid"), best_first(quotes, "ask")
    fates = reasons.quotes
    while bids and asks and bids[0].quote.points > asks[0].quote.points:
        fates[bids.pop(0).index] = fates[asks.pop(0).index] = "inverted"

    def best_serving(side: list[Standing], opposite: list[Standing]) -> Standing | None:
        best = None
        for standing in side:
            if best:
                fates[standing.index] = "outranked"
                continue
            served, others = reasons.serves[standing.index] = _serves(standing, opposite, credit)
            if others and served * 100 >= percent * others:
                best = standing
            fates[standing.index] = "serves_too_few" if others and not best else "no_opposite"
        return best

    bid, ask = best_serving(bids, asks), best_serving(asks, bids)
    if bid is None or ask is None:
        return Point(source="none")
    fates[bid.index] = fates[ask.index] = "used"
    low, high = bid.quote.points, ask.quote.points
    return Point(source="quoted", points=midpoint(low, high), bid=low, ask=high)


def _serves(own: Standing, opposite: list[Standing], credit: Credit) -> tuple[int, int]:
    member = own.quote.member
    others = [other for other in opposite if other.quote.member != member]
    rooms = (credit.room(member, o.quote.member) >= min(own.left, o.left) for o in others)
    return sum(rooms), len(others)
