"""Who holds each key, password and address, and the acceptance of those that staff make."""

from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from setfx.audit import services as audit
from setfx.core import clock, locks
from setfx.core.refusals import Forbidden, Refusal, nothing_here, wrong_role
from setfx.core.roles import Role
from setfx.core.words import Message
from setfx.members import providers, selectors
from setfx.members.models import SYSTEM, ApiKey, Credential, User, Verdict
from setfx.members.signals import account_changed, credential_decided

_NEWS = {
    "key": _("it has a new API key, %(prefix)s"),
    "password": _("it has a new password"),
    "address": _("its e-mail address is now %(address)s"),
}


def is_acceptance_required() -> bool:
    return providers.is_acceptance_required()


def prepare(kind: str, user: User, actor: User) -> Credential:
    """Work out who will hold what the actor is making for a user. It is not saved yet."""
    made_with = actor.credential
    is_own_change = actor == user and kind == Credential.Kind.PASSWORD
    if is_own_change and made_with and made_with.kind == Credential.Kind.PASSWORD:
        made_with = None  # whoever knew the old one doesn't know this one
    holders = {actor.username, *(made_with.holders if made_with else ())}
    staff = {*(made_with.staff_holders if made_with else ())}
    if actor.member is None:
        staff.add(actor.username)
    nobody = {user.username, SYSTEM}
    return Credential(
        user=user,
        kind=kind,
        at=clock.now(),
        issuer=actor.username,
        holders=sorted(holders - nobody),
        staff_holders=sorted(staff - nobody),
        needs_acceptance=bool(staff - nobody) and not is_own_change and is_acceptance_required(),
    )


def store(credential: Credential, actor: User, key: ApiKey | None = None) -> None:
    """Save it. If others hold a key or password, tell its owner and those who watch over them."""
    credential.key, credential.prefix = key, key.prefix if key else ""
    credential.save()
    if credential.holders and credential.kind != Credential.Kind.ADDRESS:
        announce(credential.user, actor, news_of(credential))


def news_of(credential: Credential) -> Message:
    news = Message(_NEWS[credential.kind], prefix=credential.prefix, address=credential.address)
    if credential.needs_acceptance:
        return Message(_("%(change)s, which does nothing until it is accepted"), change=news)
    return news


def announce(user: User, actor: User, change: Message, address: str | None = None) -> None:
    """Have a change told. `address` is where to mail the user, if not at their own."""
    if actor.username != SYSTEM:
        address = user.email if address is None else address
        account_changed.send(User, user=user, actor=actor, change=change, address=address)


def held_address(user: User) -> Credential | None:
    """Find the record of the user's address, if another person set it and nobody accepted it."""
    addresses = user.credentials.filter(kind=Credential.Kind.ADDRESS, address=user.email)
    in_force = addresses.filter(Q(needs_acceptance=False) | Q(verdict__is_accepted=True)).first()
    return in_force if in_force and in_force.holders and not in_force.needs_acceptance else None


def waiting_address(user: User) -> Credential | None:
    """Find an address that staff gave the user, and that has yet to be accepted or declined."""
    last = user.credentials.filter(kind=Credential.Kind.ADDRESS).first()
    return last if last and last.needs_acceptance and not hasattr(last, "verdict") else None


def can_decide(actor: User, credential: Credential) -> bool:
    owner = credential.user
    is_their_administrator = (
        actor.has_role(Role.MEMBER_ADMIN) and actor.member_id == owner.member_id
    )
    return actor == owner or is_their_administrator


@transaction.atomic
def accept_credential(*, credential: Credential, actor: User) -> Credential:
    credential = _locked(credential, actor)
    if actor.staff_holders:
        problem = _("Staff hold the key or password that you came with, so it can accept nothing.")
        raise Forbidden("held_by_staff", problem)
    if selectors.state_of(credential) != "waiting":
        raise _not_waiting()
    owner = credential.user
    if credential.kind == Credential.Kind.ADDRESS:
        owner.email = credential.address
        audit.save("user.changed", owner, actor=actor, member=owner.member, roles=owner.roles)
    if credential.kind == Credential.Kind.PASSWORD:
        owner.password, owner.pending_password = owner.pending_password, ""
        owner.save(update_fields=["password", "pending_password"])
    return _decide(credential, actor, is_accepted=True)


@transaction.atomic
def decline_credential(*, credential: Credential, actor: User) -> Credential:
    """Say no to one that is waiting. A key can be declined at any time, which revokes it."""
    credential = _locked(credential, actor)
    state = selectors.state_of(credential)
    if not (state == "waiting" or (credential.key and state == "in_use")):
        raise _not_waiting()
    if key := credential.key:
        key.revoked_at = clock.now()
        audit.save("key.revoked", key, actor=actor, member=credential.user.member)
    if state == "waiting":
        return _decide(credential, actor, is_accepted=False)
    return selectors.credentials_seen_by(actor).get(pk=credential.pk)


def _locked(credential: Credential, actor: User) -> Credential:
    if not can_decide(actor, credential):
        raise wrong_role()
    locks.hold(locks.Lock.ACCOUNTS)
    found = selectors.credentials_seen_by(actor).filter(pk=credential.pk).first()
    if found is None:
        raise nothing_here()
    return found


def _decide(credential: Credential, actor: User, *, is_accepted: bool) -> Credential:
    Verdict.objects.create(
        credential=credential, is_accepted=is_accepted, actor=actor, at=clock.now()
    )
    kind = "credential.accepted" if is_accepted else "credential.declined"
    audit.record(kind, actor=actor, subject=credential, member=credential.user.member)
    credential_decided.send(Credential, credential=credential, actor=actor, is_accepted=is_accepted)
    return selectors.credentials_seen_by(actor).get(pk=credential.pk)


def _not_waiting() -> Refusal:
    return Refusal("not_waiting", _("This credential is not waiting for an answer."))
