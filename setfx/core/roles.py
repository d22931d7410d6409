"""The jobs that people do. Every app's pages are opened to some of these."""

from typing import TYPE_CHECKING, cast

from django.db import models
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

if TYPE_CHECKING:
    from setfx.members.models import User


class Role(models.TextChoices):
    TRADER = "trader", _("Trader")
    RISK = "risk", _("Risk")
    BACKOFFICE = "backoffice", _("Back office")
    MEMBER_ADMIN = "member_admin", _("Member administrator")
    OPERATOR = "operator", _("Operator")
    COMPLIANCE = "compliance", _("Compliance")
    ADMIN = "admin", _("Administrator")


Roles = tuple[Role, ...]

MEMBER_ROLES: Roles = (Role.TRADER, Role.RISK, Role.BACKOFFICE, Role.MEMBER_ADMIN)
STAFF_ROLES: Roles = (Role.OPERATOR, Role.COMPLIANCE, Role.ADMIN)
EVERYONE: Roles = (*MEMBER_ROLES, *STAFF_ROLES)
OPERATORS: Roles = (Role.OPERATOR,)
COMPLIANCE: Roles = (Role.COMPLIANCE,)
SUPERVISORS: Roles = (Role.OPERATOR, Role.COMPLIANCE)
"""The staff who see the whole market, with names."""
MANAGERS: Roles = (Role.ADMIN, Role.OPERATOR, Role.MEMBER_ADMIN)
"""Those who manage somebody's account."""
DESK: Roles = (Role.TRADER, Role.RISK, Role.BACKOFFICE)
"""A member's people who see its business."""


def user_of(request: HttpRequest) -> "User":
    """Give the user behind a request that has already passed a check of roles."""
    return cast("User", request.user)
