"""Open positions: a member's by counterparty, or the venue's by member."""

from collections.abc import Sequence
from dataclasses import replace
from operator import attrgetter
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from curves.models import Publication
from curves.selectors.published import latest_publication
from matching.looks import look_at_trades
from matching.models import Trade
from reports.settlement import asking
from reports.settlement.positions import (
    RUNGS,
    Holding,
    Position,
    Total,
    holdings,
    positions,
    totals,
)
from reports.settlement.views.base import FilteredPage, counterparty_field, trade_link
from setfx.core import clock
from setfx.core.refusals import BadInput
from setfx.core.tables import Column, Link, Table
from setfx.core.words import Message
from setfx.members.forms import MemberField
from setfx.members.models import Member, User
from setfx.web.forms import Form

METHOD = _(
    "Indicative and undiscounted. Each leg is valued at the curve of %(date)s: its spot leg, "
    "%(spot)s, plus points on a straight line by calendar days, from zero on that date through "
    "each priced tenor. What matures after the last priced tenor is not valued."
)
_NOTHING = _("No forward or swap is open.")
_SUMS = [
    Column(_("Net (USD)"), attrgetter("net"), numeric=True),
    Column(
        _("Value (COP)"),
        lambda t: None if t.unvalued == t.bought + t.sold else t.value,
        numeric=True,
    ),
    Column(_("Not valued (USD)"), lambda total: total.unvalued or None, numeric=True),
]


def method(curve: Publication | None) -> Message:
    if curve is None or curve.spot is None:
        return Message(_("No curve with a spot leg has been published, so nothing is valued."))
    return Message(METHOD, date=curve.day_id, spot=curve.spot)


class PositionsForm(Form):
    member = MemberField(label=_("Member"), required=False)
    counterparty = counterparty_field()


class Positions(FilteredPage):
    title = _("Open positions")
    intro = _("Forwards, NDFs and swaps that have yet to mature. Dollars bought count as positive.")
    form_class = PositionsForm
    file_name = "posiciones"

    def tables(self, **asked: Any) -> list[Table]:
        member, curve = asking.whose(self.user, asked["member"]), latest_publication()
        now, details = clock.now(), []
        found: Sequence[Position | Holding]
        if member:
            legs = positions(now, curve, member)
            legs = [each for each in legs if asked["counterparty"] in {"", each.counterparty}]
            asking.look_at(self.request, (each.trade for each in legs))
            found, details = legs, [legs_table(legs, self.user)]
            if asked["counterparty"] and not legs:
                text = _(
                    "Nothing is open with this counterparty. Empty that box to see the others."
                )
                return [replace(details[0], empty=text)]
        elif asked["counterparty"]:
            raise BadInput("member_required", _("Choose a member."), field="member")
        else:
            look_at_trades(self.request, Trade.objects.outstanding(now))
            found = holdings(now, curve)
        by_rung, self.note = totals(found, attrgetter("rung")), method(curve)
        bars = [(_("Bought (USD)"), "bought"), (_("Sold (USD)"), "sold")]
        self.chart = {
            "labels": [total.name for total in by_rung],
            "bars": [
                {"label": label, "data": [getattr(t, n) for t in by_rung]} for label, n in bars
            ],
        }
        columns = [
            Column(_("Maturity"), attrgetter("name")),
            *(Column(label, attrgetter(name), numeric=True) for label, name in bars),
            *_SUMS,
        ]
        whole = totals(found, lambda each: str(_("Total")))
        return [
            self._ladder(found, member),
            Table(columns, [*by_rung, *whole], _NOTHING, _("By maturity")),
            *details,
        ]

    def _ladder(self, found: Sequence[Position | Holding], member: Member | None) -> Table:
        def name(total: Total) -> Link:
            query = {
                "member": str(member or total.name),
                "counterparty": total.name if member else "",
            }
            return Link(total.name, reverse("positions", query=query))

        def rung(label: str) -> Column:
            return Column(label, lambda total: total.ladder.get(label), numeric=True)

        rows = totals(found, attrgetter("counterparty" if member else "member.code"))
        columns = [Column(_("Counterparty") if member else _("Member"), name), *map(rung, RUNGS)]
        title = _("Ladder: net USD by maturity")
        return Table([*columns, *_SUMS], sorted(rows, key=attrgetter("name")), _NOTHING, title)


def legs_table(found: list[Position], viewer: User) -> Table:
    columns = [
        Column(_("Code"), lambda each: trade_link(each.trade, viewer)),
        Column(_("Product"), lambda each: each.trade.get_product_display()),
        Column(_("Counterparty"), attrgetter("counterparty")),
        Column(_("Maturity"), attrgetter("maturity")),
        Column(_("Amount (USD)"), attrgetter("amount"), numeric=True),
        Column(_("Price"), attrgetter("price"), numeric=True),
        Column(_("Curve's rate"), attrgetter("forward"), numeric=True),
        Column(_("Indicative value, undiscounted (COP)"), attrgetter("value"), numeric=True),
    ]
    return Table(columns, found, _NOTHING, _("Trades"))
