"""A publication as JSON, CSV, xlsx and PDF. All are made from what the public may see."""

import io
import json
from dataclasses import asdict
from operator import attrgetter
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder
from django.utils.translation import gettext_lazy as _

from curves.method.bands import Band, Bands
from curves.models import Publication
from curves.selectors.published import CurveRow, curve_rows, days_of
from setfx.core.display import show
from setfx.core.models import is_practice_copy
from setfx.core.periods import BOGOTA
from setfx.core.tables import Badge, Column, Table
from setfx.files import pdf
from setfx.files.sheets import writing
from setfx.web.downloads import COLOMBIAN_CSV

KINDS = ("csv", "xlsx", "pdf", "json")
SOURCES = {
    "traded": Badge(_("Traded"), "good"),
    "quoted": Badge(_("Quoted")),
    "none": Badge(_("No price"), "warn"),
}
IMPORTED = Badge(_("Imported"))
METHOD = _(
    "Points and prices are in pesos per dollar. The outright is the reference price plus the "
    "points, and the devaluation is (F/S)^(365/days) - 1. An indicative figure is interpolated "
    "between priced tenors, and is not a price."
)


def curve_table(publication: Publication) -> Table:
    def figure(label: object, name: str) -> Column:
        return Column(label, attrgetter(name), numeric=True)

    def source(row: CurveRow) -> Badge:
        return IMPORTED if publication.is_imported and row.source != "none" else SOURCES[row.source]

    rows = curve_rows(publication)
    indicative = any(row.indicative is not None for row in rows)
    columns = [
        Column(_("Tenor"), attrgetter("tenor")),
        Column(_("Date"), attrgetter("date")),
        figure(_("Points"), "points"),
        *([figure(_("Indicative"), "indicative")] if indicative else []),
        figure(_("Day's change"), "change"),
        figure(_("Bid"), "bid"),
        figure(_("Offer"), "ask"),
        figure(_("Outright"), "outright"),
        figure(_("Devaluation (% a year)"), "devaluation"),
        Column(_("Source"), source),
    ]
    if told := {tenor: in_words(bands) for tenor, bands in publication.activity.items()}:
        label = _("Volume (USD million) · trades")
        columns.append(Column(label, lambda row: told.get(row.tenor)))
    return Table(columns, rows)


def in_words(bands: Bands) -> str:
    return f"{volume_in_words(bands.volume)} · {count_in_words(bands.trades)}"


def volume_in_words(band: Band) -> str:
    least = band.least // 10**6
    if band.most is None:
        return f"{least}+"
    return f"{least}-{(band.most + 1) // 10**6}" if least else f"< {(band.most + 1) // 10**6}"


def count_in_words(band: Band) -> str:
    return f"{band.least}+" if band.most is None else f"{band.least}-{band.most}"


def _bands(publication: Publication, tenor: str) -> dict[str, int | None]:
    """Give the columns for the bands of traded tenors.

    A curve that was published with no bands keeps its files as they were.
    """
    if publication.bands is None:
        return {}
    own = publication.bands.get(tenor, {})
    return {
        f"{part}_{end}": own.get(part, {}).get(end)
        for part in ("volume", "trades")
        for end in ("least", "most")
    }


def _marks(publication: Publication) -> dict[str, bool]:
    """Give the keys that mark a curve as out of the ordinary.

    Each is there only if it is so, and the files of every other curve keep their bytes.
    """
    marks = {"imported": publication.is_imported, "rehearsal": is_practice_copy()}
    return {name: True for name, is_so in marks.items() if is_so}


def title(publication: Publication) -> str:
    text = _("USD/COP forward curve of %(date)s: %(stage)s")
    if publication.is_correction:
        text = _("USD/COP forward curve of %(date)s: %(stage)s, corrected (version %(version)s)")
    if publication.is_imported:
        text = _("USD/COP forward curve of %(date)s: imported, and not recomputable")
    stage = str(publication.get_stage_display()).lower()
    return text % {"date": publication.day_id, "stage": stage, "version": publication.version}


def name(publication: Publication, kind: str) -> str:
    return f"curve-{publication.day_id}-v{publication.version}.{kind.partition('-')[0]}"


def as_json(publication: Publication) -> dict[str, Any]:
    """Give a curve as JSON. `tenors` is just what `setfx curve` prints, and `details` what is
    derived from it.
    """
    rows = {row.tenor: asdict(row) for row in curve_rows(publication)}
    derived = ("date", "days", "indicative", "outright", "devaluation", "change")
    document = {
        "date": publication.day_id,
        "stage": publication.stage,
        "version": publication.version,
        "corrected": publication.is_correction,
        "published_at": publication.published_at.astimezone(BOGOTA),
        "spot": publication.spot,
        "tenors": {tenor: dict(point) for tenor, point in publication.points.items()},
        "details": {
            tenor: {key: row[key] for key in derived} | _bands(publication, tenor)
            for tenor, row in rows.items()
        },
    }
    return json.loads(json.dumps(document | _marks(publication), cls=DjangoJSONEncoder))


def build(publication: Publication, kind: str) -> bytes:
    if kind == "json":
        return json.dumps(as_json(publication), indent=1).encode()
    if kind == "pdf":
        return _pdf(publication)
    if kind in {"csv", COLOMBIAN_CSV}:
        lines = writing.csv_lines(_grid(publication), is_colombian=kind == COLOMBIAN_CSV)
        return "".join(lines).encode()
    writing.write_xlsx(file := io.BytesIO(), _grid(publication), f"Curve {publication.day_id}")
    return file.getvalue()


def _grid(publication: Publication) -> list[list[Any]]:
    """Give a curve's rows for a spreadsheet.

    Programs read these, so the headers are the same in every language.
    """
    about = {
        "curve_date": publication.day_id,
        "stage": publication.stage,
        "version": publication.version,
        "spot": publication.spot,
    }
    marks = _marks(publication)
    rows = [
        about | asdict(r) | _bands(publication, r.tenor) | marks for r in curve_rows(publication)
    ]
    return [list(rows[0]), *(list(row.values()) for row in rows)]


def _pdf(publication: Publication) -> bytes:
    about = _("Published at %(at)s, Bogotá time. Reference price: %(spot)s.")
    if publication.is_imported:
        about = _("Imported at %(at)s, Bogotá time. Reference price: %(spot)s.")
    points = {tenor: point.points for tenor, point in publication.points.items()}
    return pdf.build(
        title(publication),
        [
            pdf.text(
                about % {"at": show(publication.published_at), "spot": show(publication.spot)}
            ),
            pdf.line_chart(points.items(), days_of(publication)),
            pdf.table(curve_table(publication)),
            pdf.text(METHOD),
        ],
        issued_at=publication.published_at,
    )
