"""The arithmetic of one day's credit in one pool. Pure: the engine and the curve both use it."""

from collections import defaultdict
from collections.abc import Mapping

Matrix = Mapping[str, Mapping[str, int]]
Key = tuple[str | None, str]
"""A grantor and a counterparty. With no grantor, it is the counterparty's clearing limit."""


Counts = defaultdict[str, int]


def _no_counts() -> Counts:
    return defaultdict(int)


class Credit:
    """Limits and their gross use, by member code.

    A bilateral trade uses both directions of a pair alike; a cleared one, only clearing limits.
    """

    def __init__(self, bilateral: Matrix, clearing: Mapping[str, int] | None = None) -> None:
        self._limits: dict[Key, int] = {}
        self._unused: defaultdict[str | None, Counts] = defaultdict(_no_counts)
        """By grantor, then counterparty. Below zero where a limit is overdrawn."""
        self._cut: set[tuple[str, str]] = set()
        for grantor, granted in bilateral.items():
            for counterparty, amount in granted.items():
                self.grant(grantor, counterparty, amount)
        for member, amount in (clearing or {}).items():
            self.grant(None, member, amount)

    def copy(self) -> "Credit":
        other = Credit({})
        other._limits, other._cut = self._limits.copy(), self._cut.copy()
        other._unused.update((grantor, row.copy()) for grantor, row in self._unused.items())
        return other

    def grant(self, grantor: str | None, counterparty: str, amount: int) -> None:
        self._unused[grantor][counterparty] += amount - self.limit(grantor, counterparty)
        self._limits[grantor, counterparty] = amount

    def cut(self, first: str, second: str) -> None:
        self._cut.update([(first, second), (second, first)])

    def is_barred(self, first: str, second: str) -> bool:
        """Say whether a pair can't deal by any route, whatever its room."""
        return first == second or (first, second) in self._cut

    def limit(self, grantor: str | None, counterparty: str) -> int:
        return self._limits.get((grantor, counterparty), 0)

    def used(self, grantor: str | None, counterparty: str) -> int:
        return self.limit(grantor, counterparty) - self._unused[grantor][counterparty]

    def unused(self, grantor: str | None, counterparty: str) -> int:
        return max(0, self._unused[grantor][counterparty])

    def room(self, first: str, second: str) -> int:
        if self.is_barred(first, second):
            return 0
        return max(0, min(self._unused[first][second], self._unused[second][first]))

    def clearing_room(self, first: str, second: str) -> int:
        if self.is_barred(first, second):
            return 0
        return max(0, min(self._unused[None][first], self._unused[None][second]))

    def use(self, first: str, second: str, amount: int, *, cleared: bool = False) -> None:
        """Count a trade against both parties. A negative amount gives the room back."""
        self._unused[None if cleared else first][second] -= amount
        self._unused[None if cleared else second][first] -= amount

    def take(self, first: str, second: str, amount: int, cleared: bool) -> bool:
        """Use the amount if there is room for all of it. One step, since every match comes here."""
        unused = self._unused
        one, other = (unused[None], unused[None]) if cleared else (unused[first], unused[second])
        if one[second] < amount or other[first] < amount:
            return False
        if (self._cut or first == second) and self.is_barred(first, second):
            return False
        one[second] -= amount
        other[first] -= amount
        return True
