"""What a new venue still has to set up before it can trade."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext as _

from curves.models import ImportedParticipation, Publication
from limits.models import Pool
from limits.selectors import granted
from matching.models import Trade
from matching.selectors.market import reference_price
from reports.settlement.models import OfficialRate
from setfx.access.parameters import STAFF_CREDENTIALS
from setfx.circulars.law import Law, values_on
from setfx.circulars.selectors import own_circulars
from setfx.core.letterhead import letterhead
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

    def imported(text: str, is_done: bool, kind: str, *, is_required: bool = True) -> Task:
        return Task(text, is_done, Role.OPERATOR, reverse("import", args=[kind]), is_required)

    def if_moving_in(text: str, rows: QuerySet[Any], kind: str) -> Task:
        return imported(text, rows.exists(), kind, is_required=False)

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
            _("Give the venue its name, details and logo, before it publishes anything"),
            bool(letterhead().legal_name),
            Role.OPERATOR,
            reverse("identity"),
            is_required=False,
        ),
        Task(
            _("Load any past circulars, with the regulation on the one that adopted it"),
            bool(Law().versions),
            Role.OPERATOR,
            reverse("circulars"),
            is_required=False,
        ),
        Task(
            _("Publish the founding circular, with the opening values"),
            own_circulars().exists() or Trade.objects.made_here().exists(),
            Role.OPERATOR,
            reverse("circular-founding"),
        ),
        Task(
            _(
                "Recommended: have a circular require that credentials made by staff be accepted, "
                "so that staff can't make a working key or password for someone else"
            ),
            STAFF_CREDENTIALS.of(values_on(date.max)) == "accepted",
            Role.OPERATOR,
            reverse("parameters", fragment=STAFF_CREDENTIALS.name),
            is_required=False,
        ),
        imported(_("Admit at least two members"), Member.objects.count() >= 2, "members"),
        imported(
            _("Give two members a trader, or an administrator to add one"),
            people(Role.TRADER) >= 2,
            "users",
        ),
        imported(_("Have two members grant each other a limit"), mutual, "limits"),
        if_moving_in(
            _("Import any open forwards"),
            Trade.objects.filter(origin=Trade.Origin.IMPORTED),
            "open-trades",
        ),
        if_moving_in(_("Load the official TRM"), OfficialRate.objects.all(), "trm"),
        if_moving_in(
            _("Import last month's participation, if another system held the window"),
            ImportedParticipation.objects.all(),
            "participation",
        ),
        if_moving_in(
            _("Import the curve's history"), Publication.objects.filter(is_imported=True), "curves"
        ),
        Task(
            _("Set the first reference price"),
            bool(reference_price(now)),
            Role.OPERATOR,
            reverse("admin:matching_referenceprice_add"),
        ),
    ]
