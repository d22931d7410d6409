from typing import Any

from django.contrib import admin
from django.db.models import Q, QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from limits import views
from limits.models import Cut, Limit
from setfx.audit.admin import TrackedAdmin
from setfx.core import clock
from setfx.core.tables import Badge, Column


def _state(limit: Any) -> Badge:
    if limit.dropped:
        return Badge(limit.get_dropped_display())
    if limit.is_waiting:
        return Badge(_("Waiting"), "warn")
    return Badge(_("In force"), "good") if limit.is_in_force else Badge(_("Superseded"))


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
        Column(_("State"), _state),
    )
    list_filter = (StateFilter, "pool", "grantor", "counterparty")
    search_fields = ("grantor__code", "counterparty__code")
    list_pages = {"add": views.SetLimit, "clearing": views.SetClearingLimit}
    record_pages = {"withdraw": views.WithdrawChange}

    def get_queryset(self, request: HttpRequest) -> QuerySet[Limit]:
        now = clock.now()
        return Limit.objects.select_related("grantor", "counterparty").annotate(
            is_in_force=Q(pk__in=Limit.objects.in_force(now).values("pk")),
            is_waiting=Q(pk__in=Limit.objects.waiting(now).values("pk")),
        )

    def offers(self, name: str, record: Any) -> bool:
        return record.is_waiting


@admin.register(Cut)
class CutAdmin(TrackedAdmin):
    empty = _("A cut appears here when a member sets a counterparty to zero.")
    columns = ("at", "member", "counterparty")
    list_select_related = ("member", "counterparty")
    list_filter = ("date", "member")
    search_fields = ("member__code", "counterparty__code")
    list_pages = {"add": views.CutCounterparty}
