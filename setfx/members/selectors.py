from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from setfx.core.refusals import NotFound, Refusal
from setfx.core.roles import Role
from setfx.core.words import excerpt
from setfx.members.models import SYSTEM, ApiKey, Member, User


def member_by_code(code: str, refusal: type[Refusal] = NotFound) -> Member:
    """An unknown code is not found when it is in an address, and bad input when in a body."""
    member = Member.objects.filter(code=code.upper()).first()
    if member is None:
        raise refusal("unknown_member", _("There is no member “%(code)s”."), code=excerpt(code))
    return member


def claimed_user(number: str) -> User | None:
    """Whom a token names, if they may log in. The token's proof has yet to be checked."""
    user = User.objects.filter(pk=number[:18]).first() if number.isdecimal() else None
    return user if user and user.can_log_in else None


def users_managed_by(actor: User) -> QuerySet[User]:
    scope = Q(pk=None)
    if actor.has_role(Role.ADMIN):
        scope |= Q(member=None)
    if actor.has_role(Role.OPERATOR):
        scope |= Q(member__isnull=False)
    if actor.has_role(Role.MEMBER_ADMIN):
        scope |= Q(member=actor.member)
    return _people().filter(scope)


def users_seen_by(viewer: User) -> QuerySet[User]:
    return _people() if viewer.has_role(Role.COMPLIANCE) else users_managed_by(viewer)


def keys_seen_by(viewer: User) -> QuerySet[ApiKey]:
    return ApiKey.objects.filter(user__in=users_seen_by(viewer)).select_related("user__member")


def _people() -> QuerySet[User]:
    return User.objects.exclude(username=SYSTEM).select_related("member")
