"""A member's page, with a tab for each part of its record; and the page for its dossier."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from functools import cached_property
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Q, QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from matching.models import Order, Trade
from reports.surveillance.models import Alert
from setfx.audit.services import record_look
from setfx.circulars.selectors import to_acknowledge
from setfx.core import clock
from setfx.core.display import on_page
from setfx.core.refusals import backwards_dates, nothing_here, wrong_role
from setfx.core.roles import COMPLIANCE, SUPERVISORS, Role
from setfx.core.tables import Button, Table, resolve
from setfx.fx.business_days import ONE_DAY
from setfx.members.forms import MemberField
from setfx.members.models import Member
from setfx.portal.member import dossier
from setfx.portal.member.sections import SECTIONS, Asked
from setfx.portal.menu import Entry
from setfx.web import downloads
from setfx.web.forms import DateField, Form
from setfx.web.records import REGISTRY
from setfx.web.sorting import first_rows
from setfx.web.views import Page

ROWS_ON_SCREEN = 200


class PeriodForm(Form):
    since = DateField(label=_("From"))
    until = DateField(label=_("To"))

    def clean_until(self) -> date:
        if (until := self.cleaned_data["until"]) < self.cleaned_data.get("since", until):
            raise ValidationError(on_page(backwards_dates().message))
        return until


class DossierForm(PeriodForm):
    member = MemberField(label=_("Member"), even_inactive=True)
    field_order = ["member"]


def usual_period() -> dict[str, str]:
    """Give last month and this one so far."""
    today = clock.today()
    return {"since": str((today.replace(day=1) - ONE_DAY).replace(day=1)), "until": str(today)}


class MemberPage(Page):
    roles = SUPERVISORS
    template_name = "portal/member.html"

    @cached_property
    def member(self) -> Member:
        key = "pk" if "pk" in self.kwargs else "code"
        return get_object_or_404(Member, **{key: self.kwargs[key]})

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        name = kwargs.get("section", "standing")
        if name not in SECTIONS:
            raise nothing_here()
        if not self.user.has_role(*(section := SECTIONS[name]).roles):
            raise wrong_role()
        form, tables = PeriodForm(usual_period() | request.GET.dict()), []
        if form.is_valid():
            if section.is_a_look:
                record_look(request, self.member)
            kind = request.GET.get("export")
            asked = Asked(request, self.member, **form.cleaned_data, is_whole=bool(kind))
            tables = [table for _name, table in section.tables(asked)]
            if kind:
                sheets = [(str(t.title), downloads.cells(_streamed(t))) for t in tables]
                return downloads.workbook(f"{self.member}-{name}", kind, sheets)
        sort = request.GET.get("sort", "")
        shown = [first_rows(t, ROWS_ON_SCREEN, None if n else sort) for n, t in enumerate(tables)]
        context = self.get_context_data(
            title=self.member.title,
            record=self.member,
            columns=resolve(Member, REGISTRY[Member].columns[2:]),
            tabs=self._tabs(name),
            counts=self._counts() if name == "standing" else (),
            form=form if section.is_dated else None,
            tables=[table for table, _is_cut in shown],
            cut_at=ROWS_ON_SCREEN * any(is_cut for _table, is_cut in shown),
        )
        return self.render_to_response(context, status=400 if form.errors else 200)

    def buttons(self) -> Sequence[Button]:
        if not self.user.has_role(Role.COMPLIANCE):
            offered = REGISTRY[Member].pages_offered(self.request, self.member)
            return REGISTRY[Member].buttons(self.request, offered, self.member.pk)
        query = {"member": self.member.code}
        return [
            Button(_("Dossier"), reverse("dossier", query=query), "primary"),
            Button(_("Open a case"), reverse("case-open", query=query)),
        ]

    def _address(self, section: str) -> str:
        return reverse("member", args=[self.member.code, section])

    def _tabs(self, current: str) -> list[Entry]:
        return [
            Entry(section.title, "", self._address(name), name == current)
            for name, section in SECTIONS.items()
            if self.user.has_role(*section.roles)
        ]

    def _counts(self) -> list[tuple[object, int, str]]:
        """Count only what says nothing of its quotes, so that the overview is no look."""
        member, today = self.member, clock.today()
        trades = Trade.objects.filter(Q(buyer=member) | Q(seller=member), day=today)
        counted: dict[str, tuple[object, QuerySet[Any]]] = {
            "people": (_("Active users"), member.users.filter(is_active=True)),
            "orders": (_("Orders today"), Order.objects.filter(member=member, day=today)),
            "trades": (_("Trades on screen today"), trades.exclude(book="")),
            "acknowledgements": (_("To acknowledge"), to_acknowledge(member)),
        }
        if self.user.has_role(Role.COMPLIANCE):
            alerts = Alert.objects.filter(members__contains=[member.code], status=Alert.Status.OPEN)
            counted["alerts"] = _("Alerts to review"), alerts
        return [(label, rows.count(), self._address(n)) for n, (label, rows) in counted.items()]


def _streamed(table: Table) -> Table:
    rows = table.rows
    return replace(table, rows=rows.iterator(2000)) if isinstance(rows, QuerySet) else table


class Dossier(Page):
    roles = COMPLIANCE
    template_name = "portal/dossier.html"
    title = _("Dossier")
    intro = _(
        "Everything about one member in a period, as one ZIP: its people, limits, orders, trades, "
        "positions, quotes, acknowledgements, alerts and audit trail, with a hash of each file."
    )

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        given = usual_period() | request.GET.dict()
        form = DossierForm(given) if "export" in given else DossierForm(initial=given)
        if form.is_valid():
            return dossier.download(request, **form.cleaned_data)
        context = self.get_context_data(dossier_form=form)
        return self.render_to_response(context, status=400 if form.errors else 200)
