"""The caps and kill switches that bind a member's traders."""

from datetime import datetime
from typing import Any

from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from matching.models import OrderGuard
from setfx.core.refusals import BadInput
from setfx.core.roles import Role
from setfx.core.sql import worded_once
from setfx.core.words import excerpt
from setfx.members.models import Member, User


def is_stopped(trader: User, now: datetime) -> bool:
    """Say whether a kill switch is on for a trader, or for their whole member."""
    return bool(_switches_on(now, trader.member_id, trader.pk))


@worded_once
def _switches_on(now: datetime, member_id: int, trader_id: int) -> QuerySet[Any, Any]:
    binding = OrderGuard.objects.filter(Q(trader=None) | Q(trader=trader_id), member=member_id)
    return binding.filter(stopped_at__lte=now).order_by().values_list("pk")


def traders_of(member: Member) -> QuerySet[User]:
    return User.objects.filter(member=member, roles__contains=[Role.TRADER])


def guards_of(member: Member) -> list[OrderGuard]:
    """Give the member's own and then each trader's, unsaved where nothing has been set."""
    stored = OrderGuard.objects.filter(member=member).select_related("member", "trader")
    found = {guard.trader: guard for guard in stored}
    everyone = dict.fromkeys([None, *traders_of(member).filter(is_active=True), *found])
    return [found.get(trader) or OrderGuard(member=member, trader=trader) for trader in everyone]


def trader_named(username: str | None, member: Member) -> User | None:
    """Find any of the member's users, since one who has lost the role may still have orders."""
    if username is None:
        return None
    if found := User.objects.filter(member=member, username=username.lower()).first():
        return found
    problem = _("Your member has no user “%(name)s”.")
    raise BadInput("unknown_trader", problem, field="trader", name=excerpt(username))
