from collections.abc import Mapping
from datetime import date

from django.db import transaction
from django.utils.translation import gettext as _

from setfx.audit import services as audit
from setfx.circulars.models import ParameterValue
from setfx.circulars.registry import CHECKS, PARAMETERS
from setfx.circulars.selectors import values_on
from setfx.core import clock, locks
from setfx.core.refusals import BadInput
from setfx.core.roles import Role
from setfx.core.words import excerpt
from setfx.members.access import require_role
from setfx.members.models import User


@transaction.atomic
def set_parameters(
    *, values: Mapping[str, str], effective_on: date, circular: str, actor: User
) -> None:
    """Change parameters from the start of a day to come, on the authority of a circular."""
    require_role(actor, Role.OPERATOR)
    locks.hold(locks.Lock.CALENDAR)
    if effective_on <= clock.today():
        problem = _("A day runs on one set of parameters, so a change starts tomorrow or later.")
        raise BadInput("too_soon", problem, field="effective_on")
    for name, text in values.items():
        change = ParameterValue(
            name=name, value=_canonical(name, text), effective_on=effective_on, circular=circular
        )
        audit.save("parameter.set", change, actor=actor, reason=circular)
    # Changes already filed for later days must still make sense on top of this one.
    affected = ParameterValue.objects.filter(effective_on__gte=effective_on)
    for day in set(affected.values_list("effective_on", flat=True)):
        for check in CHECKS:
            check(values_on(day))


def _canonical(name: str, text: str) -> str:
    if name not in PARAMETERS:
        raise BadInput("unknown_parameter", _("There is no parameter “%(n)s”."), n=excerpt(name))
    try:
        return str(PARAMETERS[name].read(text.strip()))
    except BadInput as refusal:
        refusal.field = name
        raise
