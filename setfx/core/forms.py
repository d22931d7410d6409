"""Fields that read numbers strictly, and the form that every page's form extends."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from django import forms
from django.core import signing
from django.utils.translation import gettext_lazy as _

from setfx.core.display import show
from setfx.core.errors import explain
from setfx.core.numbers import read_amount, read_price
from setfx.core.refusals import BadInput, Refusal
from setfx.core.text import LONGEST_REASON, one_line


class _NumberField(forms.CharField):
    read: Callable[[str], object]

    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        return {"inputmode": "decimal", "autocomplete": "off"}

    def prepare_value(self, value: object) -> object:
        return value if value is None or isinstance(value, str) else show(value)

    def clean(self, value: Any) -> Any:
        text = super().clean(value)
        try:
            return self.read(text) if text else None
        except BadInput as refusal:
            raise forms.ValidationError(show(refusal.message)) from None


class PriceField(_NumberField):
    read = staticmethod(read_price)


class AmountField(_NumberField):
    read = staticmethod(read_amount)


class DateField(forms.DateField):
    widget = forms.DateInput(format="%Y-%m-%d", attrs={"type": "date"})

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(input_formats=["%Y-%m-%d"], **kwargs)


class DateTimeField(forms.DateTimeField):
    widget = forms.DateTimeInput({"type": "datetime-local", "step": 1}, "%Y-%m-%dT%H:%M:%S")


class TimeField(forms.TimeField):
    widget = forms.TimeInput({"type": "time", "step": 1}, "%H:%M:%S")


class LineField(forms.CharField):
    """A name, an id or a reason: see `one_line`."""

    def to_python(self, value: Any) -> str:
        try:
            return one_line(super().to_python(value) or "", self.max_length or LONGEST_REASON)
        except BadInput as refusal:
            raise forms.ValidationError(show(refusal.message)) from None


class ReasonField(LineField):
    def __init__(self, **kwargs: Any) -> None:
        usual = {"label": _("Reason"), "help_text": _("It is kept in the audit trail.")}
        super().__init__(max_length=LONGEST_REASON, **usual | kwargs)


def unsign(text: str, salt: str) -> Any:
    """What a preview put in a hidden field, for its confirmation to act on."""
    try:
        return signing.loads(text, salt=salt)
    except signing.BadSignature:
        raise BadInput(
            "invalid", _("The form is incomplete. Reload the page and try again.")
        ) from None


def digest(values: Mapping[str, object]) -> str:
    """Sum up what was typed in a form, so that an answer about it holds for nothing else."""
    return hashlib.sha256(repr(sorted((k, str(v)) for k, v in values.items())).encode()).hexdigest()


class Questioned(Exception):
    """What was sent looks like a slip. The form comes back with its questions."""


class Form(forms.Form):
    questions: Sequence[object] = ()

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if "reason" in self.fields:
            self.fields["reason"] = self.fields.pop("reason")  # always the last question

    @property
    def assent(self) -> str:
        """The value of the box that its user ticks to say that it is no slip."""
        return digest(self.cleaned_data)

    def ask_again(self, questions: Sequence[object]) -> None:
        """Go on only if there is nothing to ask, or the box was ticked for just these values."""
        if questions and self.data.get("is_no_slip") != self.assent:
            self.questions = questions
            raise Questioned

    def refuse(self, refusal: Refusal) -> None:
        """Show a service's refusal beside the field that it names."""
        name = refusal.field or ""
        shown = name in self.fields and not self[name].is_hidden
        for line in explain(refusal):
            self.add_error(name if shown else None, line)


class ReasonForm(Form):
    reason = ReasonField()


class EditForm(ReasonForm):
    """For a tracked record, which is deactivated and never deleted."""

    version = forms.IntegerField(widget=forms.HiddenInput)
    is_active = forms.BooleanField(label=_("Active"), required=False)
