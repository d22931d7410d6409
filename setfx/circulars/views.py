from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from django import forms
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from setfx.circulars import selectors, services
from setfx.circulars.registry import PARAMETERS
from setfx.core import clock
from setfx.core.display import show
from setfx.core.forms import DateField, Form
from setfx.core.refusals import BadInput
from setfx.core.roles import EVERYONE, OPERATORS
from setfx.core.tables import Button, Column, Table
from setfx.core.views import ActionPage, Page


def shown(name: str, text: str) -> str:
    value = PARAMETERS[name].read(text)
    return show(value) if isinstance(value, int | Decimal) else text


def _coming(setting: selectors.Setting) -> str:
    return "; ".join(f"{c.effective_on}: {shown(c.name, c.value)}" for c in setting.coming)


class Parameters(Page):
    roles = EVERYONE
    template_name = "core/tables.html"
    title = _("Parameters")
    intro = _("The values that the venue runs on today. Only a circular changes one.")

    def buttons(self) -> Sequence[Button]:
        change = Button(ChangeParameters.title, reverse("admin:circulars_parametervalue_add"))
        return [change] if self.user.has_role(*OPERATORS) else []

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        columns = [
            Column(_("Parameter"), lambda s: s.parameter.name),
            Column(_("Meaning"), lambda s: s.parameter.meaning),
            Column(_("Value"), lambda s: shown(s.parameter.name, s.value), numeric=True),
            Column(_("Set by"), lambda s: s.set_by.circular if s.set_by else _("Default")),
            Column(_("To come"), _coming),
        ]
        return super().get_context_data(
            tables=[Table(columns, selectors.settings_on(clock.today()))]
        )


class ParametersForm(Form):
    circular = forms.CharField(label=_("Circular that orders it"), max_length=200)
    effective_on = DateField(label=_("In force from"))

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name, text in selectors.values_on(clock.today()).items():
            self.fields[name] = forms.CharField(
                label=name,
                help_text=str(PARAMETERS[name].meaning),
                required=False,
                widget=forms.TextInput({"placeholder": shown(name, text)}),
            )


class ChangeParameters(ActionPage):
    roles = OPERATORS
    title = _("Schedule a change")
    intro = _("Fill in only the parameters that change. Today's values are shown in grey.")
    form_class = ParametersForm
    success_url = reverse_lazy("parameters")

    def perform(self, **data: Any) -> object:
        values = {name: data[name] for name in PARAMETERS if data[name]}
        if not values:
            raise BadInput("no_change", _("Give at least one new value."))
        services.set_parameters(
            values=values,
            effective_on=data["effective_on"],
            circular=data["circular"],
            actor=self.user,
        )
        return _("The change is scheduled.")
