"""What falls due: by day and counterparty, trade by trade, and on a trade's own page."""

from collections.abc import Sequence
from datetime import date
from operator import attrgetter
from typing import Any

from django.db.models import Q
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from matching import providers
from matching.models import Trade
from reports.settlement import asking, payments
from reports.settlement.payments import CLEARING, Payment, Sum
from reports.settlement.rates import fixing_date
from reports.settlement.views.base import FilteredPage, counterparty_field, trade_link
from setfx.core import clock
from setfx.core.tables import Badge, Button, Column, Link, Table
from setfx.core.words import Message
from setfx.fx.business_days import ONE_DAY
from setfx.members.forms import MemberField
from setfx.members.models import Member, User
from setfx.schedule import days
from setfx.web.forms import DateField, Form

_NOTHING = _("Nothing falls due in these dates.")


def next_days(count: int) -> tuple[date, date]:
    """Give today, and the date so many business days later."""
    today = until = clock.today()
    calendar = days.calendar()
    for _day in range(count):
        until = calendar.business_day_after(until)
    return today, until


def _counterparty(name: str) -> object:
    return _("Clearing (net)") if name == CLEARING else name


def _found(request: HttpRequest, member: Member, since: date, until: date) -> list[Payment]:
    asking.check_dates(since, until)
    found = payments.payments_of(member, since, until, with_carried=True)
    asking.look_at(request, (payment.due.trade for payment in found))
    return found


def sums_table(request: HttpRequest, member: Member, since: date, until: date) -> Table:
    def its_trades(total: Sum) -> Link:
        query = {"since": total.date, "until": total.date, "member": member}
        query |= {"counterparty": total.counterparty}
        url = reverse("payment-rows", query={key: str(value) for key, value in query.items()})
        return Link(_counterparty(total.counterparty), url)

    def note(total: Sum) -> Badge | None:
        if total.carried_from:
            return _carried_over(total.carried_from)
        if total.unfixed:
            return Badge(Message(_("NDFs yet to fix: %(count)s"), count=total.unfixed), "warn")
        return Badge(_("Restated"), "warn") if total.is_restated else None

    columns = [
        Column(_("Date"), attrgetter("date")),
        Column(_("Counterparty"), its_trades),
        Column(_("Receives USD"), lambda total: int(total.received["USD"]), numeric=True),
        Column(_("Pays USD"), lambda total: int(total.paid["USD"]), numeric=True),
        Column(_("Receives COP"), lambda total: total.received["COP"], numeric=True),
        Column(_("Pays COP"), lambda total: total.paid["COP"], numeric=True),
        Column(_("Trades"), lambda total: len(total.codes), numeric=True),
        Column(_("Note"), note),
    ]
    sums = payments.sums_of(_found(request, member, since, until))
    return Table(columns, sums, _NOTHING, _("What falls due"))


def _carried_over(own_date: date) -> Badge:
    return Badge(Message(_("Carried over from %(date)s"), date=own_date), "warn")


def _state(due: payments.Due) -> Badge | None:
    if due.carried_from:
        return _carried_over(due.carried_from)
    if due.pesos is None:
        text = _("Waiting for its fixing: the TRM in force on %(date)s")
        return Badge(Message(text, date=fixing_date(due.trade.value_date)), "warn")
    if due.cause == payments.Cause.NEAR_LEG and (gone := due.trade.amount + due.dollars):
        return Badge(Message(_("Less USD %(amount)s that was annulled"), amount=gone), "warn")
    return None if due.pesos_before is None else Badge(_("Restated"), "warn")


def _row_columns(viewer: User) -> list[Column]:
    return [
        Column(_("Date"), attrgetter("due.date")),
        Column(_("Code"), lambda payment: trade_link(payment.due.trade, viewer)),
        Column(_("Product"), lambda payment: payment.due.trade.get_product_display()),
        Column(_("Counterparty"), lambda payment: _counterparty(payment.counterparty)),
        Column(_("What for"), attrgetter("due.cause.label")),
        Column(_("Rate"), attrgetter("due.rate"), numeric=True),
        Column(_("Currency"), attrgetter("currency")),
        Column(_("Receives (+) or pays (-)"), attrgetter("amount"), numeric=True),
        Column(_("Note"), lambda payment: _state(payment.due)),
        Column(_("Before"), attrgetter("restated_from"), numeric=True),
    ]


class DatesForm(Form):
    member = MemberField(label=_("Member"), required=False)
    since = DateField(label=_("From"))
    until = DateField(label=_("To"))


class Payments(FilteredPage):
    title = _("Payments")
    intro = _(
        "What falls due on each day, from trades of any date: net with clearing, and gross with "
        "each other counterparty. Open a counterparty to see its trades."
    )
    form_class: type[Form] = DatesForm
    file_name = "pagos"

    def defaults(self) -> dict[str, str]:
        since, until = next_days(5)
        first = Member.objects.filter(is_active=True).first()
        return {"since": str(since), "until": str(until), "member": str(first or "")}

    def buttons(self) -> Sequence[Button]:
        asked = {k: v for k, v in self.request.GET.dict().items() if k in DatesForm.base_fields}
        return [
            Button(_("By counterparty"), reverse("payments", query=asked)),
            Button(_("Trade by trade"), reverse("payment-rows", query=asked)),
        ]

    def tables(self, **asked: Any) -> list[Table]:
        member = asking.one_member(self.user, asked["member"])
        return [sums_table(self.request, member, asked["since"], asked["until"])]


class RowsForm(DatesForm):
    counterparty = counterparty_field()


class PaymentRows(Payments):
    intro = _("Each trade's payments, a row for each currency.")
    form_class = RowsForm

    def tables(self, **asked: Any) -> list[Table]:
        member, other = asking.one_member(self.user, asked["member"]), asked["counterparty"]
        found = _found(self.request, member, asked["since"], asked["until"])
        rows = [payment for payment in found if other in {"", payment.counterparty}]
        text = _("Nothing falls due with this counterparty. Empty that box to see the others.")
        title, empty = (_counterparty(other), text) if other else ("", _NOTHING)
        return [Table(_row_columns(self.user), rows, empty, title)]


@providers.payments.fill
def _of_one_trade(trade: Trade, viewer: User) -> list[Table]:
    if not trade.rules.has_points:
        return []
    party, last = (
        viewer.member or trade.members[0],
        days.calendar().business_day_after(trade.value_date),
    )
    dues = payments.falling_due(trade.executed_at.date() - ONE_DAY, last, Q(pk=trade.pk))
    rows = [payment for due in dues for payment in payments.as_seen_by(party, due)]
    when, _code, _product, _other, *what = _row_columns(viewer)
    title = _("Its payments, for %(member)s") % {"member": party}
    return [Table([when, *what], rows, title=title)] if rows else []
