"""The trading screen, and the same books with names for staff."""

from functools import cached_property
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from matching.looks import look_at_trades
from matching.models import BookName, Order
from matching.screens.latest import LATEST, Answer
from matching.selectors.business import orders_seen_by, trades_seen_by
from matching.services import changes
from matching.views import outcomes
from matching.views.tickets import OfOneBook, blank_ticket
from setfx.core import clock
from setfx.core.roles import OPERATORS, SUPERVISORS, Role, Roles
from setfx.web.actions import ActionPage
from setfx.web.forms import ReasonForm


class _Screen(OfOneBook):
    page = ""

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if not self.is_refresh:
            return super().get(request)
        latest, seen = LATEST[self.book], request.GET.get("seen", "")
        return Answer(self.book, (latest.recent if seen else latest.current)(self.user), seen)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(
            books=[
                (label, reverse(self.page, args=[name]), name == self.book)
                for name, label in BookName.choices
            ],
            screen=LATEST[self.book].current(self.user).html,
            **{"book": self.book} | kwargs,
        )


class Trading(_Screen):
    roles: Roles = (Role.TRADER,)
    template_name = "matching/trading.html"
    title = _("Trading")
    page = "trading"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        if self.user.staff_holders:  # the screen lists the member's latest trades
            look_at_trades(self.request, trades_seen_by(self.user).filter(day=clock.today()))
        return super().get_context_data(**blank_ticket(self.book))


class StaffBook(_Screen):
    roles = SUPERVISORS
    template_name = "matching/staff_book.html"
    title = _("Books")
    page = "books"


class CancelForMember(ActionPage):
    minds_changes = False
    roles = OPERATORS
    title = submit = _("Cancel on the member's behalf")
    intro = _("The member's traders are told, with your reason.")
    form_class = ReasonForm
    danger = True

    @cached_property
    def subject(self) -> Order:
        return get_object_or_404(orders_seen_by(self.user), pk=self.kwargs["pk"])

    def get_success_url(self) -> str:
        return reverse("books", args=[self.subject.book])

    def perform(self, **data: Any) -> object:
        if changes.cancel_order(order=self.subject, actor=self.user, **data):
            return outcomes.of_cancellation(self.subject).on_a_page
        return outcomes.of_what_waits(self.user, can_lapse=False).on_a_page
