from typing import Any

from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from matching.models import Order
from setfx.audit.admin import TrackedPages
from setfx.audit.services import record_look
from setfx.core.roles import user_of
from setfx.core.tables import Badge, Button, Column, Table, Tone
from setfx.interventions import views
from setfx.interventions.kinds import plan_of
from setfx.interventions.models import Intervention
from setfx.interventions.services import approval_refusal

_TONES: dict[str, Tone] = {"proposed": "warn", "approved": "good"}


def _state(it: Intervention) -> Badge:
    return Badge(it.get_status_display(), _TONES.get(it.status, "plain"))


class InterventionPages(TrackedPages):
    model = Intervention
    intro = _("Each overrides an ordinary rule, so it takes two people.")
    empty = _("Interventions, and members' late requests, appear here.")
    columns = (
        Column(_("What"), lambda it: plan_of(it).summary()),
        "proposed_at",
        "proposed_by",
        "reason",
        Column(_("State"), _state),
        "decided_by",
    )
    more_columns = ("decided_at", Column(_("Note"), lambda it: it.note or it.text))
    related = ("proposed_by", "decided_by")
    filter_fields = ("status", "kind", "proposed_at")
    search_fields = ("reason", "trades")
    list_pages = {
        "annul": views.ProposeAnnulment,
        "extend": views.ProposeExtension,
        "void": views.ProposeVoiding,
    }
    record_pages = {"approve": views.Approve, "reject": views.Reject, "withdraw": views.Withdraw}

    def pages_offered(self, request: HttpRequest, record: Intervention) -> dict[str, Any]:
        if record.status != Intervention.Status.PROPOSED:
            return {}
        user = user_of(request)
        names = ["reject"] if approval_refusal(record, user) else ["approve", "reject"]
        names = ["withdraw"] if record.proposed_by == user else names
        return {name: self.record_pages[name] for name in names}

    def operator_links(self, record: Intervention) -> list[Button]:
        is_waiting = record.status == Intervention.Status.PROPOSED
        if not (is_waiting and record.order and record.order.status in Order.LIVE):
            return []
        url = reverse("admin:matching_order_cancel", args=[record.order_id])
        return [Button(_("Cancel the rest of the order now"), url, "danger")]

    def record_tables(self, request: HttpRequest, record: Any) -> list[Table]:
        if record.kind == Intervention.Kind.VOID_WINDOW:
            record_look(request, record)  # it shows who did not quote
        return [*views.preview(request, plan_of(record)), *super().record_tables(request, record)]
