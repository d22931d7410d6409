"""Builds PDFs from texts, tables and charts. Whatever is passed in is shown as text."""

import io
from collections.abc import Mapping, Sequence
from decimal import Decimal
from html import escape
from typing import Any

from django.utils.translation import gettext as _
from reportlab import platypus
from reportlab.graphics.charts.linecharts import HorizontalLineChart
from reportlab.graphics.shapes import Drawing
from reportlab.graphics.widgets.markers import makeMarker
from reportlab.lib import colors, pagesizes
from reportlab.lib.enums import TA_RIGHT
from reportlab.lib.styles import ParagraphStyle

from setfx.core.display import show
from setfx.core.models import is_demo
from setfx.core.tables import Badge, Link, Table

_MARGIN = 44
_WIDTH = pagesizes.LETTER[0] - 2 * _MARGIN - 12
_ACCENT, _RULE = colors.HexColor("#0f766e"), colors.HexColor("#cbd5e1")
_BODY = ParagraphStyle("body", fontSize=9, leading=12, spaceBefore=6, spaceAfter=6)
_TITLE = ParagraphStyle("title", _BODY, fontName="Helvetica-Bold", fontSize=15, leading=19)
_CELL = ParagraphStyle("cell", fontSize=8, leading=10)
_FIGURE = ParagraphStyle("figure", _CELL, alignment=TA_RIGHT)


def build(title: str, parts: Sequence[Any]) -> bytes:
    foot = _("Demo. The members, prices and trades are invented.") if is_demo() else "setfx"

    def footer(canvas: Any, document: Any) -> None:
        canvas.setFont("Helvetica", 7)
        canvas.drawString(_MARGIN + 6, _MARGIN / 2, f"{foot}  ·  {document.page}")

    file = io.BytesIO()
    margins = dict.fromkeys(["leftMargin", "rightMargin", "topMargin", "bottomMargin"], _MARGIN)
    document = platypus.SimpleDocTemplate(
        file, pagesize=pagesizes.LETTER, title=title, author="setfx", **margins
    )
    document.build([text(title, _TITLE), *parts], onFirstPage=footer, onLaterPages=footer)
    return file.getvalue()


def text(value: object, style: Any = _BODY) -> Any:
    plain = show(value.text if isinstance(value, Badge | Link) else value)
    return platypus.Paragraph(escape(plain), style)


def table(source: Table) -> Any:
    styles = [_FIGURE if column.numeric else _CELL for column in source.columns]
    rows = [[column.label for column in source.columns]]
    rows += [[column.read(row) for column in source.columns] for row in source.rows]
    cells = [[text(*pair) for pair in zip(row, styles, strict=True)] for row in rows]
    look = [
        ("LINEBELOW", (0, 1), (-1, -1), 0.4, _RULE),
        ("LINEBELOW", (0, 0), (-1, 0), 1, _ACCENT),
        ("LEFTPADDING", (0, 0), (-1, -1), 3),
        ("RIGHTPADDING", (0, 0), (-1, -1), 3),
    ]
    return platypus.LongTable(cells, _WIDTH / len(styles), style=look, repeatRows=1)


def line_chart(values: Mapping[Any, Decimal | None]) -> Any:
    if all(value is None for value in values.values()):
        return platypus.Spacer(0, 0)
    chart = HorizontalLineChart()
    chart.x, chart.y, chart.width, chart.height = 45, 30, _WIDTH - 55, 170
    chart.data = [[None if value is None else float(value) for value in values.values()]]
    chart.categoryAxis.categoryNames = [str(label) for label in values]
    chart.categoryAxis.joinAxisMode = "bottom"
    chart.valueAxis.labelTextFormat = lambda tick: show(Decimal(f"{tick:.2f}"))
    chart.valueAxis.visibleGrid, chart.valueAxis.gridStrokeColor = True, _RULE
    for axis in (chart.categoryAxis, chart.valueAxis):
        axis.labels.fontName, axis.labels.fontSize = "Helvetica", 8
    chart.lines[0].strokeColor, chart.lines[0].strokeWidth = _ACCENT, 1.5
    chart.lines[0].symbol = makeMarker("FilledCircle", size=4, fillColor=_ACCENT, strokeColor=None)
    return Drawing(_WIDTH, 215, chart)
