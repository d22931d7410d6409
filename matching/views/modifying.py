"""Asking to modify or terminate trades, one by one or from a file."""

from datetime import datetime
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.urls import reverse_lazy
from django.utils.translation import gettext_lazy as _

from matching.change_files import CHANGES
from matching.lifecycle import modifying
from matching.lifecycle.consents import open_request
from matching.lifecycle.modifying import Change
from matching.lifecycle.terms import in_words
from matching.models import Consent, Termination, Trade
from matching.questions import about_change
from matching.services import files
from matching.services.clients import POST_TRADE
from matching.views.post_trade import AnswerPage
from matching.views.story import requests_on
from setfx.core import clock
from setfx.core.tables import Column
from setfx.core.words import Message
from setfx.members.models import User
from setfx.web import downloads
from setfx.web.forms import AmountField, DateField, PriceField, ReasonForm
from setfx.web.importing import CarriedPreview, Preview, ReadPage
from setfx.web.views import Page


class ModificationForm(ReasonForm):
    maturity = DateField(label=_("Maturity"))
    price = PriceField(label=_("Price"))


class TerminationForm(ReasonForm):
    price = PriceField(label=_("Termination price"))
    amount = AmountField(label=_("Amount to terminate (USD)"))


def _questions(request: Consent, change: Change, user: User, now: datetime) -> list[Message]:
    """Question a change's terms, and show what a termination pays before it binds."""
    trade = request.trade
    questions = about_change(trade, change.price, now, change.maturity)
    if change.kind != Consent.Kind.TERMINATE or change.price is None:
        return questions
    end = Termination(trade=trade, at=now, price=change.price, amount=request.terms["amount"])
    ours = end.owed_to_buyer if trade.buyer == user.member else -end.owed_to_buyer
    text = _(
        "Ending USD %(amount)s of %(code)s, you receive COP %(pesos)s on %(date)s. "
        "It can't be undone."
    )
    if ours < 0:
        text = _(
            "Ending USD %(amount)s of %(code)s, you pay COP %(pesos)s on %(date)s. "
            "It can't be undone."
        )
    told = {"amount": end.amount, "code": trade.code, "pesos": abs(ours), "date": end.due_on}
    return [*questions, Message(text, **told)]


class _ChangePage(AnswerPage):
    def get_initial(self) -> dict[str, Any]:
        """Start from what has been asked for, if anything has."""
        trade, asked = self.subject, open_request(self.subject, self.kind)
        terms, own = asked.terms if asked else {}, self.kind == Consent.Kind.MODIFY
        if asked and asked.member != self.user.member:
            self.submit = _("Agree to these terms")
        return {
            "maturity": terms.get("value_date", trade.value_date),
            "price": Decimal(terms["price"]) if "price" in terms else trade.price if own else None,
            "amount": terms.get("amount", trade.amount),
            "reason": asked.reason if asked else "",
        }

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**kwargs) | {"before_the_form": requests_on(self.subject)}

    def perform(self, **data: Any) -> object:
        trade, change, now = self.subject, Change(self.kind, **data), clock.received()
        if trade.state == Trade.State.STANDING:
            request = modifying.check_change(trade, change, now)
            self.form.ask_again(_questions(request, change, self.user, now))
        outcome = modifying.change_trade(trade=trade, change=change, actor=self.user)
        done = _("It is done. %(code)s is what remains.") % {"code": outcome.trade.replaced_by}
        return self.said(outcome, done if outcome.trade.replaced_by else _("It is terminated."))


class Modify(_ChangePage):
    kind = Consent.Kind.MODIFY
    title = submit = Consent.Kind.MODIFY.label
    intro = _(
        "The trade is annulled, and one with the new maturity or price takes its place. Of a swap, "
        "only the far leg changes. Between members, you both have to ask for the same terms."
    )
    form_class = ModificationForm


class Terminate(_ChangePage):
    kind = Consent.Kind.TERMINATE
    title = submit = Consent.Kind.TERMINATE.label
    intro = _(
        "On the next business day the buyer is paid, in pesos, this price less the trade's, times "
        "the amount; or pays, if that is negative. Any rest goes on as a new trade. Between "
        "members, you both have to ask for the same terms."
    )
    form_class = TerminationForm


class Template(Page):
    roles = POST_TRADE

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        return downloads.spreadsheet("modificaciones", kwargs["kind"], [CHANGES.template])


class Import(ReadPage):
    roles = POST_TRADE
    title = _("Modify or terminate from a file")
    intro = _("One row per trade, up to 100. You see them first, and then ask for all or none.")
    file_label = _("File of modifications and terminations")
    template_route = "trade-changes-template"
    success_url = reverse_lazy("trades")

    def read(self, content: bytes, name: str, **answers: Any) -> HttpResponse:
        return ApplyImport.offer(self.request, *files.check_changes(data=content, actor=self.user))


class ApplyImport(CarriedPreview[tuple[str, Change]]):
    roles, title, success_url = Import.roles, Import.title, Import.success_url
    route, read_route = "trade-changes-apply", "trade-changes"
    row_type = tuple[str, Change]

    @cached_property
    def changes(self) -> list[tuple[Trade, Change]]:
        return [(files.standing_trade(code, self.user), change) for code, change in self.rows]

    def preview(self) -> Preview:
        now = clock.received()
        columns = [
            Column(_("Code"), lambda request: request.trade.code),
            Column(_("Request"), lambda request: request.get_kind_display()),
            Column(_("What changes"), in_words),
            Column(_("Reason"), lambda request: request.reason),
        ]
        requests = [modifying.check_change(trade, change, now) for trade, change in self.changes]
        asked = zip(requests, self.changes, strict=True)
        questions = [q for r, (_t, change) in asked for q in _questions(r, change, self.user, now)]
        return Preview(columns, requests, questions)

    def apply(self, **answers: Any) -> object:
        outcomes = modifying.change_trades(changes=self.changes, actor=self.user)
        waiting = sum(outcome.is_waiting for outcome in outcomes)
        said = _("Done: %(done)s. Waiting for the other member: %(waiting)s.")
        return said % {"done": len(outcomes) - waiting, "waiting": waiting}
