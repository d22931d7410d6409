"""A member's own list of clients."""

from dataclasses import dataclass

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from stdnum.co import nit as nits

from matching.models import Client, ClientKind
from setfx.audit import services as audit
from setfx.core import locks
from setfx.core.refusals import BadInput
from setfx.core.roles import Role, Roles
from setfx.core.text import one_line
from setfx.core.validation import as_bad_input
from setfx.core.words import Message, tokens
from setfx.members.access import own_member, require_role
from setfx.members.models import Member, User, validate_nit

POST_TRADE: Roles = (Role.TRADER, Role.BACKOFFICE)


@dataclass(frozen=True)
class Identity:
    name: str
    nit: str = ""
    other_id: str = ""
    kind: str = ""
    """If it is not given, it is the one on the member's list, or else `other`."""

    def checked(self) -> "Identity":
        """Return it as it is stored. The flat file has room for just these lengths."""
        name, other_id = one_line(self.name, 120, "name"), one_line(self.other_id, 40, "other_id")
        if not name or bool(self.nit) == bool(other_id):
            raise BadInput(
                "bad_client", _("Give the client's name, and either its NIT or another id.")
            )
        if self.nit:
            with as_bad_input("nit"):
                validate_nit(self.nit)
        if self.kind not in {"", *ClientKind.values}:
            raise BadInput("bad_client", _("There is no such kind of client."), field="kind")
        return Identity(name, nits.compact(self.nit), other_id, self.kind)


@transaction.atomic
def save_client(
    *,
    identity: Identity,
    actor: User,
    client: Client | None = None,
    is_active: bool = True,
    version: int | None = None,
    reason: str = "",
) -> Client:
    """Add one, or change the one given."""
    require_role(actor, *POST_TRADE, of=client.member if client else None)
    locks.hold(locks.Lock.REGISTRATIONS, of=own_member(actor).pk)
    client = Client.objects.get(pk=client.pk) if client else Client(member=own_member(actor))
    client.require_version(version)
    kind = identity.kind or client.kind
    vars(client).update(vars(identity.checked()), kind=kind, is_active=is_active)
    if _listed(identity, client.member).exclude(pk=client.pk).exists():
        raise BadInput("listed_twice", _("A client with this id is already on your list."))
    audit.save("client.saved", client, actor=actor, reason=reason)
    return client


def remember(identity: Identity, actor: User) -> None:
    """Put a trade's client on the list, unless its id is already there."""
    locks.hold(locks.Lock.REGISTRATIONS, of=own_member(actor).pk)
    if not _listed(identity, own_member(actor)).exists():
        save_client(identity=identity, actor=actor)


def stored_nits(actor: User) -> set[str]:
    """Give the doubtful NITs that the actor's member has already vouched for."""
    own = Client.objects.filter(member=own_member(actor), nit__regex="^[89][0-9]{8}$")
    return set(own.values_list("nit", flat=True))


def kind_of(identity: Identity, member: Member) -> str:
    listed = _listed(identity, member).values_list("kind", flat=True)
    return identity.kind or listed.first() or ClientKind.OTHER


def doubts_about(identity: Identity | None, member: Member) -> list[Message]:
    """Doubt a trade that gives a listed client's id with another name, or another kind."""
    if identity is None or (listed := _listed(identity, member).first()) is None:
        return []
    doubts = list(filter(None, [doubt_about_kind(identity, member)]))
    if tokens(listed.name) != tokens(identity.name):
        text = _(
            "Your list has this id for “%(listed)s”, of the kind “%(kind)s”, "
            "and not for “%(given)s”."
        )
        kind = ClientKind(listed.kind).label
        doubts.append(Message(text, listed=listed.name, kind=kind, given=identity.name))
    return doubts


def doubt_about_kind(identity: Identity, member: Member) -> Message | None:
    """Doubt a trade that gives its client another kind than the member's own list does."""
    listed = _listed(identity, member).first()
    if not (listed and identity.kind) or listed.kind == identity.kind:
        return None
    text = _("Your list has this client as “%(listed)s”, and this trade as “%(given)s”.")
    return Message(
        text, listed=ClientKind(listed.kind).label, given=ClientKind(identity.kind).label
    )


def _listed(identity: Identity, member: Member) -> QuerySet[Client]:
    known = identity.checked()
    return Client.objects.filter(member=member, nit=known.nit, other_id=known.other_id)
