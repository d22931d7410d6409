"""The quotes that stand during a window that crosses on receipt."""

from collections.abc import Collection, Iterable, Sequence

from curves.method import quotes as quoting
from curves.method.evidence import Cross, Quote, Receipt
from curves.method.quotes import Standing
from limits.credit import Credit


class QuoteBook:
    def __init__(self, tenors: Sequence[str]) -> None:
        self._tenors = tenors
        self._by_member: dict[str, list[Standing]] = {}

    @property
    def members(self) -> set[str]:
        return set(self._by_member)

    def replace(self, member: str, quotes: Iterable[Quote]) -> None:
        """Put a member's quotes, whole, in the place of its earlier ones."""
        self._by_member[member] = [Standing(0, quote, quote.amount) for quote in quotes]

    def cross(
        self, receipt: Receipt, credit: Credit | None = None, traded: Collection[str] = ()
    ) -> list[Cross]:
        """Trade a receipt's quotes, which must be in the book, with those that they invert.

        `credit` and `traded` stand in for what the receipt doesn't state.
        """
        member, room = receipt.member, receipt.room
        if room is not None or credit is None:
            room = room or {}
            credit = Credit({other: {member: room[other]} for other in room} | {member: room})
        traded = traded if receipt.traded is None else receipt.traded
        by_tenor: dict[str, list[Standing]] = {tenor: [] for tenor in self._tenors}
        for standing in self._all():
            by_tenor[standing.quote.tenor].append(standing)
        return [
            made
            for tenor, own in by_tenor.items()
            if tenor not in traded
            for made in quoting.cross(own, credit, receipt.unbooked or (), member)[0]
        ]

    def take_off(self, member: str, tenor: str, side: str, amount: int) -> None:
        """Take what a cross has traded off one of a member's quotes."""
        for standing in self._by_member.get(member, ()):
            if (standing.quote.tenor, standing.quote.side) == (tenor, side):
                standing.left -= amount

    def used(self) -> dict[tuple[str, str, str], int]:
        """Give how much of each quote has traded, by member, tenor and side."""
        return {
            (s.quote.member, s.quote.tenor, str(s.quote.side)): s.quote.amount - s.left
            for s in self._all()
        }

    def _all(self) -> list[Standing]:
        return [standing for own in self._by_member.values() for standing in own]
