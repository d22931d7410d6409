from typing import Any

from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from curves.models import ExcusedWindow
from curves.parameters import PARTICIPATION
from curves.selectors.participation import Rate, Record, last_month, records
from setfx.core import clock
from setfx.core.display import show
from setfx.core.roles import MEMBER_ROLES, SUPERVISORS
from setfx.core.tables import Badge, Column
from setfx.schedule.days import current_day
from setfx.web.views import ComputedListPage


def _rate(rate: Rate) -> str | None:
    return f"{rate.percent} % ({rate.taken_part}/{rate.windows})" if rate.windows else None


def _margin(record: Record) -> Badge:
    if record.can_miss < 0:
        return Badge(_("Out next month"), "bad")
    at_risk = record.can_miss < min(2, record.remaining)
    return Badge(record.can_miss, "warn" if at_risk else "good")


ELIGIBLE = Column(
    _("Eligible now"), lambda r: Badge(r.is_eligible, "good" if r.is_eligible else "bad")
)


class Participation(ComputedListPage):
    roles = (*MEMBER_ROLES, *SUPERVISORS)
    shows_quotes = True
    title = _("Participation")
    empty = _("Members with the forward module appear here.")
    columns = (
        Column(_("Member"), lambda record: record.member.title),
        Column(_("Last month"), lambda record: _rate(record.last_month), numeric=True),
        ELIGIBLE,
        Column(_("This month"), lambda record: _rate(record.this_month), numeric=True),
        Column(_("Windows left"), lambda record: record.remaining, numeric=True),
        Column(_("Can still miss"), _margin),
    )

    def items(self) -> list[Record]:
        return records(current_day(clock.now()), self.user.member)

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        text = _(
            "Quotes count only for members who took part in %(share)s %% of last month's windows."
        )
        self.intro = text % {"share": current_day(clock.now()).value(PARTICIPATION)}
        since = last_month(clock.today()).replace(day=1)
        if excused := ExcusedWindow.objects.filter(day__date__gte=since).reverse():
            text = _(
                "The window of %(dates)s was voided, or the venue was down: it counts only "
                "for those who took part."
            )
            self.intro += " " + text % {"dates": show([window.day_id for window in excused])}
        return super().get(request)
