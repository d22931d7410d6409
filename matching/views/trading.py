"""The trading screen."""

from functools import cached_property
from typing import Any
from uuid import uuid4

from django import forms
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from matching import selectors
from matching.engine.rules import BOOKS
from matching.models import BookName, Order, Side
from matching.services import orders
from matching.views import columns, market
from setfx.core import clock, errors
from setfx.core.display import show
from setfx.core.forms import AmountField, Form, PriceField
from setfx.core.roles import Role
from setfx.core.tables import Button, Table, resolve
from setfx.core.views import ActionPage
from setfx.schedule.days import current_day
from setfx.schedule.selectors import market_states

BOOK_DEPTH = 15


class TicketForm(Form):
    # One id per form shown, so that a double click or a reload sends one order.
    client_id = forms.CharField(
        max_length=64, widget=forms.HiddenInput, initial=lambda: uuid4().hex
    )
    side = forms.ChoiceField(label=_("Side"), choices=Side.choices, widget=forms.RadioSelect)
    price = PriceField(label=_("Price"))
    amount = AmountField(label=_("Amount (USD)"))
    time_in_force = forms.ChoiceField(label=_("Validity"), choices=Order.TimeInForce.choices)
    all_or_none = forms.BooleanField(label=_("All or none"), required=False)

    def refuse(self, refusal: Any) -> None:
        super().refuse(refusal)
        self.data = {**dict(self.data.items()), "client_id": uuid4().hex}  # it may be spent


class Trading(ActionPage):
    roles = (Role.TRADER,)
    template_name = "matching/trading.html"
    live_template = "matching/trading_live.html"
    title = _("Trading")
    form_class = TicketForm

    @cached_property
    def book(self) -> str:
        book = self.kwargs.get("book", BookName.SPOT.value)
        if book not in BOOKS:
            raise errors.nothing_here()
        return book

    def get_success_url(self) -> str:
        return reverse("trading", args=[self.book])

    def perform(self, **data: Any) -> str:
        ticket = orders.Ticket(book=self.book, **data)
        order = orders.place_order(ticket=ticket, actor=self.user).order
        return _("Order %(id)s: %(state)s. Traded: USD %(traded)s.") % {
            "id": order.pk,
            "state": columns.order_state(order).text,
            "traded": show(order.amount - order.remaining),
        }

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        now = clock.now()
        day = current_day(now)
        sides = selectors.book_seen_by(self.user, self.book, day, now)
        return super().get_context_data(
            books=BookName.choices,
            book=self.book,
            state=market_states(day, now)[BOOKS[self.book]],
            sides=[
                (_("Bids"), "buy", sides["buy"][:BOOK_DEPTH]),
                (_("Offers"), "sell", sides["sell"][:BOOK_DEPTH]),
            ],
            tables=[self._open_orders(day.date), market.latest_trades(self.user, day.date)],
            **market.figures(now, self.book),
            **kwargs,
        )

    def _open_orders(self, today: Any) -> Table:
        live = (Order.Status.PENDING, Order.Status.OPEN)
        return Table(
            resolve(Order, ["book", "side", "price", "amount", "remaining", "user"]),
            selectors.orders_seen_by(self.user).filter(day=today, status__in=live),
            _("You have no resting orders. Enter one with the ticket."),
            _("Our resting orders"),
            lambda order: [
                Button(_("Cancel"), reverse("order-cancel", args=[order.pk]), post=True)
            ],
        )


class CancelOrder(ActionPage):
    roles = (Role.TRADER,)
    title = submit = _("Cancel the order")

    @cached_property
    def subject(self) -> Order:
        return get_object_or_404(selectors.orders_seen_by(self.user), pk=self.kwargs["pk"])

    def get_success_url(self) -> str:
        return reverse("trading", args=[self.subject.book])

    def perform(self, **data: Any) -> object:
        _order, is_done = orders.cancel_order(order=self.subject, actor=self.user)
        if is_done:
            return _("The order is cancelled.")
        return _("The cancellation is stored. It runs as soon as the engine is back.")
