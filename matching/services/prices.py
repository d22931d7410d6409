from decimal import Decimal

from django.db import transaction
from django.utils.translation import gettext as _

from matching.models import ReferencePrice
from matching.selectors.market import reference_price
from setfx.audit import services as audit
from setfx.core import clock
from setfx.core.refusals import BadInput
from setfx.core.roles import Role
from setfx.core.validation import require_reason
from setfx.members.access import require_role
from setfx.members.models import User


@transaction.atomic
def set_reference_price(*, price: Decimal, actor: User, reason: str) -> ReferencePrice:
    require_role(actor, Role.OPERATOR)
    require_reason(reason)
    if price <= 0:
        raise BadInput("bad_price", _("The price must be above zero."), field="price")
    reference = ReferencePrice(price=price, at=clock.now())
    before = reference_price(reference.at)
    audit.save("reference_price.set", reference, actor=actor, reason=reason, before=before)
    return reference
