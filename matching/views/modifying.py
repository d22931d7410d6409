"""Asking to modify or terminate trades, one by one or from a file."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from django import forms
from django.core import signing
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _
from pydantic import TypeAdapter

from matching.change_files import CHANGES, read_changes
from matching.lifecycle import modifying
from matching.lifecycle.consents import open_request
from matching.lifecycle.modifying import Change
from matching.lifecycle.terms import in_words
from matching.models import Consent, Trade
from matching.questions import about_change
from matching.selectors.business import trades_seen_by
from matching.services.clients import POST_TRADE
from matching.services.registration import registration_day
from matching.views.post_trade import AnswerPage
from matching.views.story import requests_on
from setfx.core import clock
from setfx.core.refusals import BadInput
from setfx.core.tables import Button, Column, Table
from setfx.core.words import Message, excerpt
from setfx.files.sheets.tables import refuse_if_any
from setfx.web import downloads
from setfx.web.forms import AmountField, DateField, Form, PriceField, ReasonForm, unsign
from setfx.web.views import ActionPage, Page

_ROWS = TypeAdapter(list[tuple[str, Change]])
_SALT = "trades.changes"


class ModificationForm(ReasonForm):
    maturity = DateField(label=_("Maturity"))
    price = PriceField(label=_("Price"))


class TerminationForm(ReasonForm):
    price = PriceField(label=_("Termination price"))
    amount = AmountField(label=_("Amount to terminate (USD)"))


class _ChangePage(AnswerPage):
    kind: str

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
        trade, change, now = self.subject, Change(self.kind, **data), clock.now()
        if trade.state == Trade.State.STANDING:
            modifying.check_change(trade, change, now)
            self.form.ask_again(about_change(trade, change.price, now))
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


class FileForm(Form):
    file = forms.FileField(label=_("File of modifications and terminations"))


class ApplyForm(Form):
    rows = forms.CharField(widget=forms.HiddenInput)


def _questions(changes: Sequence[tuple[Trade, Change]]) -> list[Message]:
    return [q for trade, change in changes for q in about_change(trade, change.price, clock.now())]


class Template(Page):
    roles = POST_TRADE

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        return downloads.spreadsheet("modificaciones", kwargs["kind"], [CHANGES.template])


class Import(ActionPage):
    roles = POST_TRADE
    title = _("Modify or terminate from a file")
    intro = _("One row per trade, up to 100. You see them first, and then ask for all or none.")
    submit = _("Read the file")
    form_class = FileForm
    success_url = reverse_lazy("trades")

    def buttons(self) -> Sequence[Button]:
        return downloads.template_buttons("trade-changes-template")

    def perform(self, **data: Any) -> object:
        now = clock.now()
        registration_day(now)
        reading, rows = read_changes(data["file"].read(), now.date())
        own, requests = trades_seen_by(self.user), list[tuple[Consent, Change]]()
        for record, code, change in rows:
            with record.noting_refusals():
                listed = [request.trade_id for request, _change in requests]
                trade = (own.named(code) | own.named(code.upper())).exclude(pk__in=listed).first()
                if trade is None or trade.state != Trade.State.STANDING:
                    problem = _("“%(code)s” is no standing trade of yours, or is listed twice.")
                    raise BadInput("not_standing", problem, field="code", code=excerpt(code))
                requests.append((modifying.check_change(trade, change, now), change))
        refuse_if_any(reading.table.faults, _("The file was refused, and nothing was asked for."))
        return self._preview(requests, reading.table.remarks)

    def _preview(self, requests: list[tuple[Consent, Change]], remarks: object) -> HttpResponse:
        rows = [(request.trade.code, change) for request, change in requests]
        form = ApplyForm({"rows": signing.dumps(_ROWS.dump_python(rows, mode="json"), salt=_SALT)})
        form.questions = _questions([(r.trade, c) for r, c in requests]) if form.is_valid() else ()
        shown = [
            Column(_("Code"), lambda request: request.trade.code),
            Column(_("Request"), lambda request: request.get_kind_display()),
            Column(_("What changes"), in_words),
            Column(_("Reason"), lambda request: request.reason),
        ]
        context = {
            "title": self.title,
            "form": form,
            "table": Table(shown, [r for r, _change in requests], title=_("What we understood")),
            "remarks": remarks,
            "action": reverse("trade-changes-apply"),
            "back": reverse("trade-changes"),
        }
        return render(self.request, "web/import.html", context)


class ApplyImport(ActionPage):
    roles = POST_TRADE
    http_method_names = ["post"]
    title = submit = Import.title
    form_class = ApplyForm
    success_url = reverse_lazy("trades")

    def perform(self, **data: Any) -> object:
        rows, own = _ROWS.validate_python(unsign(data["rows"], _SALT)), trades_seen_by(self.user)
        changes = [(get_object_or_404(own, code=code), change) for code, change in rows]
        self.form.ask_again(_questions(changes))
        outcomes = modifying.change_trades(changes=changes, actor=self.user)
        waiting = sum(outcome.is_waiting for outcome in outcomes)
        said = _("Done: %(done)s. Waiting for the other member: %(waiting)s.")
        return said % {"done": len(outcomes) - waiting, "waiting": waiting}
