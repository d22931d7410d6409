"""Runs a day's journal up to a line, from the nearest checkpoint that this process has kept."""

import threading
from collections import OrderedDict
from datetime import date, datetime

from matching.engine.playback import Playback, Step
from matching.models import JournalEntry

_NEAR, _FAR = 100, 2_500
"""Checkpoints are this many lines apart just before the line asked for, and on the way to it."""
_MOST_KEPT = 40
_kept: OrderedDict[tuple[date, int], tuple[datetime, bytes]] = OrderedDict()
"""By day and line, least recently used first. The line's time tells a restored journal apart."""
_lock = threading.Lock()


def replayed_to(on: date, last: int) -> tuple[Playback, Step]:
    """Give the exchange after a line of the journal, and what that line did."""
    playback = _nearest_before(on, last)
    lines = JournalEntry.objects.filter(day=on, seq__gt=playback.seq, seq__lte=last)
    for at, line in lines.order_by("seq").values_list("at", "line").iterator():
        step = playback.run(line)
        if step.seq % (_NEAR if last - step.seq <= 3 * _NEAR else _FAR) == 0:
            _keep((on, step.seq), (at, playback.frozen()))
    return playback, step


def _nearest_before(on: date, last: int) -> Playback:
    with _lock:
        key = max((key for key in _kept if key[0] == on and key[1] < last), default=None)
        if key is None:
            return Playback(explain=True)
        _kept.move_to_end(key)
        at, frozen = _kept[key]
    if JournalEntry.objects.filter(day=on, seq=key[1], at=at).exists():
        return Playback.thawed(frozen)
    return Playback(explain=True)


def _keep(key: tuple[date, int], checkpoint: tuple[datetime, bytes]) -> None:
    with _lock:
        _kept[key] = checkpoint
        while len(_kept) > _MOST_KEPT:
            _kept.popitem(last=False)
