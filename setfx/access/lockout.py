"""Counts wrong passwords and codes together. The audit trail is the only count there is."""

from collections.abc import Callable
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from setfx.audit import services as audit
from setfx.audit.models import Event
from setfx.core import clock
from setfx.core.refusals import BadInput
from setfx.members.access import require_manager
from setfx.members.models import User

ATTEMPTS, PAUSE = 5, timedelta(minutes=15)
_FRESH_START = ("login", "user.password", "user.unlocked")


def events_about(user: User) -> QuerySet[Event]:
    return Event.objects.filter(subject_type="members.user", subject_id=user.pk)


def _since_a_fresh_start(user: User) -> QuerySet[Event]:
    own = events_about(user)
    start = own.filter(kind__in=_FRESH_START).values_list("id", flat=True).first() or 0
    return own.filter(id__gt=start, at__gt=clock.now() - PAUSE)


def locked_until(user: User) -> datetime | None:
    lock = _since_a_fresh_start(user).filter(kind="user.locked").first()
    return lock.at + PAUSE if lock else None


@transaction.atomic
def attempt(user: User, is_right: Callable[[], bool]) -> bool:
    """Check a password or a code, and count it if it is wrong.

    One at a time, so that guesses sent together are counted too. A lock is never prolonged.
    """
    User.objects.select_for_update(no_key=True).get(pk=user.pk)
    is_locked = locked_until(user) is not None
    with transaction.atomic():
        # Checked even when locked, so as to take as long; but then no code may be spent.
        passes = is_right() and not is_locked
        transaction.set_rollback(is_locked)
    if passes:
        return True
    code = "locked" if is_locked else "wrong"
    audit.record("login.failed", actor=None, subject=user, member=user.member, code=code)
    wrong = _since_a_fresh_start(user).filter(kind="login.failed", details__code="wrong")
    if not is_locked and wrong.count() >= ATTEMPTS:
        audit.record("user.locked", actor=None, subject=user, member=user.member)
    return False


def wrong(text: object, field: str | None = None) -> BadInput:
    """Refuse a login.

    The same whether the account exists or is locked, so that it tells a guesser nothing.
    """
    return BadInput(
        "wrong_login",
        _("%(what)s After %(attempts)s failures, an account is locked for %(minutes)s minutes."),
        field=field,
        what=text,
        attempts=ATTEMPTS,
        minutes=PAUSE.seconds // 60,
    )


def unlock(*, user: User, actor: User, reason: str) -> None:
    require_manager(actor, user.member)
    audit.record("user.unlocked", actor=actor, subject=user, member=user.member, reason=reason)
