"""The ways in which the venue says no. Pages, the API and the command line all show these."""

from collections.abc import Sequence
from dataclasses import dataclass

from setfx.core.words import Message, excerpt
from setfx.core.words import noop as _

PARAMETER_TITLES: dict[str | None, object] = {}
"""By name, what people call each parameter that a refusal may cite. Each enters itself."""


@dataclass(frozen=True)
class Fault:
    """One of the things wrong with a file or list, and where it is."""

    code: str
    problem: Message
    row: int | None = None
    column: str | None = None
    parameter: str | None = None

    @property
    def message(self) -> Message:
        if self.row is None:
            return self.problem
        template = (
            _("Row %(row)s, column %(column)s: %(problem)s")
            if self.column
            else _("Row %(row)s: %(problem)s")
        )
        return Message(template, row=str(self.row), column=self.column, problem=self.problem)


class Refusal(Exception):
    """The rules forbid this right now. `code` is for programs and the message for people."""

    status = 409
    headers: dict[str, str] | None = None

    def __init__(
        self,
        code: str,
        template: object,
        /,
        *,
        field: str | None = None,
        faults: Sequence[Fault] = (),
        parameter: str | None = None,
        **values: object,
    ) -> None:
        super().__init__(code)
        self.code = code
        self.message = Message(template, **values)
        self.field = field
        self.faults = faults
        self.parameter = parameter or next((f.parameter for f in faults if f.parameter), None)
        """The venue's parameter that caused it, if one did."""

    def __str__(self) -> str:
        return "\n".join([str(self.message), *(str(fault.message) for fault in self.faults)])


class BadInput(Refusal):
    status = 400


class Forbidden(Refusal):
    status = 403


class NotFound(Refusal):
    status = 404


class TooLarge(Refusal):
    status = 413


class TooOften(Refusal):
    status = 429

    def __init__(self, most: int, seconds: int) -> None:
        problem = _("The limit is %(most)s such requests a minute. Try again in %(seconds)s s.")
        super().__init__("too_many_requests", problem, most=most, seconds=seconds)
        self.headers = {"Retry-After": str(seconds)}


def wrong_role() -> Forbidden:
    return Forbidden("forbidden", _("Your role does not allow this."))


def nothing_here() -> NotFound:
    return NotFound("not_found", _("There is nothing at this address."))


def backwards_dates() -> BadInput:
    return BadInput("bad_range", _("The last date is before the first."), field="until")


def cause_of(error: Exception) -> Message:
    """Put into words why some work of the venue's own failed."""
    if isinstance(error, Refusal):
        return error.message
    return Message("%(error)s", error=excerpt(repr(error), 1000))
