"""Whose payments or positions a request is for, and on which dates."""

from collections.abc import Iterable
from datetime import date

from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from matching.looks import look_at_trades
from matching.models import Trade
from setfx.core.refusals import BadInput, nothing_here
from setfx.core.roles import DESK, SUPERVISORS
from setfx.fx.business_days import FIRST_YEAR, LAST_YEAR
from setfx.members.models import Member, User

READERS = (*DESK, *SUPERVISORS)
_MOST_DAYS = 92


def whose(viewer: User, named: Member | None) -> Member | None:
    """Decide whose payments or positions a viewer gets.

    A member sees its own, and nobody else's.
    """
    if viewer.member and named not in {None, viewer.member}:
        raise nothing_here()
    return viewer.member or named


def one_member(viewer: User, named: Member | None) -> Member:
    if member := whose(viewer, named):
        return member
    raise BadInput("member_required", _("Choose a member."), field="member")


def check_dates(since: date, until: date) -> None:
    if not (since.year >= FIRST_YEAR and until.year <= LAST_YEAR):
        problem = _("The calendar runs from %(first)s to %(last)s.")
        raise BadInput("bad_range", problem, first=str(FIRST_YEAR), last=str(LAST_YEAR))
    if not 0 <= (until - since).days < _MOST_DAYS:
        problem = _("Choose from 1 to %(most)s days, the first date first.")
        raise BadInput("bad_range", problem, field="until", most=_MOST_DAYS)


def look_at(request: HttpRequest, trades: Iterable[Trade]) -> None:
    forwards = {trade.pk for trade in trades if trade.rules.feeds_the_curve}
    look_at_trades(request, Trade.objects.filter(pk__in=forwards))
