"""People's accounts and their API keys."""

from collections.abc import Iterable
from datetime import timedelta

from django.conf import settings
from django.contrib.auth.hashers import make_password
from django.contrib.auth.password_validation import validate_password
from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop
from rest_framework_api_key.crypto import KeyGenerator

from setfx.audit import services as audit
from setfx.core import clock, locks
from setfx.core.models import is_practice_copy
from setfx.core.refusals import BadInput, Refusal
from setfx.core.roles import Role
from setfx.core.validation import as_bad_input, require_reason
from setfx.core.words import Message
from setfx.members import providers
from setfx.members.access import require_manager
from setfx.members.models import ApiKey, Credential, Member, User
from setfx.members.services import credentials
from setfx.members.signals import user_invited

KEY_DAYS = 365


@transaction.atomic
def create_user(
    *,
    username: str,
    roles: Iterable[str],
    member: Member | None,
    actor: User,
    password: str | None = None,
    name: str = "",
    email: str = "",
    invite: bool = False,
    reason: str = "",
) -> User:
    """Create a user.

    With no password and no invitation, the user can act only through an API key.
    """
    require_manager(actor, member)
    locks.hold(locks.Lock.ACCOUNTS)
    user = User(username=username.lower(), name=name, email=email, member=member, roles=list(roles))
    user.set_unusable_password()
    credential = _give_password(user, password, actor) if password else None
    _save("user.created", user, actor, reason)
    _announce_roles(user, actor, user.roles, address="")  # an invitation is the first mail
    if credential:
        credentials.store(credential, actor)
    if invite:
        invite_user(user=user, actor=actor)
    return user


@transaction.atomic
def invite_user(*, user: User, actor: User) -> None:
    """Have the user e-mailed a link at which to choose a password."""
    require_manager(actor, user.member)
    if credentials.waiting_address(user):
        problem = _("Staff changed this user's address. It takes no link until it is accepted.")
        raise Refusal("address_not_accepted", problem)
    if not (user.email and user.can_log_in):
        problem = _("Only an active user with an e-mail address can be invited.")
        raise BadInput("cannot_invite", problem, field="email")
    audit.record("user.invited", actor=actor, subject=user, member=user.member)
    user_invited.send(User, user=user)


def unsent_warning() -> str | None:
    """Say so, if a link that was just asked for has no mail server to leave by."""
    if is_practice_copy():
        return _("The e-mail was not sent: a rehearsal sends no mail.")
    if settings.HAS_MAIL_SERVER:
        return None
    return _(
        "The e-mail was not sent: this venue has no mail server (EMAIL_URL). Ask whoever runs "
        "its servers to set one, and then try again."
    )


@providers.create_administrator.fill
def _make_one(username: str, password: str | None) -> User:
    return create_administrator(username=username, password=password)


def create_administrator(*, username: str, password: str | None, email: str = "") -> User:
    """Create an administrator for whoever has a shell: the first account, or a way back in."""
    return create_user(
        username=username,
        email=email,
        password=password,
        roles=[Role.ADMIN],
        member=None,
        actor=User.objects.system(),
    )


@transaction.atomic
def change_user(
    *,
    user: User,
    actor: User,
    reason: str,
    version: int | None = None,
    name: str | None = None,
    email: str | None = None,
    roles: Iterable[str] | None = None,
    is_active: bool | None = None,
) -> User:
    require_manager(actor, user.member)
    require_reason(reason)
    locks.hold(locks.Lock.ACCOUNTS)
    user = User.objects.get(pk=user.pk)
    user.require_version(version)
    was_administrator, old_roles, old_address = user.has_role(Role.ADMIN), user.roles, user.email
    changes = {"name": name, "email": email, "roles": roles, "is_active": is_active}
    for field, value in changes.items():
        if value is not None:
            setattr(user, field, value)
    user.session_salt += not user.is_active  # or reactivating would bring them back
    if user == actor and user.member and not user.has_role(Role.MEMBER_ADMIN):
        problem = _(
            "You would shut yourself out. Have another administrator, or an operator, do it."
        )
        raise Refusal("own_account", problem)
    if set(user.roles) != set(old_roles):
        _require_not_own_roles(user, actor)
    address = _give_address(user, old_address, actor) if user.email != old_address else None
    _save("user.changed", user, actor, reason)
    _announce_roles(user, actor, set(user.roles) - set(old_roles), old_address)
    if address:
        credentials.store(address, actor)
        credentials.announce(user, actor, credentials.news_of(address), old_address)
    for key in () if user.is_active else user.keys.filter(revoked_at=None):
        revoke_key(key=key, actor=actor, reason=reason)
    administrators = User.objects.filter(is_active=True, roles__contains=[Role.ADMIN])
    if was_administrator and not administrators.exists():
        raise Refusal(
            "last_administrator", _("The venue needs an administrator. Appoint another one first.")
        )
    return user


def set_password_for(*, user: User, password: str, actor: User, reason: str = "") -> None:
    """Set somebody else's password. One's own takes the present one, or an e-mailed link."""
    if user == actor:
        raise Refusal("own_password", _("Change your own under “Password”, in the menu."))
    set_password(user=user, password=password, actor=actor, reason=reason)


@transaction.atomic
def set_password(*, user: User, password: str, actor: User, reason: str = "") -> None:
    """Set a user's password. This also ends the user's other sessions, and any lock-out.

    One that has to be accepted changes nothing until then. It takes the actor for who they say, so
    a request reaches it only through `set_password_for`, `access.own_account` or `access.links`.
    """
    if actor != user:
        require_manager(actor, user.member)
    locks.hold(locks.Lock.ACCOUNTS)
    credential = _give_password(user, password, actor)
    is_offer = credential.needs_acceptance
    user.save(update_fields=["pending_password", *([] if is_offer else ["password"])])
    kind = "credential.offered" if is_offer else "user.password"
    audit.record(kind, actor=actor, subject=user, member=user.member, reason=reason)
    credentials.store(credential, actor)


@transaction.atomic
def issue_key(
    *,
    user: User,
    name: str,
    actor: User,
    roles: Iterable[str] = (),
    is_read_only: bool = False,
    days: int = KEY_DAYS,
) -> tuple[ApiKey, str]:
    """Give the key's record, and the key itself, which can't be had again.

    With no roles given, it has those that its user has now.
    """
    require_manager(actor, user.member)
    locks.hold(locks.Lock.ACCOUNTS)
    user, now = User.objects.get(pk=user.pk), clock.now()
    if not user.can_log_in:
        raise Refusal("inactive_user", _("This user is inactive."), field="user")
    if not (scope := set(roles) or set(user.roles)) <= set(user.roles):
        raise BadInput(
            "bad_scope", _("A key can only have roles that its user has."), field="roles"
        )
    if not 1 <= days <= KEY_DAYS:
        problem = _("A key lasts from 1 to %(most)s days.")
        raise BadInput("bad_days", problem, field="days", most=KEY_DAYS)
    secret, prefix, hashed = KeyGenerator().generate()
    key = ApiKey(user=user, name=name, prefix=prefix, hashed_key=hashed, created_at=now)
    key.roles, key.is_read_only, key.expires_at = sorted(scope), is_read_only, now + timedelta(days)
    with as_bad_input():
        key.full_clean()
    audit.save("key.issued", key, actor=actor, member=user.member, username=user.username)
    credentials.store(credentials.prepare(Credential.Kind.KEY, user, actor), actor, key)
    return key, secret


@transaction.atomic
def revoke_key(*, key: ApiKey, actor: User, reason: str = "") -> ApiKey:
    key = ApiKey.objects.select_for_update().get(pk=key.pk)
    require_manager(actor, key.user.member)
    if key.revoked_at is None:
        key.revoked_at = clock.now()
        audit.save("key.revoked", key, actor=actor, member=key.user.member, reason=reason)
    return key


def _give_password(user: User, password: str, actor: User) -> Credential:
    with as_bad_input("password"):
        validate_password(password, user)
    credential = credentials.prepare(Credential.Kind.PASSWORD, user, actor)
    user.pending_password = make_password(password) if credential.needs_acceptance else ""
    if not credential.needs_acceptance:
        user.set_password(password)
    return credential


def _require_not_own_roles(user: User, actor: User) -> None:
    is_own = user.username in {actor.username, *actor.holders}
    if is_own and credentials.is_acceptance_required():
        problem = _("Nobody changes their own roles here. Have somebody else do it.")
        raise Refusal("own_roles", problem, field="roles", parameter="staff_credentials")


def _announce_roles(user: User, actor: User, roles: Iterable[str], address: str) -> None:
    if labels := [Role(role).label for role in sorted(roles)]:
        change = Message(gettext_noop("it has new roles: %(roles)s"), roles=labels)
        credentials.announce(user, actor, change, address)


def _give_address(user: User, old_address: str, actor: User) -> Credential:
    """Record who gave a user a new address.

    Links for choosing a password go there, so whoever sets it could take the account over.
    """
    with as_bad_input():
        user.clean_fields(exclude=["roles"])
    credential = credentials.prepare(Credential.Kind.ADDRESS, user, actor)
    credential.address = user.email
    is_unused = not user.credentials.exclude(kind=Credential.Kind.ADDRESS).exists()
    creator = User.history.filter(id=user.pk).earliest("history_id").history_user
    if is_unused and creator == actor and not actor.holders:  # who only mends their invitation
        credential.holders, credential.staff_holders, credential.needs_acceptance = [], [], False
    if credential.needs_acceptance:
        user.email = old_address
    return credential


def waiting_warning(user: User) -> str | None:
    """Say so, if an address that was given to this user is not theirs yet."""
    if waiting := credentials.waiting_address(user):
        return _(
            "The address %(address)s does nothing until this user, or an administrator of their "
            "member, accepts it."
        ) % {"address": waiting.address or "—"}
    return None


def _save(kind: str, user: User, actor: User, reason: str) -> User:
    user.roles = sorted({str(role) for role in user.roles})
    with as_bad_input():
        user.full_clean()
    audit.save(kind, user, actor=actor, member=user.member, reason=reason, roles=user.roles)
    return user
