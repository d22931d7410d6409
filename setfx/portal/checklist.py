"""What a new venue still has to set up before it can trade."""

from dataclasses import dataclass
from datetime import date, datetime

from django.urls import reverse
from django.utils.translation import gettext as _

from limits.models import Pool
from limits.selectors import granted
from matching.models import Trade
from matching.selectors.market import reference_price
from setfx.access.parameters import STAFF_CREDENTIALS
from setfx.circulars.law import values_on
from setfx.circulars.selectors import own_circulars
from setfx.core.roles import Role
from setfx.members.models import Member, User


@dataclass(frozen=True)
class Task:
    text: str
    is_done: bool
    role: Role
    url: str
    is_required: bool = True


def setup_tasks(now: datetime) -> list[Task]:
    def people(role: Role) -> int:
        return User.objects.filter(is_active=True, roles__contains=[role]).count()

    def by_operator(text: str, is_done: bool, page: str) -> Task:
        return Task(text, is_done, Role.OPERATOR, reverse(f"admin:{page}_add"))

    staff = Role.ADMIN, reverse("admin:members_user_add_staff")
    limits = granted(Pool.SPOT, now)
    mutual = any(
        amount and limits.get(other, {}).get(grantor)
        for grantor, row in limits.items()
        for other, amount in row.items()
    )
    return [
        Task(_("Add two operators"), people(Role.OPERATOR) >= 2, *staff),
        Task(_("Add a compliance officer"), people(Role.COMPLIANCE) >= 1, *staff),
        Task(
            _("Load any past circulars, then publish the founding one with the opening values"),
            own_circulars().exists() or Trade.objects.exists(),
            Role.OPERATOR,
            reverse("circular-founding"),
        ),
        Task(
            _(
                "Recommended: have a circular set staff_credentials to accepted, so that staff "
                "can't make a working key or password for someone else"
            ),
            STAFF_CREDENTIALS.of(values_on(date.max)) == "accepted",
            Role.OPERATOR,
            reverse("parameters", fragment=STAFF_CREDENTIALS.name),
            is_required=False,
        ),
        by_operator(_("Admit at least two members"), Member.objects.count() >= 2, "members_member"),
        by_operator(
            _("Give two members a trader, or an administrator to add one"),
            people(Role.TRADER) >= 2,
            "members_user",
        ),
        by_operator(_("Have two members grant each other a limit"), mutual, "limits_limit"),
        by_operator(
            _("Set the first reference price"),
            bool(reference_price(now)),
            "matching_referenceprice",
        ),
    ]
