"""Admitting, changing and suspending members."""

from collections.abc import Iterable

from django.db import transaction
from django.utils.translation import gettext as _
from stdnum.co import nit as nits

from setfx.audit import services as audit
from setfx.core import locks
from setfx.core.market_lock import lock_last
from setfx.core.refusals import Refusal
from setfx.core.roles import Role
from setfx.core.validation import as_bad_input, require_reason
from setfx.members.access import require_role
from setfx.members.models import Member, User
from setfx.members.signals import member_changed


@lock_last
def create_member(
    *,
    code: str,
    name: str,
    nit: str,
    kind: str,
    modules: Iterable[str],
    actor: User,
    reason: str = "",
) -> Member:
    require_role(actor, Role.OPERATOR)
    locks.hold(locks.Lock.ACCOUNTS)
    member = Member(code=code.upper(), name=name, nit=nit, kind=kind, modules=list(modules))
    return _save("member.created", member, actor, reason)


@transaction.atomic
def change_member(
    *,
    member: Member,
    actor: User,
    reason: str,
    version: int | None = None,
    name: str | None = None,
    nit: str | None = None,
    kind: str | None = None,
    modules: Iterable[str] | None = None,
    is_active: bool | None = None,
) -> Member:
    """Change what is given. Losing a module cancels the member's orders or quotes in it."""
    _begin(actor)
    require_reason(reason)
    member = Member.objects.get(pk=member.pk)
    member.require_version(version)
    changes = {"name": name, "nit": nit, "kind": kind, "modules": modules, "is_active": is_active}
    for field, value in changes.items():
        if value is not None:
            setattr(member, field, value)
    return _save("member.changed", member, actor, reason)


@transaction.atomic
def set_suspended(*, member: Member, suspended: bool, actor: User, reason: str) -> Member:
    """Suspend or reinstate a member.

    Suspending cancels the member's orders and standing quotes. They don't come back.
    """
    _begin(actor)
    require_reason(reason)
    member = Member.objects.get(pk=member.pk)
    if member.is_suspended == suspended:
        text = _("%(code)s is already suspended.") if suspended else _("%(code)s is not suspended.")
        raise Refusal("no_change", text, code=member.code)
    member.is_suspended = suspended
    return _save("member.suspended" if suspended else "member.reinstated", member, actor, reason)


def _begin(actor: User) -> None:
    require_role(actor, Role.OPERATOR)
    locks.hold(locks.Lock.CREDIT)  # a batch in flight finishes first; the next sees the change


def _save(kind: str, member: Member, actor: User, reason: str) -> Member:
    member.nit = nits.compact(member.nit)
    member.modules = sorted(set(member.modules))
    with as_bad_input():
        member.full_clean()
    audit.save(kind, member, actor=actor, member=member, reason=reason)
    member_changed.send(Member, member=member, actor=actor)
    return member
