"""The second factor: time-based codes, on the real clock, and recovery codes."""

import hashlib
import re
import secrets

import pyotp
from django.db import transaction
from django.utils.crypto import constant_time_compare
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from setfx.access.models import SecondFactor
from setfx.audit import services as audit
from setfx.core import clock, locks
from setfx.core.models import is_demo
from setfx.core.refusals import BadInput, Refusal
from setfx.core.validation import require_reason
from setfx.core.words import Message
from setfx.members.access import require_manager
from setfx.members.models import User
from setfx.members.services import credentials

RECOVERY_CODES = 10
_STEP = 30
_LETTERS = "abcdefghjkmnpqrstuvwxyz23456789"


def factor_of(user: User) -> SecondFactor | None:
    return user.factors.filter(is_active=True).first()


def is_required(user: User) -> bool:
    return user.member is None and not is_demo()


@transaction.atomic
def enrol(
    *, actor: User, secret: str, code: str, replacing: SecondFactor | None = None
) -> list[str]:
    """Set up a second factor.

    `code` shows that the app has the secret. Gives recovery codes, which can't be had again.
    """
    locks.hold(locks.Lock.ACCOUNTS)
    if factor_of(actor) != replacing:
        raise Refusal("already_enrolled", _("The second factor has just changed. Log in again."))
    if (step := _step_of(secret, code)) is None:
        problem = _("That code is not right. Check the time on your phone, and try the next one.")
        raise BadInput("wrong_code", problem, field="code")
    if replacing:
        _retire(replacing, actor, "")
    codes = [_new_recovery_code() for _number in range(RECOVERY_CODES)]
    hashes = [_hash(code) for code in codes]
    factor = SecondFactor(user=actor, secret=secret, last_step=step, recovery_hashes=hashes)
    audit.save("factor.enrolled", factor, actor=actor)
    return codes


def spend_code(user: User, code: str) -> bool:
    """Call it through `lockout.attempt`, which also keeps two requests from spending one code."""
    if (factor := factor_of(user)) is None:
        return False
    if (step := _step_of(factor.secret, code) or 0) > factor.last_step:
        factor.last_step = step
    elif _hash(code) in factor.recovery_hashes:
        factor.recovery_hashes.remove(_hash(code))
        audit.record(
            "factor.recovered", actor=user, subject=user, count=len(factor.recovery_hashes)
        )
    else:
        return False
    factor.save(update_fields=["last_step", "recovery_hashes"])
    return True


@transaction.atomic
def remove_factor(*, user: User, actor: User, reason: str) -> None:
    """Remove the second factor of a user who lost it.

    That ends their sessions, and staff enrol again.
    """
    require_manager(actor, user.member)
    require_reason(reason)
    if actor == user:
        raise Refusal("own_factor", _("Somebody else has to remove your own second factor."))
    locks.hold(locks.Lock.ACCOUNTS)
    if (factor := factor_of(user)) is None:
        raise Refusal("no_factor", _("This user has no second factor."))
    _retire(factor, actor, reason)
    user.session_salt += 1
    user.save(update_fields=["session_salt"])


def _retire(factor: SecondFactor, actor: User, reason: str) -> None:
    factor.is_active, factor.secret, factor.recovery_hashes = False, "", []
    audit.save("factor.removed", factor, actor=actor, member=factor.user.member, reason=reason)
    credentials.announce(factor.user, actor, Message(gettext_noop("its second factor was removed")))


def _step_of(secret: str, code: str) -> int | None:
    """Find the time step that a code belongs to. A phone's clock may be a step out."""
    now, counter = int(clock.real_seconds()) // _STEP, pyotp.HOTP(secret)
    steps = (
        s for s in (now + 1, now, now - 1) if constant_time_compare(counter.at(s), _plain(code))
    )
    return next(steps, None)


def _new_recovery_code() -> str:
    return "-".join("".join(secrets.choice(_LETTERS) for _n in range(4)) for _group in range(4))


def _plain(code: str) -> str:
    return re.sub(r"[\s-]", "", code.lower())


def _hash(code: str) -> str:
    """Hash a recovery code. With 79 random bits in a code, a fast hash is enough."""
    return hashlib.sha256(_plain(code).encode()).hexdigest()
