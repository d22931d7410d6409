"""What a member can do to a trade after it is registered or made."""

from typing import Any

from django import forms
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from matching.models import Consent
from matching.services import after, registration
from matching.services.clients import POST_TRADE
from matching.views.trades import OfOneTrade, story
from setfx.core import errors
from setfx.core.display import show
from setfx.core.forms import AmountField, Form, ReasonForm
from setfx.core.views import ActionPage


class _Answer(OfOneTrade, ActionPage):
    roles = POST_TRADE

    def get_success_url(self) -> str:
        return reverse("trade", args=[self.subject.code])

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(table=story(self.subject, self.user), **kwargs)


def _said(outcome: after.Outcome, when_done: object) -> object:
    return _("The other member has been asked to agree.") if outcome[1] else when_done


class Confirm(_Answer):
    title = submit = _("Confirm")
    intro = _("Once confirmed, the trade binds you both and uses your limits.")

    def perform(self, **data: Any) -> object:
        registration.confirm_trade(trade=self.subject, actor=self.user)
        return _("The trade is confirmed.")


class Decline(_Answer):
    title = submit = _("Decline")
    intro = _("The other member will see your reason.")
    form_class = ReasonForm
    danger = True

    def perform(self, **data: Any) -> object:
        registration.decline_trade(trade=self.subject, actor=self.user, **data)
        return _("The trade is declined.")


class Clear(_Answer):
    title = submit = Consent.Kind.CLEAR.label
    intro = _("Once you both ask, it uses your clearing limits and gives back the bilateral one.")

    def perform(self, **data: Any) -> object:
        return _said(
            after.move_to_clearing(trade=self.subject, actor=self.user), _("The trade is cleared.")
        )


class Annul(_Answer):
    title = submit = Consent.Kind.ANNUL.label
    intro = _("Between members, you both have to ask in time. Its limit comes back.")
    form_class = ReasonForm
    danger = True

    def perform(self, **data: Any) -> object:
        return _said(
            after.annul_trade(trade=self.subject, actor=self.user, **data),
            _("The trade is annulled."),
        )


class SplitForm(Form):
    amounts = forms.CharField(
        label=_("Amounts (USD), one per line"), widget=forms.Textarea({"rows": 5}), max_length=5000
    )

    def clean_amounts(self) -> list[int]:
        lines = self.cleaned_data["amounts"].splitlines()
        return [AmountField().clean(line) for line in lines if line.strip()]


class Split(_Answer):
    title = submit = Consent.Kind.SPLIT.label
    intro = _(
        "The trade is annulled, and fractions with the same terms, dated today, take its place."
    )
    form_class = SplitForm

    def get_initial(self) -> dict[str, Any]:
        asked = self.subject.consents.filter(kind=Consent.Kind.SPLIT, status=Consent.Status.ASKED)
        return {
            "amounts": "\n".join(show(amount) for request in asked for amount in request.amounts)
        }

    def perform(self, **data: Any) -> object:
        return _said(
            after.split_trade(trade=self.subject, actor=self.user, **data), _("The trade is split.")
        )


class Drop(_Answer):
    title = submit = _("Drop the request")
    danger = True

    def perform(self, **data: Any) -> object:
        if self.kwargs["kind"] not in Consent.Kind.values:
            raise errors.nothing_here()
        after.drop_request(trade=self.subject, kind=self.kwargs["kind"], actor=self.user)
        return _("The request is dropped.")
