"""The arithmetic of one day's credit in one pool. Pure: the engine and the curve both use it."""

from collections import defaultdict
from collections.abc import Mapping

Matrix = Mapping[str, Mapping[str, int]]


class Credit:
    """Limits and their gross use, by member code.

    A bilateral trade uses both directions of a pair alike; a cleared one, only clearing limits.
    """

    def __init__(self, bilateral: Matrix, clearing: Mapping[str, int] | None = None) -> None:
        self._limits: defaultdict[tuple[str | None, str], int] = defaultdict(int)
        self._used: defaultdict[tuple[str | None, str], int] = defaultdict(int)
        self._cut: set[tuple[str, str]] = set()
        for grantor, granted in bilateral.items():
            for counterparty, amount in granted.items():
                self.grant(grantor, counterparty, amount)
        for member, amount in (clearing or {}).items():
            self.grant(None, member, amount)

    def grant(self, grantor: str | None, counterparty: str, amount: int) -> None:
        """Set a limit. With no grantor, it is the counterparty's clearing limit."""
        self._limits[grantor, counterparty] = amount

    def cut(self, first: str, second: str) -> None:
        self._cut.update([(first, second), (second, first)])

    def is_barred(self, first: str, second: str) -> bool:
        """Whether a pair can't deal by any route, whatever its room."""
        return first == second or (first, second) in self._cut

    def limit(self, grantor: str | None, counterparty: str) -> int:
        return self._limits[grantor, counterparty]

    def used(self, grantor: str | None, counterparty: str) -> int:
        return self._used[grantor, counterparty]

    def unused(self, grantor: str | None, counterparty: str) -> int:
        key = grantor, counterparty
        return max(0, self._limits[key] - self._used[key])

    def room(self, first: str, second: str) -> int:
        if self.is_barred(first, second):
            return 0
        return min(self.unused(first, second), self.unused(second, first))

    def clearing_room(self, first: str, second: str) -> int:
        if self.is_barred(first, second):
            return 0
        return min(self.unused(None, first), self.unused(None, second))

    def use(self, first: str, second: str, amount: int, *, cleared: bool = False) -> None:
        """Count a trade against both parties. A negative amount gives the room back."""
        self._used[None if cleared else first, second] += amount
        self._used[None if cleared else second, first] += amount
