from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, ClassVar

from django.utils.translation import gettext_noop as _

from setfx.core.refusals import BadInput, Fault
from setfx.core.tables import Column
from setfx.core.validation import Listed
from setfx.core.words import Message, excerpt, fold
from setfx.files.rows.kinds import Kind
from setfx.files.rows.pipeline import read_file, records_of
from setfx.files.sheets.tables import refuse_if_any
from setfx.interventions.models import Intervention
from setfx.members.models import Member, User

Progress = Callable[[int], None]
"""It is told how many of the new rows are done."""


Sheets = Sequence[tuple[str, Sequence[Sequence[Any]]]]
"""Each with its name and its rows."""


class Roster(Kind):
    """A list from another system, which may have columns of its own."""

    unknown_columns = "remarked"


class Importer(ABC):
    """One file of one kind. `read` changes nothing, and raises a refusal that lists every fault."""

    name: ClassVar[str]
    title: ClassVar[object]
    intro: ClassVar[object]
    columns: ClassVar[Sequence[Column]]
    """Of the new rows, for the preview."""
    most_at_once: ClassVar[int] = 50
    """A page leaves a file with more new rows to a worker, and shows its progress."""

    def __init__(self, data: bytes, actor: User) -> None:
        self.actor = actor
        self.new: list[Any] = []
        self.known = 0
        """How many rows are stored already, and add nothing."""
        self.remarks: list[Fault] = []
        self.questions: list[Message] = []
        """What looks like a slip. A page asks, and the API answers with `warnings`."""
        self.notes: list[Message] = []
        """What its operator should know of what it does."""
        self.needs_a_second_operator = False
        self._listed = Listed()
        self.read(data)

    @classmethod
    @abstractmethod
    def template(cls) -> Sheets:
        """Give a file to fill in."""

    @abstractmethod
    def read(self, data: bytes) -> None:
        """Check the file against the venue as it is now, and fill in the attributes."""

    @abstractmethod
    def apply(self, reason: str, progress: Progress) -> Intervention | None:
        """Store the new rows, in the caller's transaction; or give what they wait for."""

    @property
    def all_notes(self) -> list[Message]:
        """Give its notes, and the first remarks on the file."""
        return [*self.notes, *(remark.message for remark in self.remarks[:20])]

    def each_row(self, data: bytes, kind: Kind, take: Callable[[dict[str, Any]], None]) -> None:
        """Hand over each sound row's values. What `take` refuses is a fault of that row."""
        reading = read_file(data, kind)
        for record in records_of(reading):
            if values := record.values():
                with record.noting_refusals():
                    take(values)
        empty = [] if reading.rows else [Fault("no_rows", Message(_("The table has no rows.")))]
        refuse_if_any(
            reading.table.faults or empty, _("The file was refused, and nothing was imported.")
        )
        self.remarks = reading.table.remarks

    def once(self, key: object, field: str) -> None:
        """Refuse a row whose key an earlier one has."""
        self._listed.once(key, field)

    @cached_property
    def members(self) -> dict[str, Member]:
        return {member.code: member for member in Member.objects.filter(is_active=True)}

    def member(self, code: str, field: str) -> Member:
        """Find an active member by its code, or by its whole legal name."""
        member = self.members.get(code.upper()) or self._by_name.get(fold(code))
        if member is None:
            problem = _("“%(text)s” is not the code of an active member.")
            raise BadInput("unknown_member", problem, field=field, text=excerpt(code))
        return member

    @cached_property
    def _by_name(self) -> dict[str, Member]:
        names = Counter(fold(member.name) for member in self.members.values())
        return {fold(m.name): m for m in self.members.values() if names[fold(m.name)] == 1}

    def ask_about(self, question: object, doubted: Sequence[object]) -> None:
        """Ask once about all the rows that look like the same slip."""
        if doubted:
            some = ", ".join(map(str, doubted[:10])) + ("…" if doubted[10:] else "")
            self.questions.append(Message(question, rows=some))

    def is_known(self, stored: object, row: object, fields: Sequence[str], key: str) -> bool:
        """Count a row that is stored just so. One that is stored otherwise is refused."""
        if stored is None:
            return False
        for name in (name for name in fields if getattr(stored, name) != getattr(row, name)):
            problem = _(
                "It is already here, with another value, which an import never changes: %(value)s."
            )
            raise BadInput("differs", problem, field=key, value=getattr(stored, name) or "—")
        self.known += 1
        return True
