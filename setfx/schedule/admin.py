from operator import attrgetter
from typing import Any

from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from setfx.audit.admin import TrackedPages
from setfx.audit.services import record_look
from setfx.core.tables import Badge, Column
from setfx.schedule import views
from setfx.schedule.models import CalendarOverride, Halt, Leftover, StepRun
from setfx.web.records import RecordPages


class CalendarOverridePages(TrackedPages):
    model = CalendarOverride
    empty = _("The usual calendar applies. An operator can add or lift a closure.")
    columns = ("date", "spot", "next_day", "reason")
    filter_fields = ("spot", "next_day")
    search_fields = ("reason", "date")
    list_pages = {"add": views.OverrideCalendar}


class HaltPages(TrackedPages):
    model = Halt
    empty = _("No market has been halted. An operator can halt one, with a reason.")
    columns = ("market", "halted_at", "resumed_at", "reason")
    filter_fields = ("market", "halted_at")
    search_fields = ("reason",)
    list_pages = {"halt": views.HaltMarket, "resume": views.ResumeMarket}


class StepRunPages(RecordPages):
    model = StepRun
    empty = _("Each business day's steps appear here when it begins.")
    columns = ("name", "due_at", "status", "finished_at", "late", "error")
    filter_fields = ("status", "late", "due_at", "name")
    search_fields = ("name", "error", "day__date")
    record_pages = {"retry": views.RetryStep}

    def offers(self, name: str, record: StepRun) -> bool:
        return record.status == StepRun.Status.FAILED


def _state(leftover: Leftover) -> Badge:
    is_open = leftover.state == Leftover.State.OPEN
    return Badge(leftover.get_state_display(), "bad" if is_open else "plain")


class LeftoverPages(TrackedPages):
    model = Leftover
    intro = _("What a step could not handle. It did the rest, and the day went on.")
    empty = _("No step has had to set anything aside.")
    columns = (
        Column(_("What"), attrgetter("what")),
        "day",
        Column(_("State"), _state),
        Column(_("How to mend it"), attrgetter("remedy")),
    )
    more_columns = (Column(_("Cause"), attrgetter("cause")), "step", "at")
    related = ("day",)
    filter_fields = ("state", "day__date")
    search_fields = ("whats", "day__date")
    record_pages = {"retry": views.RetryLeftover, "close": views.CloseLeftover}

    def offers(self, name: str, record: Leftover) -> bool:
        return record.can_be_retried if name == "retry" else record.state == Leftover.State.OPEN

    def on_look(self, request: HttpRequest, record: Any = None) -> None:
        record_look(request, record)  # a cause may say who quoted
