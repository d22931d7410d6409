"""The longest of some durations in this process, kept in memory until someone stores them."""

import os
import threading

LOCK_HELD = "lock held"
TURN_AWAITED = "turn awaited"
TOO_SLOW = "waited too long"
TOO_BUSY = "read waited long"
"""Those two are noted only for a wait that is too long: a heavy read's, in the second case."""

_longest: dict[str, float] = {}
_guard = threading.RLock()


def note(name: str, seconds: float) -> None:
    with _guard:
        _longest[name] = max(seconds, _longest.get(name, 0))


def take() -> dict[str, float]:
    """Give the longest of each since the last call, by name."""
    global _longest
    with _guard:
        taken, _longest = _longest, {}
    return taken


os.register_at_fork(after_in_child=take)  # or each process would report its parent's
