"""The forms beside the book. Each is swapped in place, and also works as a page of its own."""

from functools import cached_property
from typing import Any
from uuid import uuid4

from django import forms
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from matching.engine.rules import BOOKS
from matching.models import Order, Side
from matching.selectors.books import Book, BookView, open_calls, resting_at
from matching.selectors.business import orders_seen_by
from matching.services import changes, orders, tickets
from matching.views import outcomes
from matching.views.outcomes import Said
from setfx.core import clock
from setfx.core.display import show
from setfx.core.refusals import Refusal, nothing_here
from setfx.core.roles import Role
from setfx.schedule.days import current_day
from setfx.web.actions import ActionPage, changed_since_shown
from setfx.web.errors import explain
from setfx.web.forms import AmountField, Form, PriceField
from setfx.web.views import Page


class OfOneBook(Page):
    @cached_property
    def book(self) -> str:
        book = self.kwargs.get("book", "spot")
        if book not in BOOKS:
            raise nothing_here()
        return book


class _Entry(Form):
    # One id per form shown, so that a double click or a reload sends one order.
    client_id = forms.CharField(
        max_length=64, widget=forms.HiddenInput, initial=lambda: uuid4().hex
    )

    def refuse(self, refusal: Refusal) -> None:
        super().refuse(refusal)
        self.data = {**dict(self.data.items()), "client_id": uuid4().hex}  # it may be spent


class _Terms(Form):
    side = forms.ChoiceField(label=_("Side"), choices=Side.choices, widget=forms.RadioSelect)
    price = PriceField(label=_("Price"))
    amount = AmountField(label=_("Amount (USD)"))


class OrderForm(_Entry, _Terms):
    peak = AmountField(label=_("Show only (drip)"), required=False)
    time_in_force = forms.ChoiceField(label=_("Validity"), choices=Order.TimeInForce.choices)
    all_or_none = forms.BooleanField(label=_("All or none"), required=False)


class _SweepTerms(_Terms):
    price = PriceField(label=_("Limit price"))
    min_amount = AmountField(label=_("Least amount accepted"), required=False)


class SweepForm(_Entry, _SweepTerms):
    pass


class CallForm(_Entry, _Terms):
    seconds = forms.IntegerField(label=_("Duration (seconds)"), initial=60)


class HitForm(_Entry):
    amount = AmountField(label=_("Amount (USD)"))


class JoinForm(HitForm):
    side = _Terms.base_fields["side"]
    field_order = ["side"]


class AmendForm(Form):
    price = PriceField(label=_("Price"))
    amount = AmountField(label=_("New open amount (USD)"))
    shown_amount = forms.IntegerField(widget=forms.HiddenInput)


class _Ticket(OfOneBook, ActionPage):
    minds_changes = False
    roles = (Role.TRADER,)
    live_template = "matching/ticket.html"
    submit = _("Send")
    mode = ""
    """Which of the buttons above the ticket is marked, if any."""

    def act(self, **data: Any) -> Said:
        raise NotImplementedError

    def get_success_url(self) -> str:
        return reverse("trading", args=[self.book])

    def perform(self, **data: Any) -> object:
        said = self.act(**data)
        if not self.is_refresh:
            return said.on_a_page
        return render(self.request, self.live_template, blank_ticket(self.book) | {"said": said})

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        ticket = {"book": self.book, "ticket_title": self.title, "action": self.request.path}
        ticket["mode"] = self.mode
        return super().get_context_data(**ticket | kwargs)

    def send(self, ticket: tickets.AnyTicket) -> Said:
        self.form.ask_again(orders.questions_about(ticket, self.user))
        receipt = orders.place_order(ticket=ticket, actor=self.user)
        order = receipt.order
        if not (receipt.is_new or tickets.describes(ticket, order)):
            problem = _(
                "This form has already sent order %(id)s, with other terms. Nothing was sent now. "
                "Send it again to enter another order."
            )
            raise Refusal("form_spent", problem, id=str(order))
        is_waiting = order.status == Order.Status.PENDING
        return outcomes.of_what_waits(self.user) if is_waiting else outcomes.of_entry(order)

    @cached_property
    def row(self) -> Order | None:
        return (
            resting_at(current_day(clock.now()), self.kwargs["ref"])
            if "ref" in self.kwargs
            else None
        )


def blank_ticket(book: str) -> dict[str, Any]:
    action = reverse("ticket-order", args=[book])
    told = {"ticket_title": NewOrder.title, "mode": NewOrder.mode, "action": action}
    return {"form": OrderForm(), "book": book, **told}


class NewOrder(_Ticket):
    title, mode = _("New order"), "order"
    form_class = OrderForm

    def act(self, **data: Any) -> Said:
        return self.send(tickets.Ticket(book=self.book, **data))


class NewCall(_Ticket):
    title, mode = _("Convene a call"), "call"
    intro = _("Others can join on either side, at your price only. Your name is not shown.")
    form_class = CallForm

    def act(self, **data: Any) -> Said:
        return self.send(tickets.Convening(book=self.book, **data))


class NewSweep(_Ticket):
    title, mode = _("Sweep"), "sweep"
    form_class = SweepForm

    def get_initial(self) -> dict[str, Any]:
        """Fill in the accumulated sweep down to the row that was clicked, if one was."""
        row = self.row
        if row is None:
            return {}
        amount = BookView(self.user, Book(self.book, row.day, clock.now())).dealable_down_to(row)
        return {"side": tickets.opposite(row.side), "price": row.price, "amount": amount}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(
            preview_url=reverse("sweep-preview", args=[self.book]), **kwargs
        )

    def act(self, **data: Any) -> Said:
        return self.send(tickets.Sweep(book=self.book, ref=self.kwargs.get("ref"), **data))


class SweepPreview(OfOneBook):
    roles = (Role.TRADER,)
    template_name = "matching/preview.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        terms, now = _SweepTerms(self.request.GET), clock.now()
        if not terms.is_valid():
            return {}
        view = BookView(self.user, Book(self.book, current_day(now), now))
        least = terms.cleaned_data.pop("min_amount") or 0
        preview = view.preview(**terms.cleaned_data)
        return {"preview": preview, "is_short": preview.available < least}


class NewHit(_Ticket):
    title = _("Hit")
    form_class = HitForm

    def get_initial(self) -> dict[str, Any]:
        return {"amount": self.row and self.row.visible}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        # Once the hit is sent, its refusal says so.
        intro = "" if "form" in kwargs else _("The order is no longer in the book.")
        if self.row:
            intro = (
                _("You sell at %(price)s.")
                if self.row.side == Side.BUY
                else _("You buy at %(price)s.")
            )
        return super().get_context_data(
            intro=intro % {"price": show(self.row and self.row.price)},
            side=self.row and tickets.opposite(self.row.side),
            **kwargs,
        )

    def act(self, **data: Any) -> Said:
        return self.send(tickets.Hit(ref=self.kwargs["ref"], **data))


class JoinCall(_Ticket):
    title = _("Join a call")
    form_class = JoinForm

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        now = clock.now()
        call = next(
            (c for c in open_calls(current_day(now), now) if c.pk == self.kwargs["call"]), None
        )
        intro = (
            f"{call.get_book_display()} · {show(call.price)}" if call else _("The call has ended.")
        )
        return super().get_context_data(intro=intro, **kwargs)

    def act(self, **data: Any) -> Said:
        return self.send(tickets.Joining(call=self.kwargs["call"], **data))


class _OfOwnOrder(_Ticket):
    @cached_property
    def subject(self) -> Order:
        return get_object_or_404(orders_seen_by(self.user), pk=self.kwargs["pk"])


class Amend(_OfOwnOrder):
    title = _("Amend")
    intro = _("It keeps its place only with the same price and an amount that is no larger.")
    form_class = AmendForm

    def get_initial(self) -> dict[str, Any]:
        order = self.subject
        return {"price": order.price, "amount": order.remaining, "shown_amount": order.remaining}

    def act(self, **data: Any) -> Said:
        order, price, shown = self.subject, data["price"], data["shown_amount"]
        # An amount left as it was must not top up an order that has traded in the meantime.
        amount = None if data["amount"] == shown else data["amount"]
        if amount and order.status in Order.LIVE and order.remaining != shown:
            self.form.data = {**self.form.data.dict(), "shown_amount": order.remaining}
            change = f"{_('Open amount')}: {show(shown)} → {show(order.remaining)}"
            raise changed_since_shown([change])
        self.form.ask_again(changes.questions_about_amendment(order, self.user, price, amount))
        terms = {"price": price, "amount": amount, "was": amount and shown}
        if changes.amend_order(order=order, actor=self.user, **terms):
            return outcomes.of_amendment(order)
        return outcomes.of_what_waits(self.user)


class _Cancellation(_Ticket):
    """Its button stands beside the orders, so its answer leaves the ticket as it is."""

    def perform(self, **data: Any) -> object:
        if not self.is_refresh:
            return super().perform(**data)
        try:
            said, status = self.act(), 200
        except Refusal as refusal:
            said, status = Said(explain(refusal)[0], "bad"), 409
        return render(self.request, "matching/said.html", {"said": said}, status=status)

    def said(self, is_done: bool, order: Order | None) -> Said:
        if is_done:
            return outcomes.of_cancellation(order)
        return outcomes.of_what_waits(self.user, can_lapse=False)


class Cancel(_OfOwnOrder, _Cancellation):
    title = _("Cancel the order")

    def act(self, **data: Any) -> Said:
        return self.said(changes.cancel_order(order=self.subject, actor=self.user), self.subject)


class CancelAll(_Cancellation):
    title = _("Cancel all")
    intro = _("Every resting order of your member, in every book and call.")

    def act(self, **data: Any) -> Said:
        return self.said(changes.cancel_all(actor=self.user), None)
