"""One day's engine: the books in memory, and the journal from which they can be rebuilt."""

import logging
from datetime import datetime, time, timedelta

from django.db import InterfaceError, OperationalError, transaction

from matching.engine import journal
from matching.engine.exchange import Exchange
from matching.engine.journal import Line
from matching.models import JournalEntry
from matching.session import agenda
from matching.session.agenda import Agenda, Item, Sender
from matching.session.batch import Batch, Directory, Entry
from setfx.audit import services as audit
from setfx.core import locks
from setfx.core.periods import moment, time_of
from setfx.core.refusals import Refusal
from setfx.schedule.models import Day

logger = logging.getLogger(__name__)

BATCH_SIZE = 500


class Session:
    _exchange: Exchange
    _agenda: Agenda
    _seq: int
    _time: datetime
    _last_batch_at: datetime

    def __init__(self, day: Day) -> None:
        self.day = day
        self._directory = Directory(day)
        self._taken: list[Sender] = []
        self._suspects = 0
        """How many commands to run one by one, to find the one that broke a batch."""
        self._rebuild()

    @property
    def has_ended(self) -> bool:
        return self._agenda.has_ended

    @property
    def last_batch_size(self) -> int:
        return len(self._taken)

    def seconds_until_due(self) -> float:
        """Say how long after the last batch a market closes, a call ends or the day does."""
        due = filter(None, [*self._agenda.closes, self._next_call_end(), self.day.ends_at])
        return max(0, (min(due) - self._last_batch_at).total_seconds())

    def work(self) -> bool:
        """Run one batch, and say whether there was anything to do."""
        careful = self._suspects > 0
        if careful:
            self._suspects -= 1
        self._taken = []
        try:
            return self._run_batch(1 if careful else BATCH_SIZE)
        except (OperationalError, InterfaceError):
            raise  # the lock went with the connection, so this session is over
        except Exception as error:
            # Trading on without a cut or a halt would be worse than stopping.
            if not self._taken or (careful and self._taken[0].is_control):
                raise
            logger.exception("A batch failed; rebuilding from the journal")
            if careful:
                self._set_aside(self._taken[0], error)
            else:
                self._suspects = len(self._taken)
            self._rebuild()
            return True

    def _rebuild(self) -> None:
        self._agenda = Agenda(self.day)
        self._seq, self._time = 0, self.day.opens_at
        entries = JournalEntry.objects.filter(day=self.day).order_by("seq")
        for at, line in entries.values_list("at", "line").iterator():
            self._apply(at, line)
            self._exchange.drain()

    @transaction.atomic
    def _run_batch(self, most: int) -> bool:
        now = self._last_batch_at = locks.hold_and_stamp(locks.Lock.CREDIT)
        if self._seq:
            items = self._agenda.next_items(now, most, self._next_call_end())
        else:
            items = [agenda.opening(self.day)]
        self._taken = [item.command for item in items if item.command]
        batch = Batch(self._directory)
        for item in items:
            refusal = "stale" if item.is_stale else self._journal(item, batch)
            if item.command:
                batch.answer(item.command, refusal)
        batch.save(self._exchange.credit)
        return bool(items)

    def _next_call_end(self) -> datetime | None:
        end = self._exchange.next_call_end
        return (
            None if end is None else moment(self.day.date, time.min) + timedelta(microseconds=end)
        )

    def _journal(self, item: Item, batch: Batch) -> str:
        at = max(item.at, self._time)
        line = {**item.line, "at": time_of(at).isoformat()}
        refusal = self._apply(at, line)
        actor_id = item.command.actor_id if item.command else self._directory.system.pk
        credential_id = item.command.credential_id if item.command else None
        entry = Entry(self._seq, at, line["type"], line, actor_id, refusal, credential_id)
        batch.add(entry, *self._exchange.drain())
        return refusal

    def _apply(self, at: datetime, line: Line) -> str:
        """Run the next line, and give its refusal's code, if any."""
        self._seq, self._time = self._seq + 1, at
        try:
            if self._seq == 1:
                self._exchange = journal.open_exchange(line)
            else:
                journal.apply(self._exchange, line)
        except Refusal as refusal:
            return refusal.code
        self._agenda.note(line)
        return ""

    @transaction.atomic
    def _set_aside(self, command: Sender, error: Exception) -> None:
        batch = Batch(self._directory)
        batch.answer(command, "set_aside")
        batch.save(self._exchange.credit)
        system = self._directory.system
        audit.record("command.set_aside", actor=system, subject=str(command.id), error=repr(error))
