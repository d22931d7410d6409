"""How lists show and find the NIT of a member or a client."""

from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from stdnum.co import nit

from setfx.core.tables import Column
from setfx.fx.nits import written

NIT = Column(_("NIT"), lambda record: written(record.nit))


def by_nit(word: str) -> Q:
    return Q(nit__contains=nit.compact(word) or word)
