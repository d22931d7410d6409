"""What the trading screen says of an order or a change to one, read from what the engine did."""

from typing import Any, NamedTuple

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _

from matching.models import Command, Order
from matching.parameters import engine_rules
from matching.services.orders import refusal_of
from matching.session.agenda import STALE_AFTER
from matching.views.columns import WHY, order_state
from setfx.core.display import on_page, show
from setfx.core.periods import to_the_second
from setfx.core.roles import Role
from setfx.core.tables import Tone
from setfx.members.models import User
from setfx.web.actions import Caveat
from setfx.web.views import Page


class Said(NamedTuple):
    text: str
    tone: Tone = "good"
    poll: str = ""
    """Where to ask for the outcome, while that is not known."""

    @property
    def on_a_page(self) -> str:
        return self.text if self.tone == "good" else Caveat(self.text)


def of_entry(order: Order) -> Said:
    if order.status == Order.Status.REFUSED:
        return Said(on_page(refusal_of(order).message), "bad")
    if order.status in Order.LIVE:  # what it has traded so far would soon be untrue
        text = _("Order %(id)s was entered at %(time)s. Your orders and fills show the rest.")
        return Said(text % {"id": order.pk, "time": to_the_second(order.received_at)})
    return _as_it_ended(order, "good" if order.filled else "warn")


def of_amendment(order: Order) -> Said:
    if order.status == Order.Status.OPEN:
        return Said(_("The order is amended."))
    if order.why == "own_order":
        text = _("The amendment cancelled order %(id)s: %(why)s. Traded: USD %(traded)s.")
        return Said(
            text % {"id": order.pk, "why": WHY[order.why], "traded": show(order.filled)}, "warn"
        )
    return _as_it_ended(order, "good" if order.status == Order.Status.FILLED else "warn")


def of_cancellation(order: Order | None) -> Said:
    """Say that an order is cancelled or, with none, all of them."""
    if order is None:
        return Said(_("All orders are cancelled."))
    if order.status == Order.Status.CANCELLED:
        return Said(_("The order is cancelled."))
    return _as_it_ended(order, "warn")


def _as_it_ended(order: Order, tone: Tone) -> Said:
    text = _("Order %(id)s: %(state)s. Traded: USD %(traded)s.")
    told = {"id": order.pk, "state": order_state(order).text, "traded": show(order.filled)}
    return Said(text % told, tone)


def of_what_waits(sender: User, *, can_lapse: bool = True) -> Said:
    """Say that the outcome of a sender's last command is not known yet."""
    text = _("The engine has not answered yet. The cancellation is stored, and runs once it does.")
    if can_lapse:
        text = _(
            "The engine has not answered, so the outcome is not known yet. If it waits more than "
            "%(seconds)s s, it is not carried out."
        ) % {"seconds": STALE_AFTER.seconds}
    last = Command.objects.filter(actor=sender).values_list("pk", flat=True).last()
    return Said(text, "warn", reverse("ticket-outcome", args=[last]))


class Outcome(Page):
    """It has nothing to say until the engine has answered the command."""

    roles = (Role.TRADER,)

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        command = get_object_or_404(Command, pk=kwargs["pk"], actor=self.user)
        if command.is_waiting:
            return HttpResponse(status=204)
        return render(request, "matching/said.html", {"said": self._of(command)})

    def _of(self, command: Command) -> Said:
        if command.order:
            return of_entry(command.order)
        if command.refusal:
            return Said(on_page(engine_rules(command.day).refusal(command.refusal).message), "bad")
        order = Order.objects.filter(pk=command.line.get("order")).first()
        is_amendment = command.line["type"] == "amend"
        return of_amendment(order) if order and is_amendment else of_cancellation(order)
