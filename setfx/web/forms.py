"""Fields that read numbers strictly, and the form that every page's form extends."""

import hashlib
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime, time
from typing import Any

from django import forms
from django.core import signing
from django.utils.translation import gettext_lazy as _

from setfx.core import clock
from setfx.core.dates import read_moment
from setfx.core.display import is_english, on_page, show, typed_date
from setfx.core.numbers import read_amount, read_price
from setfx.core.periods import BOGOTA, moment
from setfx.core.refusals import BadInput, Refusal
from setfx.core.text import LONGEST_REASON, one_line
from setfx.core.words import excerpt
from setfx.web.errors import explain

_ISO = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")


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


class DateInput(forms.TextInput):
    """A box for a date in the page's language. A browser's own would use the browser's."""

    template_name = "web/date_input.html"
    sample: date = date(2026, 3, 31)

    def format_value(self, value: Any) -> str | None:
        if isinstance(value, str) and "-" in value:  # from an address, as ISO
            with suppress(ValueError):
                value = type(self.sample).fromisoformat(value)
        if isinstance(value, datetime) and not value.tzinfo:
            value = value.replace(tzinfo=BOGOTA)
        return on_page(value) if value else None

    def get_context(self, name: str, value: Any, attrs: Any) -> dict[str, Any]:
        has_time = isinstance(self.sample, datetime)
        shape = _("dd Mon yyyy") + " hh:mm:ss" * has_time
        own = {"placeholder": shape, "autocomplete": "off", "size": 19 if has_time else 11}
        return super().get_context(name, value, own | (attrs or {})) | {"has_time": has_time}


class DateTimeInput(DateInput):
    sample = datetime(2026, 3, 31, 10, tzinfo=BOGOTA)


def _unreadable(text: str, widget: type[DateInput]) -> forms.ValidationError:
    problem = _("“%(text)s” is no date, or could be two. Write it like %(sample)s.")
    return forms.ValidationError(
        problem % {"text": excerpt(text), "sample": on_page(widget.sample)}
    )


class DateField(forms.DateField):
    widget = DateInput

    def to_python(self, value: Any) -> date | None:
        if not isinstance(value, str):
            return super().to_python(value)
        if not value.strip():
            return None
        try:
            return date.fromisoformat(value) if _ISO.fullmatch(value) else typed_date(value)
        except (BadInput, ValueError):
            raise _unreadable(value, DateInput) from None


class DateTimeField(forms.DateTimeField):
    widget = DateTimeInput
    whole_day = time.min
    """The moment for which a date with no time stands."""

    def to_python(self, value: Any) -> datetime | None:
        if not (isinstance(value, str) and value.strip()):
            return super().to_python(value)
        try:
            if ":" not in value:
                on = date.fromisoformat(value) if _ISO.fullmatch(value) else typed_date(value)
                return moment(on, self.whole_day)
            if not _ISO.match(value):
                return read_moment(value, clock.today(), None if is_english() else "day first")
        except (BadInput, ValueError):
            raise _unreadable(value, DateTimeInput) from None
        return super().to_python(value)


class LastMomentField(DateTimeField):
    """The end of a period. A period given in days includes its last."""

    whole_day = time.max

    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        return {"data-time": "23:59:59"}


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
    """Give what a preview put in a hidden field, for its confirmation to act on."""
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
    questioned: Mapping[str, object] | None = None
    """What its questions are about, if that is not what was typed in it."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if "reason" in self.fields:
            self.fields["reason"] = self.fields.pop("reason")  # always the last question

    @property
    def assent(self) -> str:
        """Give the value of the box that its user ticks to say that it is no slip."""
        return digest(self.questioned or self.cleaned_data)

    def ask_again(self, questions: Sequence[object]) -> None:
        """Go on only if there is nothing to ask, or the box was ticked for just these values."""
        if questions and self.data.get("is_no_slip") != self.assent:
            self.questions = questions
            raise Questioned

    def refuse(self, refusal: Refusal) -> None:
        """Show a service's refusal beside the field that it names."""
        if refusal.faults and all(fault.column in self.fields for fault in refusal.faults):
            explain(refusal)  # which has it logged
            for fault in refusal.faults:
                self.add_error(fault.column, on_page(fault.problem))
            return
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
