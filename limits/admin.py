from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from limits import selectors
from limits.models import Cut, Limit
from limits.views import desk
from setfx.audit.admin import TrackedAdmin
from setfx.core import clock
from setfx.core.roles import user_of


class StateFilter(admin.SimpleListFilter):
    title = _("state")
    parameter_name = "state"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return [("in_force", _("In force")), ("waiting", _("Waiting"))]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        if self.value() in {"in_force", "waiting"}:
            return queryset.filter(**{f"is_{self.value()}": True})
        return queryset


@admin.register(Limit)
class LimitAdmin(TrackedAdmin):
    intro = _("A change is a new row, so every past limit is here too.")
    empty = _("No limit is set, so nobody can trade. Members' risk users set their own.")
    columns = (
        "grantor",
        "counterparty",
        "pool",
        "amount",
        "effective_at",
        desk.STATE,
    )
    list_filter = (StateFilter, "pool", "grantor", "counterparty")
    search_fields = ("grantor__code", "counterparty__code")
    list_pages = {"add": desk.SetLimit, "clearing": desk.SetClearingLimit}
    record_pages = {"withdraw": desk.WithdrawChange}

    def get_queryset(self, request: HttpRequest) -> QuerySet[Limit]:
        return selectors.limit_history(user_of(request), clock.now())

    def offers(self, name: str, record: Any) -> bool:
        return record.is_waiting


@admin.register(Cut)
class CutAdmin(TrackedAdmin):
    empty = _("A cut appears here when a member sets a counterparty to zero.")
    columns = ("at", "member", "counterparty")
    list_select_related = ("member", "counterparty")
    list_filter = ("date", "member")
    search_fields = ("member__code", "counterparty__code")
    list_pages = {"add": desk.CutCounterparty}
