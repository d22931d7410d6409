"""A member's administrator registers its traders' addresses, and a link confirms each."""

from datetime import timedelta

from django.conf import settings
from django.core import signing
from django.core.validators import validate_email
from django.db import transaction
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext_noop as _

from curves.mailbox.models import Address
from setfx.audit import services as audit
from setfx.core import clock, locks
from setfx.core.display import in_each_language
from setfx.core.refusals import BadInput, Refusal
from setfx.core.roles import Role
from setfx.core.validation import as_bad_input
from setfx.core.words import Message
from setfx.members.access import own_member, require_role
from setfx.members.models import User
from setfx.members.services import credentials
from setfx.notices.services import post

LINK_LASTS = timedelta(hours=24)
_SALT = "mailbox.address"


def addresses_seen_by(viewer: User, *, removed_too: bool = False) -> QuerySet[Address]:
    found = Address.objects.select_related("trader__member")
    found = found if removed_too else found.filter(removed_at=None)
    return found.filter(trader__member=viewer.member) if viewer.member else found


def trader_at(email: str) -> User | None:
    found = Address.objects.filter(email=email, confirmed_at__isnull=False, removed_at=None).first()
    return found.trader if found else None


@transaction.atomic
def add_address(*, trader: User, email: str, actor: User) -> Address:
    """Register a trader's address, and mail it a link to confirm.

    Adding one again that has yet to be confirmed sends a new link.
    """
    require_role(actor, Role.MEMBER_ADMIN, of=own_member(trader))
    email = email.strip().lower()
    with as_bad_input("email"):
        validate_email(email)
    if not (email.isascii() and len(email) <= 254):
        raise BadInput("invalid", _("Give an address with no accents."), field="email")
    if not trader.has_role(Role.TRADER):
        raise BadInput("not_a_trader", _("Only an active trader can send quotes."), field="trader")
    locks.hold(locks.Lock.ACCOUNTS)
    address = addresses_seen_by(actor).filter(email=email).first()
    if address and (address.confirmed_at or address.trader != trader):
        problem = _("This address is already registered, for %(trader)s.")
        raise Refusal("address_taken", problem, field="email", trader=address.trader)
    if address is None:
        address = Address(trader=trader, email=email)
        audit.save("address.added", address, actor=actor)
        news = Message(_("quotes sent from %(address)s will count as its own"), address=email)
        credentials.announce(trader, actor, news)
    _send_link(address)
    return address


def address_for(token: str) -> Address:
    """Find the address that a link is for, unless the link is false, old or spent."""
    try:
        number, sent_at = signing.Signer(salt=_SALT).unsign_object(token)
    except signing.BadSignature:
        number = sent_at = 0
    waiting = Address.objects.filter(pk=number, confirmed_at=None, removed_at=None).first()
    if waiting is None or clock.real_seconds() - sent_at > LINK_LASTS.total_seconds():
        raise BadInput("bad_link", _("This link has expired, or has been used. Ask for a new one."))
    return waiting


@transaction.atomic
def confirm_address(*, token: str) -> Address:
    locks.hold(locks.Lock.ACCOUNTS)
    address = address_for(token)
    if trader_at(address.email):
        problem = _(
            "This address already sends another trader's quotes. Have it removed there first."
        )
        raise Refusal("address_taken", problem)
    address.confirmed_at = clock.now()
    audit.save("address.confirmed", address, actor=address.trader)
    text = _(
        "This address is confirmed. Send a trial from it at any time, with the subject “Trial”: "
        "the answer says whether it would have stood."
    )
    texts = in_each_language(Message(text))
    post([address.email], texts[settings.LANGUAGE_CODE], "\n\n".join(texts.values()))
    return address


@transaction.atomic
def remove_address(*, address: Address, actor: User) -> Address:
    require_role(actor, Role.MEMBER_ADMIN, Role.OPERATOR, of=address.trader.member)
    locks.hold(locks.Lock.ACCOUNTS)
    address = Address.objects.get(pk=address.pk)
    if address.removed_at is None:
        address.removed_at = clock.now()
        audit.save("address.removed", address, actor=actor, member=address.trader.member)
    return address


def token_for(address: Address) -> str:
    return signing.Signer(salt=_SALT).sign_object([address.pk, int(clock.real_seconds())])


def _send_link(address: Address) -> None:
    text = _(
        "Confirm within 24 hours that quotes sent from this address are those of %(trader)s, of "
        "%(member)s. If you didn't expect this, ignore it."
    )
    texts = in_each_language(Message(text, trader=address.trader, member=address.trader.member))
    # In the query, which no log and no event keeps.
    url = settings.SITE_URL + reverse("address-confirm", query={"token": token_for(address)})
    body = "\n\n".join([*texts.values(), url])
    post([address.email], texts[settings.LANGUAGE_CODE], body, is_secret=True)
