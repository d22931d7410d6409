"""Members, their people, limits and parameters, as they stood at any moment."""

from datetime import datetime, timedelta
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from limits.models import BILATERAL
from limits.parameters import LOT
from limits.views.matrix import matrix
from setfx.audit.selectors import as_it_stood
from setfx.audit.services import record_look
from setfx.circulars.law import Law, values_on
from setfx.circulars.views.regulation import Parameters
from setfx.core import clock
from setfx.core.periods import date_of
from setfx.core.roles import COMPLIANCE
from setfx.core.tables import Table, resolve
from setfx.members.models import SYSTEM, Member, User
from setfx.members.views.columns import NIT
from setfx.web.forms import DateTimeField, Form
from setfx.web.views import Page

_IN_MATRIX = ("code", "name", "modules", "is_suspended")


class MomentForm(Form):
    at = DateTimeField(label=_("Moment"), required=False)
    what = forms.ChoiceField(
        label=_("Show"),
        required=False,
        choices=[
            ("members", _("Members and people")),
            ("spot", _("Limits: Spot and clearing")),
            ("forward", _("Limits: forward")),
            ("parameters", _("Parameters")),
        ],
    )
    member = forms.ModelChoiceField(
        Member.objects.all(), label=_("Member"), required=False, empty_label=_("All")
    )

    def clean_at(self) -> datetime | None:
        if (at := self.cleaned_data["at"]) and at > clock.now():
            raise forms.ValidationError(_("That time has not come yet."))
        return at


class AsOf(Page):
    roles = COMPLIANCE
    template_name = "reports/as_of.html"
    title = _("As things stood")
    intro = _("At the end of any second, read back from the history.")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        form = MomentForm(self.request.GET)
        if not form.is_valid():
            return super().get_context_data(form=form)
        asked = form.cleaned_data | {"at": form.cleaned_data["at"] or clock.now()}
        at = asked["at"].replace(microsecond=0) + timedelta(seconds=1, microseconds=-1)
        if asked["what"] == "forward":
            record_look(self.request)  # a pair's use shows that its quotes crossed
        found = self._find(at, asked["what"], asked["member"])
        return super().get_context_data(form=MomentForm(initial=asked), **found)

    def _find(self, at: datetime, what: str, member: Member | None) -> dict[str, Any]:
        if what == "parameters":
            law = Law(c for c in Law().circulars if c.entered_at and c.entered_at <= at)
            return {"tables": [Table(Parameters.columns, law.settings_on(date_of(at)))]}
        members = as_it_stood(Member, at).order_by("code")
        if what in BILATERAL:
            active = [
                Member(**state) for state in members.filter(is_active=True).values(*_IN_MATRIX)
            ]
            return matrix(what, at, active, LOT.of(values_on(date_of(at))))
        users = as_it_stood(User, at).exclude(username=SYSTEM).select_related("member")
        users = users.filter(member=member).order_by("username")
        terms = resolve(
            Member, ["code", "name", NIT, "kind", "modules", "is_active", "is_suspended"]
        )
        people = resolve(User, ["username", "name", "email", "roles", "is_active"])
        nobody, whose = _("There was none at that moment."), member or _("Staff")
        return {
            "tables": [
                Table(
                    terms, members.filter(id=member.pk) if member else members, nobody, _("Members")
                ),
                Table(people, users, nobody, f"{_('Users')} · {whose}"),
            ]
        }
