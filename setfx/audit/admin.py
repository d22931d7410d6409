from datetime import datetime
from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from setfx.audit import services
from setfx.audit.models import Event, Tracked
from setfx.audit.views import history_table
from setfx.audit.vocabulary import DETAILS
from setfx.core.admin import ReadingAdmin
from setfx.core.display import show
from setfx.core.roles import Role
from setfx.core.tables import Column, Table


class TrackedAdmin(ReadingAdmin):
    """Shows a record's history on its page, so to just those who may see the record."""

    def record_tables(self, request: HttpRequest, record: Tracked) -> list[Table]:
        return [history_table(record)]


def _details(event: Event) -> str:
    return "; ".join(
        f"{DETAILS[name]}: {show(datetime.fromisoformat(value) if name.endswith('_at') else value)}"
        for name, value in event.details.items()
    )


@admin.register(Event)
class EventAdmin(ReadingAdmin):
    roles = (Role.COMPLIANCE,)
    intro = _("Who did what, and when. Nobody can change or delete an event.")
    empty = _("Events appear here as people and the venue act.")
    columns = ("at", "kind", "actor", "member", "subject", Column(_("Details"), _details), "reason")
    more_columns = ("request_id", "address")
    list_select_related = ("actor",)
    list_filter = ("at", "member", "kind")
    search_fields = ("actor__username", "member", "subject", "reason", "kind")

    def on_look(self, request: HttpRequest, record: Any = None) -> None:
        services.record_look(request)
