"""What people change of their own login. A session left open is not enough to do so."""

from django.utils.translation import gettext as _

from setfx.access import factors, lockout
from setfx.members.models import User
from setfx.members.services.users import set_password

# Neither service is one transaction, since a wrong guess has to stay counted.


def change_password(*, actor: User, current: str, password: str) -> None:
    _require_password(actor, current)
    set_password(user=actor, password=password, actor=actor)


def set_second_factor(
    *, actor: User, current: str, secret: str, code: str, old_code: str = ""
) -> list[str]:
    """Set up a second factor, and give its recovery codes. Replacing one takes its code too."""
    old = factors.factor_of(actor)
    _require_password(actor, current)
    if old and not lockout.attempt(actor, lambda: factors.spend_code(actor, old_code)):
        problem = _("The code is wrong or already used, or the account is locked.")
        raise lockout.wrong(problem, "old")
    return factors.enrol(actor=actor, secret=secret, code=code, replacing=old)


def _require_password(user: User, password: str) -> None:
    if not lockout.attempt(user, lambda: user.check_password(password)):
        raise lockout.wrong(_("This is not your password."), "current")
