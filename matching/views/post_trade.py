"""What a member can do to a trade after it is registered or made."""

from functools import cached_property
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from matching.lifecycle import clearing, consents, mending, splitting
from matching.lifecycle.deadlines import last_moment_to_mend
from matching.lifecycle.terms import in_words
from matching.models import Consent, Trade
from matching.questions import about_trade
from matching.selectors.business import awaiting_confirmation
from matching.services import registration
from matching.services.clients import POST_TRADE
from matching.views.columns import own_trade
from matching.views.story import story
from matching.views.trades import LATE_TITLES, OfOneTrade, lateness
from setfx.core import clock
from setfx.core.display import on_page, show
from setfx.core.refusals import nothing_here
from setfx.members.access import own_member
from setfx.web.actions import ActionPage, BulkPage
from setfx.web.forms import AmountField, Form, ReasonForm


class AnswerPage(OfOneTrade, ActionPage):
    roles = POST_TRADE
    kind = ""
    """The kind of request that it makes or agrees to, if any."""

    def facts(self) -> dict[object, object]:
        """Give the other side's request, since sending the form agrees to it while it stands."""
        if not self.kind:
            return {}
        asked = consents.open_request(self.subject, self.kind)
        terms: object = _("none is waiting, so sending this would ask in your own name")
        if asked and asked.member != self.user.member:
            terms = in_words(asked) if asked.terms else asked.amounts or asked.get_kind_display()
        return {_("The other party's request"): terms}

    @cached_property
    def is_late(self) -> bool:
        return clock.received() >= last_moment_to_mend(self.subject)

    def get_success_url(self) -> str:
        return reverse("trade", args=[self.subject.code])

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(table=story(self.subject, self.user), **kwargs)

    def said(self, outcome: consents.Outcome, when_done: object) -> object:
        if not outcome.is_waiting:
            return when_done
        if self.subject.consents.filter(status=Consent.Status.ASKED).latest("id").agreed_at:
            return _("It is past its time, so an operator has been asked to approve it.")
        return _("The other member has been asked to agree.")


class Confirm(AnswerPage):
    title = submit = _("Confirm")
    intro = _("Once confirmed, the trade binds you both and uses your limits.")

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        form = Form({})  # there is nothing to fill in, so its questions can be put at once
        form.questions = about_trade(self.subject) if form.is_valid() else ()
        return self.render_to_response(self.get_context_data(form=form))

    def perform(self, **data: Any) -> object:
        if self.subject.state == Trade.State.UNCONFIRMED:
            self.form.ask_again(about_trade(self.subject))
        registration.confirm_trade(trade=self.subject, actor=self.user)
        return _("The trade is confirmed.")


class ConfirmSeveral(BulkPage):
    roles = POST_TRADE
    title = submit = _("Confirm the chosen trades")
    intro = Confirm.intro
    done = _("Trades confirmed: %(count)s.")
    success_url = reverse_lazy("inbox")

    def rows(self) -> QuerySet[Trade]:
        return awaiting_confirmation(self.user, clock.today())

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        self.columns = own_trade(own_member(self.user))
        return super().get_context_data(**kwargs)

    def perform(self, **data: Any) -> object:
        questions = ((trade, doubt) for trade in self.chosen for doubt in about_trade(trade))
        self.form.ask_again([f"{trade}: {on_page(doubt)}" for trade, doubt in questions])
        return super().perform(**data)

    def act_on(self, row: Trade, **data: Any) -> object:
        return registration.confirm_trade(trade=row, actor=self.user)


class Decline(AnswerPage):
    title = submit = _("Decline")
    intro = _("The other member will see your reason.")
    form_class = ReasonForm
    danger = True

    def perform(self, **data: Any) -> object:
        registration.decline_trade(trade=self.subject, actor=self.user, **data)
        return _("The trade is declined.")


class Clear(AnswerPage):
    kind = Consent.Kind.CLEAR
    title = submit = Consent.Kind.CLEAR.label
    intro = _("Once you both ask, it uses your clearing limits and gives back the bilateral one.")

    def perform(self, **data: Any) -> object:
        return self.said(
            clearing.move_to_clearing(trade=self.subject, actor=self.user),
            _("The trade is cleared."),
        )


class AnnulForm(ReasonForm):
    late = forms.BooleanField(widget=forms.HiddenInput, required=False)


class Annul(AnswerPage):
    kind = Consent.Kind.ANNUL
    title = submit = Consent.Kind.ANNUL.label
    intro = _("Between members, you both have to ask in time. Its limit comes back.")
    form_class = AnnulForm
    danger = True

    def get_initial(self) -> dict[str, Any]:
        return {"late": self.is_late}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        if not self.is_late:
            return super().get_context_data(**kwargs)
        if form := kwargs.get("form"):  # it has now been told, so sending it again asks late
            form.data = {**form.data.dict(), "late": True}
        self.submit = LATE_TITLES["annul"]
        return super().get_context_data(title=self.submit, intro=lateness(self.subject), **kwargs)

    def perform(self, **data: Any) -> object:
        return self.said(
            mending.annul_trade(trade=self.subject, actor=self.user, **data),
            _("The trade is annulled."),
        )


class SplitForm(Form):
    amounts = forms.CharField(
        label=_("Amounts (USD), one per line"), widget=forms.Textarea({"rows": 5}), max_length=5000
    )

    def clean_amounts(self) -> list[int]:
        lines = self.cleaned_data["amounts"].splitlines()
        return [AmountField().clean(line) for line in lines if line.strip()]


class Split(AnswerPage):
    kind = Consent.Kind.SPLIT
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
        return self.said(
            splitting.split_trade(trade=self.subject, actor=self.user, **data),
            _("The trade is split."),
        )


class Drop(AnswerPage):
    title = submit = _("Drop the request")
    danger = True

    def perform(self, **data: Any) -> object:
        if self.kwargs["kind"] not in Consent.Kind.values:
            raise nothing_here()
        consents.drop_request(trade=self.subject, kind=self.kwargs["kind"], actor=self.user)
        return _("The request is dropped.")
