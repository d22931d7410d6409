from collections.abc import Sequence
from dataclasses import Field, fields
from typing import Any

from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from reports.surveillance import selectors, services
from reports.surveillance.detectors.thresholds import Thresholds
from reports.surveillance.models import detector_of
from setfx.core.refusals import nothing_here
from setfx.core.roles import OPERATORS, SUPERVISORS
from setfx.core.tables import Button, Column
from setfx.web.actions import ActionPage
from setfx.web.forms import AmountField, PriceField, ReasonForm
from setfx.web.views import ComputedListPage

_FIELDS = {field.name: field for field in fields(Thresholds)}


class ThresholdList(ComputedListPage):
    roles = SUPERVISORS
    title = _("Thresholds")
    intro = _(
        "What each detector takes for suspicious. Operators set these; members never see them."
    )
    columns = [
        Column(_("Detector"), lambda row: detector_of(row[0].name)),
        Column(_("Meaning"), lambda row: _(row[0].metadata["meaning"])),
        Column(_("Value"), lambda row: row[1], numeric=True),
        Column(_("Default"), lambda row: row[0].default, numeric=True),
    ]

    def items(self) -> list[tuple[Field[Any], object]]:
        return [(_FIELDS[name], value) for name, value in vars(selectors.thresholds()).items()]

    def row_buttons(self, row: Any) -> Sequence[Button]:
        edit = Button(_("Edit"), reverse("threshold", args=[row[0].name]))
        return [edit] if self.user.has_role(*OPERATORS) else []


class SetThreshold(ActionPage):
    roles = OPERATORS
    title = _("Set a threshold")
    intro = _("It applies to all of today from the next run on. Alerts already raised stay.")
    success_url = reverse_lazy("thresholds")

    @property
    def field(self) -> Field[Any]:
        if self.kwargs["threshold"] not in _FIELDS:
            raise nothing_here()
        return _FIELDS[self.kwargs["threshold"]]

    @property
    def subject(self) -> object:
        return detector_of(self.field.name)

    def get_form(self, form_class: Any = None) -> ReasonForm:
        form, name = ReasonForm(**self.get_form_kwargs()), self.field.name
        kind = AmountField if isinstance(self.field.default, int) else PriceField
        value = kind(
            label=_(self.field.metadata["meaning"]), initial=getattr(selectors.thresholds(), name)
        )
        form.fields = {name: value, **form.fields}
        return form

    def perform(self, **data: Any) -> object:
        services.set_thresholds(reason=data.pop("reason"), values=data, actor=self.user)
        return _("Surveillance threshold set")
