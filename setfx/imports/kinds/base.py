from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, ClassVar

from setfx.core.refusals import Fault
from setfx.core.tables import Column
from setfx.core.words import Message
from setfx.interventions.models import Intervention
from setfx.members.models import User

Progress = Callable[[int], None]
"""It is told how many of the new rows are done."""


class Importer(ABC):
    """One file of one kind. `read` changes nothing, and raises a refusal that lists every fault."""

    name: ClassVar[str]
    title: ClassVar[object]
    intro: ClassVar[object]
    template: ClassVar[Sequence[Sequence[Any]]]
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
        self.read(data)

    @abstractmethod
    def read(self, data: bytes) -> None:
        """Check the file against the venue as it is now, and fill in the attributes."""

    @abstractmethod
    def apply(self, reason: str, progress: Progress) -> Intervention | None:
        """Store the new rows, in the caller's transaction; or give what they wait for."""
