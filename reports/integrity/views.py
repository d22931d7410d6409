from datetime import date
from typing import Any

from django import forms
from django.urls import reverse_lazy
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

from reports.integrity import services
from reports.integrity.models import Verification
from setfx.audit.models import Seal
from setfx.core.roles import SUPERVISORS, Role
from setfx.core.tables import Badge, Column, Meter, Table, resolve
from setfx.core.words import Message
from setfx.notices.services import people
from setfx.web.actions import ActionPage
from setfx.web.forms import Form


def result(run: Verification) -> object:
    if run.finished_at is None:
        return Meter(run.done, run.total)
    return Badge(_("Faults found"), "bad") if run.faults else Badge(_("All agrees"), "good")


def _scope(run: Verification) -> object:
    if run.older_to is None:
        return run.finished_at and _("Everything")
    first = None if run.older_from == date.min else run.older_from
    text = (
        _("The new days, and %(first)s to %(last)s")
        if first
        else _("The new days, and all to %(last)s")
    )
    return Message(text, first=first, last=run.older_to)


_SCOPE = Column(_("Checked"), _scope)


class SealForm(Form):
    seal = forms.CharField(
        label=_("A seal that you kept, if any"),
        help_text=_("Paste a day's e-mail, or just its seal. Only that shows a rewritten chain."),
        widget=forms.Textarea({"rows": 2}),
        required=False,
        max_length=20_000,
    )


class Verify(ActionPage):
    roles = SUPERVISORS
    template_name = "reports/verification.html"
    live_template = "reports/verification_live.html"
    title = _("Verification")
    submit = _("Verify now")
    intro = _(
        "Checks every sealed row against the hash chain, and runs every journal and curve again. "
        "Each evening it runs by itself, on the new days and on twenty older ones in turn."
    )
    form_class = SealForm
    success_url = reverse_lazy("verification")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        runs = list(Verification.objects.select_related("asked_by")[:10])
        copies = Column(_("Against seals"), lambda run: [str(n) for n, _hash in run.copies])
        columns = resolve(
            Verification, ["asked_at", "asked_by", _SCOPE, copies, Column(_("Result"), result)]
        )
        tables = [Table(columns, runs, _("Nothing has been verified yet."), _("Latest runs"))]
        if (last := next((run for run in runs if run.finished_at), None)) and last.faults:
            fault = Column(_("Fault"), lambda texts: texts[get_language()])
            tables.insert(0, Table([fault], last.faults, title=_("What the last run found")))
        closing = Seal.objects.exclude(closes=None).order_by("-closes")[:5]
        columns = resolve(Seal, ["closes", "at", Column(_("Seal"), str)])
        tables.append(
            Table(columns, closing, _("No day has been sealed yet."), _("Latest days' seals"))
        )
        is_mailed = people(None, Role.COMPLIANCE).exclude(email="").exists()
        return super().get_context_data(tables=tables, is_mailed=is_mailed, **kwargs)

    def perform(self, **data: Any) -> object:
        services.ask_verification(actor=self.user, **data)
        return _("The verification has started.")
