"""What a batch has to journal, and in which order."""

import json
from datetime import datetime, timedelta
from typing import NamedTuple

from limits import selectors as limits
from limits.models import Limit, Pool
from matching.engine import journal
from matching.engine.journal import Line
from matching.parameters import journal_rules
from setfx.core import locks, sql
from setfx.members.models import Member
from setfx.schedule.models import Day, Market
from setfx.schedule.selectors import halted_markets

STALE_AFTER = timedelta(seconds=5)


_WAITING = """
    SELECT id, order_id, actor_id, is_control, credential_id, received_at, line::text,
        stored_at < statement_timestamp() - %s::interval
    FROM matching_command WHERE day_id = %s AND is_waiting
    ORDER BY is_control DESC, received_at, id LIMIT %s
"""
_NEVER_STALE = {"cancel", "cancel_all"}


class Sender(NamedTuple):
    """Says who sent a line, and which stored command awaits its answer."""

    id: int
    order_id: int | None
    actor_id: int
    is_control: bool
    credential_id: int | None = None


class Item(NamedTuple):
    at: datetime
    line: Line
    command: Sender | None = None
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
        self._limits_checked: datetime | None = None
        self.has_ended = False

    @property
    def closes(self) -> list[datetime]:
        """Give when each market that is still open closes."""
        return list(self._open.values())

    def note(self, line: Line) -> None:
        """Remember that a line is in the journal, so that it doesn't come up again."""
        match line["type"]:
            case "close":
                del self._open[line["market"]]
            case "limit":
                self._known_limits.add(line["limit"])
            case "end":
                self.has_ended = True

    def next_items(self, now: datetime, most: int, call_ends: datetime | None) -> list[Item]:
        if not self.has_ended and (self._closes(now) or self._day.ends_at <= now):
            self._read_hours_again()
        timed = [*self._closes(now), *self._new_limits(now)]
        if call_ends and call_ends <= now:
            timed.append(Item(call_ends, {"type": "time"}))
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

    def _read_hours_again(self) -> None:
        """Read the day's hours again.

        A close may have been put later. That is done under the lock that this batch holds.
        """
        self._day.refresh_from_db()
        self._open = {m: hours.end for m in self._open if (hours := self._day.hours(m))}

    def _closes(self, now: datetime) -> list[Item]:
        due = ((market, at) for market, at in self._open.items() if at <= now)
        return [Item(at, {"type": "close", "market": market}) for market, at in due]

    def _new_limits(self, now: datetime) -> list[Item]:
        hours, checked = self._day.market_hours, self._limits_checked
        if hours and checked and checked in hours and now in hours:
            return []  # they are locked, and a cut has a line of its own
        started = Limit.objects.filter(
            pool__in=[Pool.SPOT, Pool.CLEARING],
            dropped="",
            effective_at__gt=self._day.opens_at,
            effective_at__lte=min(now, self._day.ends_at),
        ).exclude(pk__in=self._known_limits)
        rows = started.order_by("effective_at", "id").values_list(
            "effective_at", "id", "grantor__code", "counterparty__code", "amount"
        )
        if not rows:
            self._limits_checked = now
        keys = ("limit", "grantor", "counterparty", "amount")
        return [
            Item(at, {"type": "limit", **dict(zip(keys, row, strict=True))}) for at, *row in rows
        ]

    def _waiting(self, most: int) -> list[Item]:
        items = []
        for *sender, at, text, is_old in sql.query(_WAITING, STALE_AFTER, self._day.date, most):
            command, line = Sender(*sender), json.loads(text)
            is_stale = is_old and not command.is_control and line.get("type") not in _NEVER_STALE
            items.append(Item(at, line, command, is_stale))
        # A control goes ahead of every order that is still waiting, however early it came.
        controls = sum(bool(item.command and item.command.is_control) for item in items)
        for index in range(controls if controls < len(items) else 0):
            items[index] = items[index]._replace(at=min(items[index].at, items[controls].at))
        return items
