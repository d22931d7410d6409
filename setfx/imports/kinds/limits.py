from operator import attrgetter
from typing import Any

from django.utils.translation import gettext_lazy as _

from limits import services
from limits.files import POOLS, read_everyones_limits
from limits.models import Limit, Pool
from limits.questions import about_limits
from limits.selectors import coming_limits
from setfx.core import clock
from setfx.core.periods import time_of
from setfx.core.tables import Column
from setfx.core.words import Message
from setfx.imports.kinds.base import Importer, Progress, Sheets
from setfx.members.models import Member


def if_they_wait() -> list[Message]:
    if close := services.close_to_wait_for(clock.now()):
        return [Message(_("Its limits wait for the close, at %(close)s."), close=time_of(close))]
    return []


class Limits(Importer):
    name = "limits"
    title = _("Limits")
    intro = _(
        "A matrix, with grantors down and counterparties across, and Spot or Forward in its title "
        "or its sheet's name; or a row for each limit. An empty cell leaves a limit as it is. In "
        "market hours, the changes wait for the close."
    )
    columns = [
        Column(_("Granted by"), attrgetter("grantor")),
        Column(_("Counterparty"), attrgetter("counterparty")),
        Column(_("Pool"), lambda grant: Pool(grant.pool).label),
        Column(_("Limit (USD)"), attrgetter("amount"), numeric=True),
    ]

    @classmethod
    def template(cls) -> Sheets:
        codes = list(Member.objects.filter(is_active=True).values_list("code", flat=True))
        coming = coming_limits(clock.now())

        def matrix(pool: str) -> list[list[Any]]:
            rows = [[a, *(coming.get((a, b, pool)) for b in codes)] for a in codes]
            return [[f"Otorga ({pool.title()})", *codes], *rows]

        return [(pool.title(), matrix(pool)) for pool in POOLS]

    def read(self, data: bytes) -> None:
        coming = coming_limits(clock.now())
        grants, self.remarks = read_everyones_limits(data, self.members, coming)
        self.new = [
            g for g in grants if g.amount != coming.get((g.grantor, g.counterparty, g.pool), 0)
        ]
        self.known, self.notes = len(grants) - len(self.new), if_they_wait() if self.new else []
        new = {(g.grantor, g.counterparty, g.pool): g.amount for g in self.new}
        self.questions = about_limits(new, clock.now())

    def apply(self, reason: str, progress: Progress) -> None:
        named = self.members
        limits = [
            Limit(
                pool=g.pool,
                grantor=named[g.grantor],
                counterparty=named[g.counterparty],
                amount=g.amount,
            )
            for g in self.new
        ]
        services.import_limits(limits=limits, actor=self.actor, reason=reason, progress=progress)
