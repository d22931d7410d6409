"""Builds PDFs from texts, tables and charts. Whatever is passed in is shown as text."""

import io
import re
from collections.abc import Iterable, Sequence
from datetime import datetime
from decimal import Decimal
from html import escape
from operator import itemgetter
from typing import Any

import pymupdf_fonts
from django.utils.translation import gettext as _
from reportlab import platypus
from reportlab.graphics.charts.lineplots import LinePlot
from reportlab.graphics.shapes import Drawing
from reportlab.graphics.widgets.markers import makeMarker
from reportlab.lib import colors, pagesizes
from reportlab.lib.enums import TA_RIGHT
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

from setfx.core.connection import at_work
from setfx.core.display import show
from setfx.core.letterhead import Letterhead, letterhead
from setfx.core.models import is_demo, is_practice_copy
from setfx.core.tables import Badge, Link, Meter, Table

_MARGIN = 44
_WIDTH = pagesizes.LETTER[0] - 2 * _MARGIN - 12
_WIDE = pagesizes.landscape(pagesizes.LETTER)
_ACCENT, _RULE = colors.HexColor("#0f766e"), colors.HexColor("#cbd5e1")
FONT, BOLD = "NotoSans", "NotoSans-Bold"
"""It has every Latin, Greek and Cyrillic letter."""
_FACES = {
    FONT: "notos",
    BOLD: "notosbo",
    "NotoSans-Italic": "notosit",
    "NotoSans-BoldItalic": "notosbi",
}
for _name, _code in _FACES.items():
    pdfmetrics.registerFont(TTFont(_name, io.BytesIO(pymupdf_fonts.myfont(_code))))
pdfmetrics.registerFontFamily(FONT, *_FACES)
_DRAWABLE = pdfmetrics.getFont(FONT).face.charToGlyph
_SPELT = {"→": "->", "←": "<-", "↔": "<->", "≤": "<=", "≥": ">=", "≠": "!=", "≈": "~"}

BODY = ParagraphStyle(
    "body",
    fontName=FONT,
    bulletFontName=FONT,
    fontSize=9,
    leading=12.5,
    spaceBefore=6,
    spaceAfter=6,
)
TITLE = ParagraphStyle("title", BODY, fontName=BOLD, fontSize=15, leading=19)
HEADING = ParagraphStyle("heading", BODY, fontName=BOLD, fontSize=11, leading=14, keepWithNext=True)
_SMALL = ParagraphStyle("small", fontName=FONT, fontSize=7, leading=9, textColor="#475569")
_WRAP = 24
_LOOK: list[tuple[Any, ...]] = [
    ("LINEBELOW", (0, 1), (-1, -1), 0.4, _RULE),
    ("LINEBELOW", (0, 0), (-1, 0), 1, _ACCENT),
    ("LEFTPADDING", (0, 0), (-1, -1), 2),
    ("RIGHTPADDING", (0, 0), (-1, -1), 2),
]
CELL = ParagraphStyle("cell", fontName=FONT, fontSize=8, leading=10)
_FIGURE = ParagraphStyle("figure", CELL, alignment=TA_RIGHT)


@at_work()
def build(
    title: str,
    parts: Sequence[Any],
    *,
    wide: bool = False,
    issued_at: datetime | None = None,
    title_style: Any = TITLE,
) -> bytes:
    """Build a PDF. What was issued at a moment has that moment's letterhead, and always the same
    bytes.
    """
    own, size = letterhead(issued_at), _WIDE if wide else pagesizes.LETTER
    width = size[0]
    warning = _("Demo. The members, prices and trades are invented.") if is_demo() else ""
    if is_practice_copy():
        warning = _("Rehearsal. This is a practice copy: nothing done here binds anyone.")

    def footer(canvas: Any, document: Any) -> None:
        said = [warning, own.legal_name or own.short_name, own.contacts, str(document.page)]
        foot = text("  ·  ".join(filter(None, said)), _SMALL)
        foot.drawOn(canvas, _MARGIN + 6, _MARGIN - 6 - foot.wrap(width - 2 * _MARGIN - 12, 0)[1])

    file = io.BytesIO()
    margins = dict.fromkeys(["leftMargin", "rightMargin", "topMargin", "bottomMargin"], _MARGIN)
    document = platypus.SimpleDocTemplate(
        file,
        pagesize=size,
        title=title,
        author=own.legal_name or own.short_name,
        invariant=issued_at is not None,
        **margins,
    )
    top = [*_letterhead(own, width), *([heading(warning)] if is_practice_copy() else [])]
    document.build(
        [*top, text(title, title_style), *parts], onFirstPage=footer, onLaterPages=footer
    )
    return file.getvalue()


def _letterhead(own: Letterhead, width: float) -> list[Any]:
    if not own.legal_name:
        return []
    name = ParagraphStyle("name", _FIGURE, fontName=BOLD, fontSize=11, leading=14)
    logo: Any = text(own.short_name, ParagraphStyle("", TITLE, textColor=_ACCENT))
    if own.logo:
        logo = platypus.Image(io.BytesIO(own.read_logo()), 150, 42, "bound", hAlign="LEFT")
    cells = [[logo, [text(own.legal_name, name), text(f"NIT {own.nit}", _FIGURE)]]]
    look = [("VALIGN", (0, 0), (-1, -1), "MIDDLE"), *_LOOK[2:]]
    return [platypus.Table(cells, [170, width - 2 * _MARGIN - 182], style=look), rule()]


def text(value: object, style: Any = BODY) -> Any:
    return platypus.Paragraph(escape(_plain(value)).replace("\n", "<br/>"), style)


def heading(value: object) -> Any:
    return text(value, HEADING)


def rule() -> Any:
    return platypus.HRFlowable(width="100%", color=_ACCENT, spaceAfter=8)


def _plain(value: object) -> str:
    if isinstance(value, Meter):
        return f"{value.percent} %"
    return drawable(show(value.text if isinstance(value, Badge | Link) else value))


def drawable(text: str) -> str:
    """Spell out each character that the font lacks, so that none is dropped unseen."""

    def spelt(found: re.Match[str]) -> str:
        if ord(letter := found[0]) in _DRAWABLE:
            return letter
        return _SPELT.get(letter) or f"[U+{ord(letter):04X}]"

    return re.sub(r"[^\x00-\xff]", spelt, text)


def wide_table(source: Table) -> Any:
    """Draw a table of many rows on a wide page.

    The type shrinks to fit, and only long texts wrap.
    """
    rows = [[str(column.label) for column in source.columns]]
    rows += [
        [" ".join(_plain(column.read(row)).split()) for column in source.columns]
        for row in source.rows
    ]
    lengths = [
        min(_WRAP, max(*(len(word) + 1 for word in label.split()), *map(len, cells))) + 2
        for label, *cells in zip(*rows, strict=True)
    ]
    unit = (_WIDE[0] - 2 * _MARGIN - 12) / sum(lengths)
    size = min(8, unit / 0.58)  # a figure is a little over half as wide as the type's size
    left = ParagraphStyle("left", fontName=FONT, fontSize=size, leading=size * 1.2)
    styles = [
        ParagraphStyle("", left, alignment=TA_RIGHT) if c.numeric else left for c in source.columns
    ]
    cells = [
        [
            text(cell, style) if number == 0 or len(cell) > _WRAP else cell
            for cell, style in zip(row, styles, strict=True)
        ]
        for number, row in enumerate(rows)
    ]
    look = [*_LOOK, ("FONT", (0, 0), (-1, -1), FONT, size, size * 1.2)]
    look += [
        ("ALIGN", (n, 0), (n, -1), "RIGHT")
        for n, column in enumerate(source.columns)
        if column.numeric
    ]
    return platypus.LongTable(
        cells, [unit * length for length in lengths], style=look, repeatRows=1, splitInRow=1
    )


def table(source: Table) -> Any:
    styles = [_FIGURE if column.numeric else CELL for column in source.columns]
    rows = [[column.label for column in source.columns]]
    rows += [[column.read(row) for column in source.columns] for row in source.rows]
    return grid([[text(*pair) for pair in zip(row, styles, strict=True)] for row in rows])


def grid(cells: list[list[Any]]) -> Any:
    """Draw cells in columns of one width. A row that is longer than a page goes on in the next."""
    return platypus.LongTable(
        cells, _WIDTH / len(cells[0]), style=_LOOK, repeatRows=1, splitInRow=1
    )


def line_chart(points: Iterable[tuple[Any, Decimal | None]], places: Sequence[int] = ()) -> Any:
    """Draw labelled values at their places along the axis, or evenly if they have none."""
    points = list(points)
    placed = list(zip(places or range(len(points)), points, strict=True))
    line = [(place, float(value)) for place, (_label, value) in placed if value is not None]
    if len({place for place, _value in line}) < 2:
        return platypus.Spacer(0, 0)
    first, last = min(place for place, _point in placed), max(place for place, _point in placed)
    labels: dict[int, str] = {}
    for place, (label, _value) in sorted(placed, key=itemgetter(0)):  # as many as fit
        if not labels or (place - max(labels)) * 100 >= (last - first) * (len(str(label)) + 1):
            labels[place] = str(label)
    chart = LinePlot()
    chart.x, chart.y, chart.width, chart.height = 45, 30, _WIDTH - 55, 170
    chart.data, chart.joinedLines = [line], True
    across, up = chart.xValueAxis, chart.yValueAxis
    across.valueMin, across.valueMax, across.valueSteps = first, last, list(labels)
    across.labelTextFormat = lambda tick: labels.get(round(tick), "")
    up.labelTextFormat = lambda tick: show(Decimal(f"{tick:.2f}"))
    up.visibleGrid, up.gridStrokeColor = True, _RULE
    for axis in (across, up):
        axis.labels.fontName, axis.labels.fontSize = FONT, 8
    chart.lines[0].strokeColor, chart.lines[0].strokeWidth = _ACCENT, 1.5
    chart.lines[0].symbol = makeMarker("FilledCircle", size=4, fillColor=_ACCENT, strokeColor=None)
    return Drawing(_WIDTH, 215, chart)
