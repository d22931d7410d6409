"""What the method does with one tenor's quotes: cross them, or price the tenor from them."""

from dataclasses import dataclass

from curves.method.evidence import Quote
from curves.method.outcome import Cross, Point, QuoteFate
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


def cross(quotes: list[Standing], credit: Credit) -> list[Cross]:
    """Trade equal and inverted pairs that have room, using up the quotes and the credit."""
    crosses = []
    for bid in best_first(quotes, "bid"):
        for ask in best_first(quotes, "ask"):
            if not bid.left or bid.quote.points < ask.quote.points:
                break
            buyer, seller, amount = bid.quote.member, ask.quote.member, min(bid.left, ask.left)
            if credit.room(buyer, seller) < amount:
                continue
            credit.use(buyer, seller, amount)
            bid.left -= amount
            ask.left -= amount
            points = midpoint(bid.quote.points, ask.quote.points)
            tenor = bid.quote.tenor
            crosses.append(
                Cross(tenor=tenor, buyer=buyer, seller=seller, points=points, amount=amount)
            )
    return crosses


def price(
    quotes: list[Standing], credit: Credit, serves: int
) -> tuple[Point, dict[int, QuoteFate]]:
    """The mean of the best bid and offer that each serve enough of the other side."""
    bids, asks = best_first(quotes, "bid"), best_first(quotes, "ask")
    fates: dict[int, QuoteFate] = {}
    while bids and asks and bids[0].quote.points > asks[0].quote.points:
        fates[bids.pop(0).index] = fates[asks.pop(0).index] = "inverted"

    def best_serving(side: list[Standing], opposite: list[Standing]) -> Standing | None:
        best = None
        for standing in side:
            if best:
                fates[standing.index] = "outranked"
            elif _serves_enough(standing, opposite, credit, serves):
                best, fates[standing.index] = standing, "no_opposite"
            else:
                fates[standing.index] = "serves_too_few" if opposite else "no_opposite"
        return best

    bid, ask = best_serving(bids, asks), best_serving(asks, bids)
    if bid is None or ask is None:
        return Point(source="none"), fates
    fates[bid.index] = fates[ask.index] = "used"
    low, high = bid.quote.points, ask.quote.points
    return Point(source="quoted", points=midpoint(low, high), bid=low, ask=high), fates


def _serves_enough(own: Standing, opposite: list[Standing], credit: Credit, percent: int) -> bool:
    member = own.quote.member
    others = [other for other in opposite if other.quote.member != member]
    served = sum(
        credit.room(member, other.quote.member) >= min(own.left, other.left) for other in others
    )
    return bool(others) and served * 100 >= percent * len(others)
