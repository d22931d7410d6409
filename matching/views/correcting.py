"""Asking for a trade's correction, with its terms as they are and as they should be."""

from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _

from matching.lifecycle import mending
from matching.lifecycle.consents import open_request
from matching.lifecycle.deadlines import bar_to_correcting
from matching.lifecycle.terms import Changes, corrected
from matching.models import Consent, Side, Trade
from matching.products import PRODUCTS
from matching.views.post_trade import AnswerPage
from matching.views.trades import LATE_TITLES, lateness
from setfx.core.refusals import Refusal
from setfx.members.access import own_member
from setfx.web.forms import AmountField, DateField, PriceField, ReasonForm


class CorrectionForm(ReasonForm):
    product = forms.ChoiceField(label=_("Product"), choices=Trade.Product.choices)
    side = forms.ChoiceField(label=_("Our side"), choices=Side.choices)
    amount = AmountField(label=_("Amount (USD)"))
    price = PriceField(label=_("Price"))
    maturity = DateField(label=_("Value date"))
    points = PriceField(label=_("Forward points"), required=False)
    near_date = DateField(label=_("Near leg's date"), required=False)
    near_price = PriceField(label=_("Near leg's price"), required=False)


class Correct(AnswerPage):
    template_name = "matching/correct.html"
    kind = Consent.Kind.CORRECT
    title = submit = Consent.Kind.CORRECT.label
    intro = _(
        "The trade is annulled, and one with the right terms takes its place, on the same day and "
        "at the same time. Between members, you both have to ask for the same terms."
    )
    form_class = CorrectionForm

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if bar := bar_to_correcting(self.subject):
            raise Refusal("cannot_correct", bar)
        return super().get(request)

    def get_initial(self) -> dict[str, Any]:
        """Start from what has been asked for, if anything has."""
        asked = open_request(self.subject, Consent.Kind.CORRECT)
        if asked is None:
            return self._values(self.subject)
        return self._values(corrected(self.subject, asked.terms)) | {"reason": asked.reason}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        if self.is_late:
            self.submit = LATE_TITLES["correct"]
            kwargs |= {"title": self.submit, "note": lateness(self.subject)}
        asked = open_request(self.subject, Consent.Kind.CORRECT)
        if asked and asked.member != self.user.member:
            self.submit = _("Agree to these terms")
        context = super().get_context_data(**kwargs)
        form, values = context["form"], self._values(self.subject)
        in_words = values | {
            "product": self.subject.get_product_display(),
            "side": Side(values["side"]).label,
        }
        context["terms"] = [
            (form[name], in_words[name], form.initial[name] != value)
            for name, value in values.items()
        ]
        return context

    def perform(self, **data: Any) -> object:
        reason, trade, old = data.pop("reason"), self.subject, self._values(self.subject)
        given = {name: value for name, value in data.items() if value != old[name]}
        rules = PRODUCTS[data["product"]]
        if "product" in given and data["product"] != Trade.Product.SPOT:
            given["maturity"] = data["maturity"]  # as the form shows it, changed or not
        if "points" in given and data["points"] is None and rules.has_points:
            given["has_no_points"] = True
        changes = Changes(**given)
        self.form.ask_again(mending.questions_about(trade, changes, self.user))
        outcome = mending.correct_trade(
            trade=trade, changes=changes, actor=self.user, reason=reason
        )
        done = _("The trade is corrected. %(code)s takes its place.")
        return self.said(outcome, done % {"code": outcome.trade.replaced_by})

    def _values(self, trade: Trade) -> dict[str, Any]:
        own = {"side": trade.side_of(own_member(self.user)), "maturity": trade.value_date}
        names = [name for name in CorrectionForm.base_fields if name != "reason"]
        return {name: own[name] if name in own else getattr(trade, name) for name in names}
