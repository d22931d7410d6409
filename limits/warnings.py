"""Tells a member's risk users when a limit of theirs needs attention."""

from datetime import datetime

from django.urls import reverse

from limits.models import Pool
from limits.selectors import credit_at
from setfx.core.roles import Role
from setfx.core.words import Message
from setfx.core.words import noop as _
from setfx.members.models import Member
from setfx.notices.services import notify, people


def warn_if_overdrawn(pool: Pool, pair: list[Member], trade_code: str, now: datetime) -> None:
    """A registered trade records a deal already made, so it can go past a limit."""
    credit = credit_at(pool, now)
    for grantor, other in (pair, pair[::-1]):
        used, limit = credit.used(grantor.code, other.code), credit.limit(grantor.code, other.code)
        if used > limit:
            message = Message(
                _(
                    "Trade %(code)s overdrew your %(pool)s limit for %(other)s: "
                    "USD %(used)s used, of %(limit)s."
                ),
                code=trade_code,
                pool=pool.label,
                other=other,
                used=used,
                limit=limit,
            )
            topic = f"overdrawn {trade_code}"
            notify(people(grantor, Role.RISK), message, topic=topic, url=reverse("limits"))
