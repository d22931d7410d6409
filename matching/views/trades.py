"""A member's trades: the list, each one's page, and registering those made off screen."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any
from uuid import uuid4

from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from matching.models import FORWARDS, Side, Trade, TradeEvent
from matching.selectors.business import awaiting_confirmation, trades_seen_by
from matching.services import registration
from matching.services.registration import REGISTRARS, Client, Deal
from matching.views import columns
from setfx.core import clock
from setfx.core.forms import AmountField, DateField, DateTimeField, Form, PriceField, ReasonForm
from setfx.core.roles import DESK
from setfx.core.tables import Button, Column, Table, resolve
from setfx.core.tenors import TENORS
from setfx.core.views import ActionPage, ListPage, Page
from setfx.members.access import own_member
from setfx.members.forms import MemberField
from setfx.members.models import User


def answers(trade: Trade, user: User) -> list[Button]:
    """What this user can do about a trade."""
    if trade.state != Trade.State.UNCONFIRMED or not user.has_role(*REGISTRARS):
        return []
    confirm = Button(_("Confirm"), reverse("trade-confirm", args=[trade.code]), "primary")
    decline = Button(_("Decline"), reverse("trade-decline", args=[trade.code]), "danger")
    return [decline] if trade.registrant == user.member else [confirm, decline]


def to_confirm(user: User) -> list[Table]:
    trades = awaiting_confirmation(user, clock.today())
    listed = resolve(Trade, columns.own_trade(own_member(user), brief=True))
    table = Table(listed, trades, title=_("Waiting for us"), buttons=lambda t: answers(t, user))
    return [table] if trades else []


class Trades(ListPage):
    roles = DESK
    title = _("Trades")
    empty = _("Trades appear here as your orders match, your quotes cross, or you register them.")
    search_fields = ("code", "buyer__code", "seller__code", "client_name", "day__date")
    filter_fields = ("product", "origin", "cleared")

    def rows(self) -> QuerySet[Trade]:
        return trades_seen_by(self.user)

    def buttons(self) -> Sequence[Button]:
        register = Button(Register.title, reverse("trade-register"), "primary")
        return [register] if self.user.has_role(*REGISTRARS) else []

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        self.columns = columns.own_trade(own_member(self.user))
        return super().get(request)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(tables=to_confirm(self.user), **kwargs)


class _OfOneTrade(Page):
    @cached_property
    def subject(self) -> Trade:
        return get_object_or_404(trades_seen_by(self.user), code=self.kwargs["code"])

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        terms = [*columns.own_trade(own_member(self.user))[1:], *columns.MORE_TERMS]
        record = {"subject": self.subject, "record": self.subject, "columns": resolve(Trade, terms)}
        return super().get_context_data(**record | kwargs)


class TradePage(_OfOneTrade):
    roles = DESK
    template_name = "core/record.html"
    title = _("Trade")

    def buttons(self) -> Sequence[Button]:
        return [*answers(self.subject, self.user), Button(_("Back to the list"), reverse("trades"))]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        def who(event: TradeEvent) -> object:
            actor = event.actor  # another member's people are its own business
            return actor if actor.member == self.user.member else actor.member or _("Venue")

        story = resolve(TradeEvent, ["at", "kind", Column(_("Who"), who), "reason"])
        events = self.subject.events.select_related("actor__member")
        return super().get_context_data(tables=[Table(story, events, title=_("History"))])


class _TradeAction(_OfOneTrade, ActionPage):
    roles = REGISTRARS

    def get_success_url(self) -> str:
        return reverse("trade", args=[self.subject.code])


class Confirm(_TradeAction):
    title = submit = _("Confirm")
    intro = _("Once confirmed, the trade binds you both and uses your limits.")

    def perform(self, **data: Any) -> object:
        registration.confirm_trade(trade=self.subject, actor=self.user)
        return _("The trade is confirmed.")


class Decline(_TradeAction):
    title = submit = _("Decline")
    intro = _("The other member will see your reason.")
    form_class = ReasonForm
    danger = True

    def perform(self, **data: Any) -> object:
        registration.decline_trade(trade=self.subject, actor=self.user, **data)
        return _("The trade is declined.")


class DealForm(Form):
    # One per form shown, so that a double click or a reload registers one trade.
    reference = forms.CharField(
        max_length=64, widget=forms.HiddenInput, initial=lambda: uuid4().hex
    )
    product = forms.ChoiceField(
        label=_("Product"), choices=[(p, Trade.Product(p).label) for p in FORWARDS]
    )
    side = forms.ChoiceField(label=_("Our side"), choices=Side.choices, widget=forms.RadioSelect)
    counterparty = MemberField(
        label=_("Counterparty"), required=False, empty_label=_("A client, named below")
    )
    amount = AmountField(label=_("Amount (USD)"))
    price = PriceField(label=_("Outright price"))
    points = PriceField(label=_("Forward points"), required=False)
    tenor = forms.ChoiceField(
        label=_("Tenor"),
        choices=[("", _("Another date")), *((tenor, tenor) for tenor in TENORS)],
        required=False,
    )
    maturity = DateField(label=_("Maturity, if not a standard tenor"), required=False)
    executed_at = DateTimeField(label=_("Executed at, if not just now"), required=False)
    client_name = forms.CharField(label=_("Client's name"), max_length=120, required=False)
    client_nit = forms.CharField(label=_("Client's NIT"), max_length=20, required=False)
    client_other_id = forms.CharField(label=_("Or another id"), max_length=40, required=False)


class Register(ActionPage):
    roles = REGISTRARS
    title = submit = _("Register a trade")
    intro = _("For a deal made off screen. Another member has until the day's end to confirm it.")
    form_class = DealForm
    success_url = reverse_lazy("trades")

    def get_form(self, form_class: Any = None) -> Any:
        form: Any = super().get_form()
        others = form.fields["counterparty"]
        others.queryset = others.queryset.exclude(pk=self.user.member_id)
        return form

    def perform(self, **data: Any) -> object:
        client = [data.pop(f"client_{part}") for part in ("name", "nit", "other_id")]
        deal = Deal(client=Client(*client) if any(client) else None, **data)
        trade, _is_new = registration.register_trade(deal=deal, actor=self.user)
        messages.success(self.request, _("The trade is registered."))
        return redirect("trade", trade.code)
