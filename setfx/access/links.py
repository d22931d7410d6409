"""E-mailed links at which to choose a password. None logs anyone in."""

from datetime import datetime, timedelta
from typing import Any

from django.contrib.auth.tokens import PasswordResetTokenGenerator
from django.db import transaction
from django.db.models import Q
from django.dispatch import receiver
from django.urls import reverse

from setfx.access.lockout import events_about
from setfx.audit import services as audit
from setfx.core import clock
from setfx.core.periods import BOGOTA
from setfx.core.refusals import BadInput
from setfx.core.words import Message
from setfx.core.words import noop as _
from setfx.members.models import User
from setfx.members.selectors import claimed_user
from setfx.members.services import credentials
from setfx.members.services.users import set_password
from setfx.members.signals import user_invited
from setfx.notices.services import mail

_NO_MORE_OFTEN = timedelta(minutes=5)


class _Tokens(PasswordResetTokenGenerator):
    def _now(self) -> datetime:
        """Give the time as Django's own method does, but by the database's clock."""
        return datetime.fromtimestamp(clock.real_seconds(), BOGOTA).replace(tzinfo=None)


tokens = _Tokens()


@receiver(user_invited)
def _invited(user: User, **_signal: Any) -> None:
    _send(user, _("You have the account %(user)s. Choose its password within 24 hours."))


@transaction.atomic
def ask_for_reset(*, name: str) -> None:
    """Mail a link to the user with this name or address.

    The caller never learns whether there is one.
    """
    for user in User.objects.filter(Q(username=name.lower()) | Q(email__iexact=name)):
        own = events_about(user)
        recent = own.filter(kind="user.reset_asked", at__gt=clock.now() - _NO_MORE_OFTEN)
        # One who was never invited acts only through keys, and must not gain a password so.
        may_have_one = user.has_usable_password() or own.filter(kind="user.invited").exists()
        if user.email and user.can_log_in and may_have_one and not recent.exists():
            audit.record("user.reset_asked", actor=None, subject=user, member=user.member)
            text = _(
                "Choose a new password for %(user)s within 24 hours. "
                "If you didn't ask, ignore this."
            )
            _send(user, text)


def holder_of(token: str) -> User:
    number, _dot, proof = token.partition(".")
    user = claimed_user(number)
    if user is None or not tokens.check_token(user, proof):
        raise BadInput("bad_link", _("This link has expired, or has been used. Ask for a new one."))
    return user


def choose_password(*, token: str, password: str) -> None:
    user = holder_of(token)
    user.credential = credentials.held_address(user)  # whoever set it may have had this link
    set_password(user=user, password=password, actor=user)


def _send(user: User, text: str) -> None:
    # In the query, which no log and no event keeps.
    url = reverse("choose-password", query={"token": f"{user.pk}.{tokens.make_token(user)}"})
    mail([user], Message(text, user=user), url=url, is_secret=True)
