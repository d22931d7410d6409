from django import forms
from django.utils.translation import gettext_lazy as _

from limits.models import BILATERAL
from setfx.members.forms import MemberField
from setfx.web.forms import AmountField, Form, ReasonField

AT_CLOSE = forms.BooleanField(
    label=_("Take effect at the close"),
    required=False,
    help_text=_("In market hours, this is the only way to change a limit."),
)


class ReasonIfAnyForm(Form):
    reason = ReasonField(required=False)


class ClearingLimitForm(ReasonIfAnyForm):
    counterparty = MemberField(label=_("Member"))
    amount = AmountField(label=_("Daily limit (USD)"))
    at_close = AT_CLOSE


class LimitForm(ClearingLimitForm):
    grantor = MemberField(label=_("Granted by"))
    counterparty = MemberField(label=_("Counterparty"))
    pool = forms.ChoiceField(label=_("Pool"), choices=[(p.value, p.label) for p in BILATERAL])
    field_order = ["grantor", "counterparty", "pool"]


class CutForm(ReasonIfAnyForm):
    grantor = MemberField(label=_("On behalf of"))
    counterparty = MemberField(label=_("Counterparty"))
