"""Tells people at once of what was done to an account, so that nobody takes one over unseen."""

from typing import Any
from uuid import uuid4

from django.dispatch import receiver
from django.urls import reverse
from django.utils.translation import gettext_noop as _

from setfx.audit.selectors import who
from setfx.core.roles import Role
from setfx.core.words import Message
from setfx.members.models import Credential, User
from setfx.members.signals import account_changed, credential_decided
from setfx.notices.requests import End, Request
from setfx.notices.services import mail, notify, people


@receiver(account_changed)
def _tell(user: User, actor: User, change: Message, address: str, **_signal: Any) -> None:
    managers = people(user.member, Role.MEMBER_ADMIN if user.member else Role.ADMIN)
    told = User.objects.filter(pk=user.pk) | managers
    if actor.member is None or actor.staff_holders:
        told |= people(None, Role.COMPLIANCE)
    if not actor.holders and actor != user:  # or it may not have been the actor at all
        told = told.exclude(pk=actor.pk)
    text = _("%(actor)s changed the account %(user)s: %(change)s.")
    news = Message(text, actor=who(actor, actor.holders), user=user, change=change)
    notify(told, news, topic=f"account {uuid4()}", url=reverse("credentials"), unmailed=user)
    mail([User(email=address)], news, url=reverse("credentials"))


@receiver(credential_decided)
def _tell_its_issuer(
    credential: Credential, actor: User, is_accepted: bool, **_signal: Any
) -> None:
    what = Message(_("the credential that you made for %(user)s"), user=credential.user)
    issuer, url = User.objects.filter(username=credential.issuer), reverse("credentials")
    request = Request(f"credential {credential.pk}", what, url, issuer, User.objects.none())
    request.end(End.AGREED if is_accepted else End.DECLINED, actor)
