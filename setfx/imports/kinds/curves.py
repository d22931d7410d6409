import re
from collections.abc import Collection
from contextlib import suppress
from datetime import date
from decimal import Decimal
from itertools import pairwise
from operator import attrgetter
from typing import Any

from django.utils.translation import gettext_lazy as _

from curves.method.evidence import MOST_POINTS
from curves.method.submission import too_many_points
from curves.models import Publication
from curves.services.importing import PastCurve, import_curves
from setfx.core import clock
from setfx.core.documents import validate
from setfx.core.refusals import BadInput
from setfx.core.tables import Column
from setfx.core.words import Message, fold
from setfx.files.rows import columns as read
from setfx.files.rows.kinds import Kind
from setfx.files.sheets.tables import Header, Row, Table, listed, words_of
from setfx.fx.business_days import FIRST_YEAR
from setfx.fx.tenors import TENORS, read_tenor
from setfx.imports.kinds.base import Importer, Progress, Sheets
from setfx.schedule.models import StepRun

_NOT_POINTS = listed("devaluacion devaluaciones devaluation pips centavos porcentaje percent %")


class _History(Kind):
    def name_of(self, header: Header) -> str | None:
        with suppress(BadInput):
            return read_tenor(
                re.sub(r"(?i)puntos|points|pts|fwd|forward|[()]", "", header.text).strip()
            )
        return super().name_of(header) if not re.search("[0-9]", header.text) else None

    def arrange(self, table: Table) -> dict[str, Header]:
        around = words_of(table.sheet).union(*table.notes)
        if other := around & _NOT_POINTS:
            problem = _("Its title says “%(text)s”. Only points, in pesos per dollar, are taken.")
            table.fault(table.header_row, None, "wrong_unit", Message(problem, text=min(other)))
        return super().arrange(table)

    def passes_over(self, row: Row, headers: dict[str, Header]) -> bool:
        return fold(str(row[headers["date"]])) in {"promedio", "average", "maximo", "minimo"}

    def missing(self, found: Collection[str]) -> list[read.Column]:
        return super().missing(found) or ([] if {*found} & {*TENORS} else [self.columns["1M"]])


_FILE = _History(
    read.Date("date", "Fecha, date, fecha curva", is_required=True, is_key=True),
    read.Price("spot", "Spot, precio de referencia, reference price, precio spot, tasa spot"),
    *(read.Price(tenor, tenor) for tenor in TENORS),
)


def _points(tenor: str) -> Column:
    return Column(tenor, lambda curve: curve.points.get(tenor), numeric=True)


class PastCurves(Importer):
    name = "curves"
    title = _("Curve history")
    intro = _(
        "A row for each past day, with its spot leg and a column of points for each tenor. They "
        "are shown as imported, and can't be recomputed or corrected."
    )
    columns = [
        Column(_("Date"), attrgetter("date")),
        Column(_("Reference price"), attrgetter("spot"), numeric=True),
        *map(_points, TENORS),
    ]
    most_at_once = 500

    @classmethod
    def template(cls) -> Sheets:
        return [("Curvas", [_FILE.template])]

    def read(self, data: bytes) -> None:
        imported = Publication.objects.filter(is_imported=True).values_list("day", "evidence")
        self._stored = {on: validate(PastCurve, brought) for on, brought in imported}
        own = Publication.objects.filter(is_imported=False).values_list("day", flat=True)
        to_come = StepRun.objects.exclude(status=StepRun.Status.DONE).values_list("day", flat=True)
        self._own, self._today = {*own, *to_come}, clock.today()
        self.each_row(data, _FILE, self._take)
        spots = sorted((curve.date, curve.spot) for curve in self.new if curve.spot)
        self.ask_about(
            _("The spot leg moves by over a fifth from the day before on: %(rows)s."),
            [on for (_on, a), (on, b) in pairwise(spots) if abs(b - a) * 5 > a],
        )
        self.ask_about(
            _("These days fall on a weekend: %(rows)s."),
            [curve.date for curve in self.new if curve.date.weekday() > 4],
        )

    def _take(self, row: dict[str, Any]) -> None:
        on, spot = row.pop("date"), row.pop("spot", None)
        self.once(on, "date")
        if on in self._own or not date(FIRST_YEAR, 1, 1) <= on < self._today:
            problem = _("Give a past day, from 2000 on, that has no curve of this venue's own.")
            raise BadInput("bad_date", problem, field="date")
        if spot is not None and not 100 <= spot < 100_000:
            problem = _("This is no rate in pesos per dollar. Check its decimal mark.")
            raise BadInput("bad_price", problem, field="spot")
        for tenor in (tenor for tenor, points in row.items() if abs(points) > MOST_POINTS):
            raise BadInput("wrong_unit", "%(why)s", field=tenor, why=too_many_points(row[tenor]))
        points = {tenor: round(Decimal(figure), 2) for tenor, figure in row.items()}
        curve = PastCurve(date=on, spot=spot and round(spot, 2), points=points)
        if not self.is_known(self._stored.get(on), curve, ("spot", "points"), "date"):
            self.new.append(curve)

    def apply(self, reason: str, progress: Progress) -> None:
        import_curves(curves=self.new, actor=self.actor, reason=reason)
