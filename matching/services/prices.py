from decimal import Decimal

from django.db import transaction
from django.utils.translation import gettext as _

from matching.models import ReferencePrice
from matching.selectors.market import reference_price
from setfx.audit import services as audit
from setfx.core import clock
from setfx.core.money import is_half_or_twice
from setfx.core.refusals import BadInput, Refusal
from setfx.core.roles import Role
from setfx.core.validation import require_reason
from setfx.members.access import require_role
from setfx.members.models import User


@transaction.atomic
def set_reference_price(
    *, price: Decimal, actor: User, reason: str, confirm: bool = False
) -> ReferencePrice:
    """Set the reference price.

    A price under half or over twice the last one is taken only with `confirm`.
    """
    require_role(actor, Role.OPERATOR)
    require_reason(reason)
    if price <= 0:
        raise BadInput("bad_price", _("The price must be above zero."), field="price")
    reference = ReferencePrice(price=price, at=clock.now())
    before = reference_price(reference.at)
    if before and is_half_or_twice(price, before) and not confirm:
        problem = _(
            "%(price)s is under half or over twice the last reference price, %(last)s. "
            "Check its digits. If it is right, send it again with “confirm”."
        )
        raise Refusal("unconfirmed_price", problem, field="price", price=price, last=before)
    audit.save("reference_price.set", reference, actor=actor, reason=reason, before=before)
    return reference
