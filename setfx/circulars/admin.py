from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from setfx.audit.admin import TrackedAdmin
from setfx.circulars.models import ParameterValue
from setfx.circulars.views import ChangeParameters


@admin.register(ParameterValue)
class ParameterValueAdmin(TrackedAdmin):
    empty = _("Every parameter has its default. An operator can schedule a change.")
    columns = ("name", "value", "effective_on", "circular")
    list_filter = ("name",)
    search_fields = ("name", "circular")
    list_pages = {"add": ChangeParameters}
