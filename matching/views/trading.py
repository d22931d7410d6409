"""The trading screen, and the same books with names for staff."""

import threading
from functools import cached_property
from typing import Any

from django.core.cache import cache
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

from matching.engine.rules import BOOKS
from matching.models import BookName, Order
from matching.selectors.books import BookRow, BookView, calls_seen_by
from matching.selectors.business import orders_seen_by
from matching.selectors.market import journal_mark, tape
from matching.services import changes
from matching.views import market
from matching.views.tickets import STORED, OfOneBook, blank_ticket
from setfx.core import clock
from setfx.core.forms import ReasonForm
from setfx.core.periods import to_the_second
from setfx.core.roles import OPERATORS, SUPERVISORS, Role, Roles
from setfx.core.tables import Column, Table
from setfx.core.views import ActionPage
from setfx.schedule.days import current_day
from setfx.schedule.selectors import market_states

DEPTH, TAPE_LENGTH = 12, 8
_DRAWING = threading.Lock()
_TAPE = [
    Column(_("Time"), lambda trade: to_the_second(trade.executed_at)),
    Column(_("Price"), lambda trade: trade.price, numeric=True),
    Column(_("Amount (USD)"), lambda trade: trade.amount, numeric=True),
]


class _Screen(OfOneBook):
    live_template: str = "matching/screen.html"
    page = ""

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        self.now = clock.now()
        self.day = current_day(self.now)
        self.state = market_states(self.day, self.now)[BOOKS[self.book]]
        self.version = f"{self.day} {journal_mark()} {self.state}"
        return (
            self._refresh(request.GET.get("seen", "")) if self.is_refresh else super().get(request)
        )

    def _refresh(self, seen: str) -> HttpResponse:
        """Screens must not slow orders down, so under load they are drawn less often.

        A member's screens share each drawing, and a process draws one at a time. Any other asks
        again in half a second.
        """
        key = f"screen:{self.user.member_id}:{self.book}:{get_language()}"
        version, html = cache.get(key, (seen, ""))
        if self.version not in {seen, version} and _DRAWING.acquire(blocking=False):
            try:
                version = self.version
                html = render_to_string(self.live_template, self.get_context_data(), self.request)
                cache.set(key, (version, html), 2)
            finally:
                _DRAWING.release()
        return HttpResponse(status=204) if seen in {version, self.version} else HttpResponse(html)

    def row_url(self, row: BookRow, is_first_dealable: bool) -> str | None:
        raise NotImplementedError

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        view, sides = BookView(self.user, self.book, self.day, self.now), []
        for side, name in (("buy", _("Bids")), ("sell", _("Offers"))):
            rows = view.rows(side)
            first = next((row for row in rows if row.dealable), None)
            # Deep enough to reach what can be dealt, however many rows can't.
            depth = None if self.user.is_staff else DEPTH + (rows.index(first) if first else 0)
            shown = [(row, self.row_url(row, row is first)) for row in rows[:depth]]
            sides.append(
                {"side": side, "name": name, "rows": shown, "more": len(rows) - len(shown)}
            )
        prints = tape(self.day.date, self.book)[:TAPE_LENGTH]
        return super().get_context_data(
            books=[
                (label, reverse(self.page, args=[name]), name == self.book)
                for name, label in BookName.choices
            ],
            sides=sides,
            calls=calls_seen_by(self.user, self.day, self.now),
            tape=Table(_TAPE, prints, _("Nothing has traded in this book today."), _("Tape")),
            **market.figures(self.now, self.book) | {"book": self.book} | kwargs,
        )


class Trading(_Screen):
    roles: Roles = (Role.TRADER,)
    template_name = "matching/trading.html"
    title = _("Trading")
    page = "trading"

    def row_url(self, row: BookRow, is_first_dealable: bool) -> str | None:
        ticket = "ticket-hit" if is_first_dealable else "ticket-sweep"
        return reverse(ticket, args=[self.book, row.ref]) if row.dealable else None

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(
            own_orders=orders_seen_by(self.user).filter(day=self.day, status__in=changes.LIVE),
            own_trades=market.latest_trades(self.user, self.day.date),
            **({} if self.is_refresh else blank_ticket(self.book)),
        )


class StaffBook(_Screen):
    roles = SUPERVISORS
    template_name = "matching/staff_book.html"
    title = _("Books")
    page = "books"

    def row_url(self, row: BookRow, is_first_dealable: bool) -> str | None:
        return reverse("admin:matching_order_change", args=[row.order])


class CancelForMember(ActionPage):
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
        done = changes.cancel_order(order=self.subject, actor=self.user, **data)
        return _("The order is cancelled.") if done else STORED
