from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from setfx.audit.admin import TrackedAdmin
from setfx.core.admin import ReadingAdmin
from setfx.schedule import views
from setfx.schedule.models import CalendarOverride, Halt, StepRun


@admin.register(CalendarOverride)
class CalendarOverrideAdmin(TrackedAdmin):
    empty = _("The usual calendar applies. An operator can add or lift a closure.")
    columns = ("date", "spot", "next_day", "reason")
    filter_fields = ("spot", "next_day")
    search_fields = ("reason", "date")
    list_pages = {"add": views.OverrideCalendar}


@admin.register(Halt)
class HaltAdmin(TrackedAdmin):
    empty = _("No market has been halted. An operator can halt one, with a reason.")
    columns = ("market", "halted_at", "resumed_at", "reason")
    filter_fields = ("market", "halted_at")
    search_fields = ("reason",)
    list_pages = {"halt": views.HaltMarket, "resume": views.ResumeMarket}


@admin.register(StepRun)
class StepRunAdmin(ReadingAdmin):
    empty = _("Each business day's steps appear here when it begins.")
    columns = ("name", "due_at", "status", "finished_at", "late", "error")
    filter_fields = ("status", "late", "due_at", "name")
    search_fields = ("name", "error", "day__date")
    record_pages = {"retry": views.RetryStep}

    def offers(self, name: str, record: StepRun) -> bool:
        return record.status == StepRun.Status.FAILED
