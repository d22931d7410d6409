from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from reports.models import FlatFile, FlatFileFormat
from reports.views import delivery
from setfx.audit.admin import TrackedPages
from setfx.web.records import RecordPages


class FlatFilePages(RecordPages):
    model = FlatFile
    intro = delivery.FlatFiles.intro
    empty = _("The first files are sealed at the end of the first business day.")
    columns = ("day", "member", "records", "sealed_at", "sha256")
    filter_fields = ("member",)
    search_fields = ("member__code", *delivery.FlatFiles.search_fields)
    record_pages = {"download": delivery.DownloadSealed}

    def rows(self, request: HttpRequest) -> QuerySet[FlatFile]:
        return FlatFile.objects.select_related("day", "member").defer("gzipped")


class FlatFileFormatPages(TrackedPages):
    model = FlatFileFormat
    empty = _("Every member has the usual format.")
    columns = ("member", "flags")
    related = ("member",)
    search_fields = ("member__code",)
