"""The few functions that decide who may change what."""

from django.utils.translation import gettext as _

from setfx.core.refusals import Forbidden, wrong_role
from setfx.core.roles import Role
from setfx.members.models import SYSTEM, Member, Module, User


def require_role(actor: User, *roles: Role, of: Member | None = None) -> None:
    """Refuse an actor who has none of these roles.

    A member's role counts only for that member; the venue's roles count for any.
    """
    if not actor.has_role(*roles) or (of and actor.member_id not in {None, of.pk}):
        raise wrong_role()


def own_member(actor: User) -> Member:
    if actor.member is None:
        raise wrong_role()
    return actor.member


def require_access(actor: User, module: str) -> Member:
    """Give the trader's member as it stands now, if it may deal in the module."""
    require_role(actor, Role.TRADER)
    return require_module(own_member(actor), module)


def require_module(member: Member, module: str) -> Member:
    return check_module(Member.objects.get(pk=member.pk), module)


def check_module(member: Member, module: str) -> Member:
    """Do as `require_module`, for a member that was read a moment ago."""
    if member.is_suspended or not member.is_active:
        text = _("%(member)s is suspended. Ask the venue's operators.")
        raise Forbidden("member_suspended", text, member=member)
    if module not in member.modules:
        text = _("%(member)s has no access to %(module)s. Ask the venue's operators.")
        raise Forbidden("no_access", text, member=member, module=Module(module).label)
    return member


def require_manager(actor: User, of: Member | None) -> None:
    """Refuse an actor who doesn't manage these people.

    Administrators manage the staff. Operators, and its own administrators, a member's people.
    """
    if actor.username != SYSTEM:
        require_role(actor, *((Role.OPERATOR, Role.MEMBER_ADMIN) if of else (Role.ADMIN,)), of=of)
