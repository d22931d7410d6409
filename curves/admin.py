from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from curves import selectors
from curves.models import Publication, Submission
from curves.views import staff
from curves.views.public import curve_table
from curves.views.quoting import QUOTE_COLUMNS
from setfx.audit.services import record_look
from setfx.core.admin import ReadingAdmin
from setfx.core.tables import Column, Table


@admin.register(Submission)
class SubmissionAdmin(ReadingAdmin):
    intro = _("Who quoted is confidential. Each look at it is logged.")
    empty = _("Submissions appear here as members quote, during the window.")
    columns = ("received_at", "member", "kind", "channel", "actor", "file_name")
    more_columns = ("sha256",)
    list_filter = ("received_at", "kind", "channel", "member")
    search_fields = ("member__code", "actor__username", "sha256", "day__date")
    record_pages = {"original": staff.DownloadOriginal}

    def get_queryset(self, request: HttpRequest) -> QuerySet[Submission]:
        return selectors.submissions()

    def offers(self, name: str, record: Submission) -> bool:
        return bool(record.sha256)

    def record_tables(self, request: HttpRequest, record: Submission) -> list[Table]:
        return [Table(QUOTE_COLUMNS, record.quotes.all(), _("It holds no quotes."), _("Quotes"))]

    def on_look(self, request: HttpRequest, record: Any = None) -> None:
        record_look(request, record)


@admin.register(Publication)
class PublicationAdmin(ReadingAdmin):
    empty = _("The first curve is published after the first quote window.")
    columns = (
        Column(_("Date"), lambda p: p.day_id, order_by="day"),
        "version",
        "stage",
        "published_at",
        "spot",
    )
    list_filter = ("stage", "published_at")
    search_fields = ("day__date",)
    record_pages = {"evidence": staff.DownloadEvidence}

    def get_queryset(self, request: HttpRequest) -> QuerySet[Publication]:
        return Publication.objects.defer("evidence", "outcome")

    def record_tables(self, request: HttpRequest, record: Publication) -> list[Table]:
        return [curve_table(record)]
