from django.http import HttpRequest

from setfx.audit.models import Tracked
from setfx.audit.views import history_table
from setfx.core.tables import Table
from setfx.web.records import RecordPages


class TrackedPages(RecordPages):
    """Shows a record's history on its page, so to just those who may see the record."""

    def record_tables(self, request: HttpRequest, record: Tracked) -> list[Table]:
        return [history_table(record)]
