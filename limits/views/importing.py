"""Limits from a spreadsheet: read it, show what would change, then apply all of it or none."""

from functools import cached_property
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.urls import reverse_lazy
from django.utils.translation import gettext_lazy as _

from limits import selectors, services
from limits.files import POOLS, TEMPLATE_HEADER, Grant
from limits.forms import AT_CLOSE, ReasonIfAnyForm
from limits.models import Pool
from limits.questions import about_limits
from setfx.core import clock
from setfx.core.roles import DESK, Role
from setfx.core.tables import Column
from setfx.members.access import own_member
from setfx.members.models import User
from setfx.schedule.days import current_day
from setfx.web import downloads
from setfx.web.importing import CarriedPreview, Preview, ReadPage
from setfx.web.views import Page


def _lines(user: User) -> dict[tuple[str, str], selectors.Line]:
    lines = selectors.lines_of(own_member(user), clock.now())
    return {(line.counterparty.code, line.pool): line for line in lines if line.pool in POOLS}


class LimitsFile(Page):
    """Each limit as it will stand after the close, laid out to be edited and imported."""

    roles = DESK

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        lines = _lines(self.user)
        others = dict.fromkeys(line.counterparty for line in lines.values())
        rows: list[Any] = [
            (m.code, m.name, *(lines[m.code, pool].coming for pool in POOLS)) for m in others
        ]
        return downloads.spreadsheet("cupos", kwargs["kind"], [TEMPLATE_HEADER, *rows])


class Import(ReadPage):
    roles = (Role.RISK,)
    title = _("Import limits")
    intro = _(
        "Start from the file that the Limits page gives, or use your own: a counterparty's code, "
        "and a Spot or Forward column. An empty cell leaves a limit as it is. Of a matrix, only "
        "your own row is read."
    )
    file_label = _("File of limits")
    success_url = reverse_lazy("limits")

    def read(self, content: bytes, name: str, **answers: Any) -> HttpResponse:
        grants, remarks = services.check_file(data=content, actor=self.user)
        hours = current_day(now := clock.now()).market_hours
        must_wait = bool(hours and now in hours)
        return ApplyImport.offer(self.request, grants, remarks, at_close=must_wait)


class ApplyForm(ReasonIfAnyForm):
    at_close = AT_CLOSE


class ApplyImport(CarriedPreview[Grant]):
    roles, title, success_url = Import.roles, Import.title, Import.success_url
    route, read_route = "limits-apply", "limits-import"
    row_type, rows_field = Grant, "grants"
    form_class = ApplyForm

    @cached_property
    def _before(self) -> dict[tuple[str, str], int]:
        return {key: line.coming for key, line in _lines(self.user).items()}

    def facts(self) -> dict[object, object]:
        keys = ((grant.counterparty, grant.pool) for grant in self.rows)
        return {
            f"{code} · {Pool(pool).label}": self._before.get((code, pool)) for code, pool in keys
        }

    def preview(self) -> Preview:
        before, own = self._before, own_member(self.user).code
        new = {(own, grant.counterparty, grant.pool): grant.amount for grant in self.rows}
        columns = [
            Column(_("Counterparty"), lambda grant: grant.counterparty),
            Column(_("Pool"), lambda grant: Pool(grant.pool).label),
            Column(_("Before"), lambda g: before.get((g.counterparty, g.pool)), numeric=True),
            Column(_("After"), lambda grant: grant.amount, numeric=True),
        ]
        return Preview(
            columns, self.rows, about_limits(new, clock.now()), title=_("What would change")
        )

    def apply(self, **answers: Any) -> object:
        if services.set_limits(grants=self.rows, actor=self.user, **answers):
            return _("The changes are filed for the close.")
        return _("The limits are in force.")
