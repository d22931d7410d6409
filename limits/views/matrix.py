"""Every limit at once, for staff."""

from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal
from functools import lru_cache
from itertools import combinations
from typing import Any

from django.urls import reverse
from django.utils.html import format_html
from django.utils.safestring import mark_safe
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

from limits.credit import Credit
from limits.models import Pool
from limits.parameters import LOT
from limits.selectors import credit_at, is_outstanding
from limits.views.desk import OUTSTANDING_NOTE
from setfx.audit.services import record_look
from setfx.core import clock
from setfx.core.display import show
from setfx.core.money import divide
from setfx.core.roles import SUPERVISORS
from setfx.core.tables import Button, Column, Meter, Table
from setfx.members.models import Member, Module
from setfx.schedule.days import current_day
from setfx.web.views import Page

_EMPTY = "<td></td>"


class Matrix(Page):
    roles = SUPERVISORS
    template_name = "limits/matrix.html"
    live_template = "limits/matrix_live.html"
    title = _("Limit matrix")
    intro = _("What each row's member grants each column's, in millions of USD, and today's use.")

    @property
    def pool(self) -> Pool:
        return Pool.FORWARD if self.request.GET.get("pool") == Pool.FORWARD else Pool.SPOT

    def buttons(self) -> Sequence[Button]:
        return [
            Button(
                pool.label,
                reverse("matrix", query={"pool": pool}),
                "primary" if pool == self.pool else "",
            )
            for pool in (Pool.SPOT, Pool.FORWARD)
        ]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        if self.pool == Pool.FORWARD:
            record_look(self.request)  # a pair's use shows that its quotes crossed
        now, members = clock.now(), list(Member.objects.filter(is_active=True))
        if is_outstanding(self.pool, clock.today()):
            self.intro = f"{self.intro} {OUTSTANDING_NOTE}"  # type: ignore[assignment]
        return super().get_context_data(
            **matrix(self.pool, now, members, current_day(now).value(LOT))
        )


def matrix(pool: str, at: datetime, members: Sequence[Member], lot: int) -> dict[str, Any]:
    """Give the context of `limits/matrix_live.html`."""
    credit = credit_at(pool, at, later_cuts=False)
    stuck = {
        (first.code, second.code): why
        for first, second in combinations(members, 2)
        if (why := _obstacle(credit, first, second, lot if pool == Pool.SPOT else 1))
    }

    def cell(grantor: str | None, other: str) -> str:
        if grantor == other:
            return _EMPTY
        why = stuck.get((grantor or "", other)) or stuck.get((other, grantor or ""))
        figures = credit.limit(grantor, other), credit.used(grantor, other)
        return _cell(*figures, str(why or ""), language)

    language, codes = get_language(), [member.code for member in members]
    rows: list[tuple[object, list[str]]] = [(a, [cell(a, b) for b in codes]) for a in codes]
    if pool == Pool.SPOT:
        clearing = [cell(None, m.code) if Module.CLEARING in m.modules else _EMPTY for m in members]
        rows.append((Pool.CLEARING.label, clearing))
    columns = [Column(_("Pair"), lambda pair: " ↔ ".join(pair)), Column(_("Reason"), stuck.get)]
    table = Table(columns, list(stuck), _("Every pair can trade."), _("Pairs that can't trade"))
    drawn = [(name, mark_safe("".join(cells))) for name, cells in rows]
    return {"members": members, "rows": drawn, "table": table}


@lru_cache(8000)
def _cell(limit: int, used: int, why: str, _language: str) -> str:
    """Draw one cell, and keep it.

    Sixty members make 3,600 cells, and few of them change from one refresh to the next.
    """
    percent = Meter(used, limit).percent
    return format_html(
        '<td class="heat-{} {}" title="USD {} / {} {}">{}<small>{} %</small></td>',
        -(-percent // 20),
        "stuck" if why else "",
        show(used),
        show(limit),
        why,
        show(_millions(limit)),
        percent,
    )


def _millions(amount: int) -> Decimal:
    """Give an amount in millions, rounded to a tenth, and with no decimal where it is whole."""
    tenths = divide(amount, 100_000)
    return Decimal(tenths).scaleb(-1) if tenths % 10 else Decimal(tenths // 10)


def _obstacle(credit: Credit, first: Member, second: Member, least: int) -> object:
    pair = first.code, second.code
    both_clear = Module.CLEARING in first.modules and Module.CLEARING in second.modules
    if first.is_suspended or second.is_suspended:
        return _("A member is suspended")
    if credit.is_barred(*pair):
        return _("Cut today")
    if credit.room(*pair) >= least or (both_clear and credit.clearing_room(*pair) >= least):
        return None
    lacking = [a for a, b in (pair, pair[::-1]) if not credit.limit(a, b)]
    return _("No limit from %(code)s") % {"code": ", ".join(lacking)} if lacking else _("Used up")
