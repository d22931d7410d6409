"""The market's figures, and the pages that list a member's business or steer the market."""

from datetime import date, datetime
from typing import Any

from django.db.models import QuerySet
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from matching.models import JournalEntry, Order, Trade
from matching.questions import about_reference_price
from matching.selectors import finding
from matching.selectors.business import orders_seen_by, trades_seen_by
from matching.selectors.market import intraday, journal_lines, reference_price, summary
from matching.services.prices import set_reference_price
from matching.views import columns
from setfx.core import clock
from setfx.core.refusals import BadInput
from setfx.core.roles import DESK, OPERATORS, SUPERVISORS
from setfx.core.tables import Table, resolve
from setfx.members.access import own_member
from setfx.members.models import User
from setfx.schedule.days import current_day
from setfx.web.actions import ActionPage
from setfx.web.downloads import download
from setfx.web.forms import DateField, Form, PriceField, ReasonForm
from setfx.web.views import ListPage


def figures(now: datetime, book: str) -> dict[str, Any]:
    """Give the context of `matching/figures.html` and of the intraday chart."""
    minutes = intraday(now.date(), book)
    return {
        "summary": summary(now.date(), book),
        "reference_price": reference_price(now),
        "intraday": {
            "labels": [f"{minute:%H:%M}" for minute, _price, _volume in minutes],
            "lines": [{"label": _("Price"), "data": [price for _m, price, _v in minutes]}],
            "bars": [{"label": _("Volume (USD)"), "data": [volume for _m, _p, volume in minutes]}],
        },
    }


def latest_trades(viewer: User, today: date) -> Table:
    return Table(
        resolve(Trade, columns.own_trade(own_member(viewer), brief=True)),
        trades_seen_by(viewer).filter(day=today).made_here()[:8],
        _("You have not traded today."),
        _("Our latest trades"),
    )


class Orders(ListPage):
    roles = DESK
    title = _("Orders")
    empty = _("Orders appear here once a trader enters them, on screen or by API.")
    more_columns = columns.SENT_WITH
    columns = columns.ORDER
    search_fields = finding.ORDERS
    search_hint = _("Number, reference, user, date")
    filter_fields = ("day__date", "book", "side", "status")

    def totals(self, rows: QuerySet[Order]) -> dict[object, object]:
        return columns.order_totals(rows)

    def rows(self) -> QuerySet[Order]:
        return orders_seen_by(self.user)


class ReferencePriceForm(ReasonForm):
    price = PriceField(label=_("Price"))


class SetReferencePrice(ActionPage):
    roles = OPERATORS
    title = _("Set the reference price")
    intro = _(
        "It centres the price band, and is the spot leg of crossed curve quotes, until the next "
        "on-screen Spot trade."
    )
    form_class = ReferencePriceForm
    success_url = reverse_lazy("admin:index")

    def perform(self, **data: Any) -> object:
        now = clock.now()
        questions = about_reference_price(data["price"], current_day(now), now)
        self.form.ask_again(questions)
        set_reference_price(actor=self.user, confirm=bool(questions), **data)
        return _("The reference price is set.")


class DayForm(Form):
    date = DateField(label=_("Date"), initial=clock.today)


class DownloadJournal(ActionPage):
    roles = SUPERVISORS
    title = submit = _("Download a day's journal")
    intro = _("The command “setfx replay FILE” runs it again, and gives the same trades.")
    form_class = DayForm

    def get_success_url(self) -> str:
        return reverse("admin:matching_journalentry_changelist")

    def perform(self, **data: Any) -> object:
        if not JournalEntry.objects.filter(day=data["date"]).exists():
            raise BadInput("no_journal", _("There was no session on that date."), field="date")
        return journal_file(data["date"])


def journal_file(on: date) -> Any:
    return download(f"journal-{on}.jsonl", journal_lines(on), "application/jsonl")
