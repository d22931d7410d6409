from datetime import date
from typing import Any

from django.utils.translation import gettext_lazy as _

from curves.models import ImportedParticipation, Publication
from curves.selectors.participation import Rate, imported_rates, last_month
from curves.services.importing import import_participation
from setfx.core import clock
from setfx.core.dates import read_month
from setfx.core.refusals import BadInput
from setfx.core.tables import resolve
from setfx.core.words import Message
from setfx.files.rows import columns as read
from setfx.fx.business_days import ONE_DAY
from setfx.imports.kinds.base import Importer, Progress, Roster, Sheets
from setfx.members.models import Member, Module
from setfx.schedule import days

_FILE = Roster(
    read.Text("member", "Afiliado, member, codigo, code, entidad", is_required=True),
    read.Column("month", "Mes, month, periodo", reader=read_month),
    read.Count(
        "windows",
        "Ventanas, windows, ventanas del mes, total ventanas, dias, dias habiles",
        is_required=True,
    ),
    read.Count(
        "taken_part",
        "Participó, taken part, participaciones, asistencias, dias cotizados",
        is_required=True,
    ),
)


class PastParticipation(Importer):
    name = "participation"
    title = _("Participation")
    intro = _(
        "For each member, the quote windows that the earlier system held last month, and how many "
        "it took part in. That decides who is eligible. Give this month's days so far too."
    )
    columns = resolve(ImportedParticipation, ["member", "month", "taken_part", "windows"])
    most_at_once = 500

    @classmethod
    def template(cls) -> Sheets:
        quoters = Member.objects.filter(is_active=True, modules__contains=[Module.FORWARD])
        month = f"{last_month(clock.today()):%Y-%m}"
        return [("Participación", [_FILE.template, *([m.code, month] for m in quoters)])]

    def read(self, data: bytes) -> None:
        today = clock.today()
        months = [last_month(today).replace(day=1), today.replace(day=1)]
        self._stored = {month: imported_rates(month) for month in months}
        self._most = {month: _windows_elsewhere(month, today) for month in months}
        self.each_row(data, _FILE, self._take)
        given = {(row.month, row.member.code) for row in self.new}
        for month in sorted({month for month, _code in given}):
            quoters = (c for c, m in self.members.items() if Module.FORWARD in m.modules)
            if absent := [
                c for c in quoters if (month, c) not in given and c not in self._stored[month]
            ]:
                text = _("These have no row for %(month)s, so they took part in none: %(codes)s.")
                self.questions.append(Message(text, month=f"{month:%Y-%m}", codes=absent))

    def _take(self, values: dict[str, Any]) -> None:
        values = (
            {"month": min(self._most)}
            | values
            | {"member": self.member(values["member"], "member")}
        )
        row = ImportedParticipation(**values)
        self.once((row.month, row.member), "member")
        if row.month not in self._most:
            raise BadInput("bad_date", _("Only last month and this one count."), field="month")
        if row.taken_part > row.windows:
            problem = _("It can't take part in more windows than there were.")
            raise BadInput("bad_value", problem, field="taken_part")
        if self._stored[row.month].get(row.member.code) == Rate(row.taken_part, row.windows):
            self.known += 1
        elif row.windows and not self._most[row.month]:
            problem = _("Every window of that month was held here, so there is nothing to bring.")
            raise BadInput("bad_value", problem, field="windows")
        elif row.windows > (most := self._most[row.month]):
            problem = _("That month has had %(most)s business days whose window was not held here.")
            raise BadInput("bad_value", problem, field="windows", most=most)
        else:
            self.new.append(row)

    def apply(self, reason: str, progress: Progress) -> None:
        import_participation(rows=self.new, actor=self.actor, reason=reason)


def _windows_elsewhere(month: date, today: date) -> int:
    """Count the month's business days so far that have no curve of our own."""
    dates = {
        on for n in range(31) if (on := month + ONE_DAY * n).month == month.month and on <= today
    }
    own = Publication.objects.filter(day__in=dates, is_imported=False).values_list("day", flat=True)
    calendar = days.calendar()
    return sum(calendar.opening(on).next_day for on in dates - set(own))
