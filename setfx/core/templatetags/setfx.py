import html
import re
from collections.abc import Iterable
from typing import Any

from django import template
from django.template.defaulttags import CsrfTokenNode
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString, mark_safe

from setfx.core import display, downloads, markup
from setfx.core.tables import Anchor, Badge, Button, Column, Countdown, Link, Meter, Table

_NUMBER = ' class="number"'

register = template.Library()
register.filter("show", display.show)
register.filter("markdown", markup.to_html)
register.simple_tag(downloads.kinds, name="spreadsheet_kinds")


@register.filter
def draw(value: object) -> str:
    """A value as a table's cell holds it."""
    match value:
        case Badge():
            return format_html('<span class="badge {}">{}</span>', value.tone, draw(value.text))
        case Link():
            return format_html('<a class="link" href="{}">{}</a>', value.url, draw(value.text))
        case [Link(), *_]:
            return format_html_join(mark_safe("<br>"), "{}", ([draw(link)] for link in value))
        case Anchor():
            return format_html('<span class="whole" id="{0}">{0}</span>', value.name)
        case Countdown():
            return format_html(
                '<strong data-until="{}">{}</strong>', value.until.isoformat(), value
            )
        case Meter():
            markup = '<meter max="100" high="80" optimum="0" value="{0}"></meter> {0}&nbsp;%'
            return format_html(markup, value.percent)
    text = display.show(value)
    # Short values, such as times and codes, read badly when they wrap.
    return SafeString(f'<span class="{"whole" if len(text) < 20 else "long"}">{_safe(text)}</span>')


def _safe(text: object) -> str:
    """What `conditional_escape` does, in a third of its time."""
    return text if isinstance(text, SafeString) else html.escape(str(text))


@register.simple_tag
def cell(column: Column, row: Any) -> str:
    return draw(column.read(row))


@register.simple_tag(takes_context=True)
def table_rows(context: template.Context, table: Table) -> str:
    """A template's loop would take most of a list's time."""
    starts = [
        f'<td data-label="{_safe(column.label)}"{_NUMBER * column.numeric}>'
        for column in table.columns
    ]
    rows = []
    for row in table.rows:
        cells = [
            f"{start}{cell(column, row)}</td>"
            for start, column in zip(starts, table.columns, strict=True)
        ]
        if table.buttons:
            cells.append(f"<td>{draw_buttons(context, table.buttons(row), in_row=True)}</td>")
        rows.append(f"<tr>{''.join(cells)}</tr>")
    return SafeString("\n".join(rows))


@register.simple_tag(takes_context=True)
def draw_buttons(context: template.Context, buttons: Iterable[Button], in_row: bool = False) -> str:
    """An id lets a button keep the focus when its part of the page is refreshed."""
    drawn = []
    for button in buttons:
        url, name = _safe(button.url), re.sub(r"[^\w-]", "", button.url).lower()
        rest = f'class="button {button.style}">{_safe(button.text)}'
        if button.post:
            token = CsrfTokenNode().render(context)
            inside = f'{token}<button id="do{name}" {rest}</button>'
            drawn.append(f'<form method="post" action="{url}">{inside}</form>')
        else:
            named = f'id="go{name}" ' * in_row
            drawn.append(f'<a {named}href="{url}" {rest}</a>')
    return SafeString(f'<div class="buttons">{"".join(drawn)}</div>')


@register.filter
def starts_with(text: str, start: str) -> bool:
    return text.startswith(start)
