"""Tells a member's risk users when one of its own limits is running out."""

from collections import Counter
from collections.abc import Iterable
from itertools import combinations
from typing import NamedTuple

from django.urls import reverse

from limits.credit import Credit, Key
from limits.models import Pool
from limits.parameters import LIMIT_WARNING, LOT
from limits.selectors import credit_at
from setfx.core.roles import Role
from setfx.core.words import Message
from setfx.core.words import noop as _
from setfx.members.models import Member, User
from setfx.notices.services import notify, people
from setfx.schedule.models import Day

_TEXTS = [
    _("Your %(pool)s limit (%(other)s) is running out: USD %(used)s used, of %(limit)s."),
    _("No lot fits in your %(pool)s limit (%(other)s) any more: USD %(used)s used, of %(limit)s."),
    _("Your %(pool)s limit (%(other)s) is overdrawn: USD %(used)s used, of %(limit)s."),
]


class Use(NamedTuple):
    first: str
    second: str
    amount: int
    cleared: bool = False


def warn_of_use(pool: Pool, credit: Credit, uses: Iterable[Use], day: Day) -> None:
    """Warn of each limit that these trades, already counted in `credit`, took past a mark."""
    taken: Counter[Key] = Counter()
    for use in uses:
        for own, other in ((use.first, use.second), (use.second, use.first)):
            taken[(None, own) if use.cleared else (own, other)] += use.amount
    percent, lot = day.value(LIMIT_WARNING), day.value(LOT)

    def gravity(used: int, limit: int) -> int:
        marks = [used * 100 >= percent * limit, limit - used < lot, used > limit]
        return max((n for n, passed in enumerate(marks, 1) if passed), default=0)

    for (grantor, other), amount in taken.items():
        used, limit = credit.used(grantor, other), credit.limit(grantor, other)
        grave = gravity(used, limit)
        if grave > gravity(used - amount, limit) or used > limit:
            which = pool if grantor else Pool.CLEARING
            notify(
                people(Member.objects.get(code=grantor or other), Role.RISK),
                Message(_TEXTS[grave - 1], pool=which.label, other=other, used=used, limit=limit),
                topic=f"limit {day} {which} {other} {used}",
                url=reverse("limits"),
            )


def warn_of_all_outstanding(day: Day, actor: User) -> None:
    """Warn of each forward limit that is past a mark on the first day of the new basis."""
    credit, codes = (
        credit_at(Pool.FORWARD, day.opens_at),
        Member.objects.values_list("code", flat=True),
    )
    uses = [Use(a, b, used) for a, b in combinations(codes, 2) if (used := credit.used(a, b))]
    warn_of_use(Pool.FORWARD, credit, uses, day)
