"""What a batch has to journal, and in which order."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from django.db.models import Q
from django.db.models.functions import Now

from limits import selectors as limits
from limits.models import Limit, Pool
from matching.engine import journal
from matching.engine.journal import Line
from matching.models import Command
from matching.parameters import journal_rules
from setfx.core import locks
from setfx.members.models import Member
from setfx.schedule.models import Day, Market
from setfx.schedule.selectors import halted_markets

STALE_AFTER = timedelta(seconds=5)


@dataclass(frozen=True)
class Item:
    at: datetime
    line: Line
    command: Command | None = None
    is_stale: bool = False


def opening(day: Day) -> Item:
    members = {member.code: member.usable_modules for member in Member.objects.all()}
    line = {
        "type": "open",
        "format": journal.FORMAT,
        "date": str(day.date),
        "members": list(members),
        "access": members,
        "rules": journal_rules(day),
        "bilateral": limits.granted(Pool.SPOT, day.opens_at),
        "clearing": limits.clearing_limits(day.opens_at),
        "halted": sorted(halted_markets()),
    }
    return Item(day.opens_at, line)


class Agenda:
    """Merges what members sent with what the clock brings: closes, new limits, the day's end."""

    def __init__(self, day: Day) -> None:
        self._day = day
        self._open = {m: hours.end for m in Market.values if (hours := day.hours(m))}
        self._known_limits: set[int] = set()
        self.has_ended = False

    def note(self, line: Line) -> None:
        """Remember that a line is in the journal, so that it doesn't come up again."""
        match line["type"]:
            case "close":
                del self._open[line["market"]]
            case "limit":
                self._known_limits.add(line["limit"])
            case "end":
                self.has_ended = True

    def next_items(self, now: datetime, most: int) -> list[Item]:
        timed = [*self._closes(now), *self._new_limits(now)]
        is_over = self._day.ends_at <= now
        if timed or is_over:
            locks.hold(locks.Lock.INBOX)  # whatever was received in time is now in the inbox
        commands = self._waiting(most)
        if len(commands) == most:
            timed = [item for item in timed if item.at <= commands[-1].at]
        # The sort is stable: at one instant, the clock's lines come before anyone's command.
        items = sorted([*timed, *commands], key=lambda item: item.at)
        if is_over and len(commands) < most:
            items.append(Item(self._day.ends_at, {"type": "end"}))
        return items

    def _closes(self, now: datetime) -> list[Item]:
        due = ((market, at) for market, at in self._open.items() if at <= now)
        return [Item(at, {"type": "close", "market": market}) for market, at in due]

    def _new_limits(self, now: datetime) -> list[Item]:
        started = Limit.objects.filter(
            pool__in=[Pool.SPOT, Pool.CLEARING],
            dropped="",
            effective_at__gt=self._day.opens_at,
            effective_at__lte=min(now, self._day.ends_at),
        ).exclude(pk__in=self._known_limits)
        rows = started.order_by("effective_at", "id").values_list(
            "effective_at", "id", "grantor__code", "counterparty__code", "amount"
        )
        keys = ("limit", "grantor", "counterparty", "amount")
        return [
            Item(at, {"type": "limit", **dict(zip(keys, row, strict=True))}) for at, *row in rows
        ]

    def _waiting(self, most: int) -> list[Item]:
        waiting = Command.objects.filter(day=self._day, is_waiting=True)
        commands: list[Any] = list(
            waiting.annotate(is_old=Q(stored_at__lt=Now() - STALE_AFTER)).order_by(
                "-is_control", "received_at", "id"
            )[:most]
        )
        # A control goes ahead of every order that is still waiting, however early it came.
        first = min((c.received_at for c in commands if not c.is_control), default=None)
        return [
            Item(min(c.received_at, first or c.received_at), c.line, c)
            if c.is_control
            else Item(c.received_at, c.line, c, c.is_old and c.line.get("type") != "cancel")
            for c in commands
        ]
