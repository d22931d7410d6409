from typing import Any

from django import template
from django.utils.html import format_html, format_html_join
from django.utils.safestring import mark_safe

from setfx.core import display, markup
from setfx.core.tables import Anchor, Badge, Column, Countdown, Link, Meter

register = template.Library()
register.filter("show", display.show)
register.filter("markdown", markup.to_html)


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
    return format_html('<span class="{}">{}</span>', "whole" if len(text) < 25 else "long", text)


@register.simple_tag
def cell(column: Column, row: Any) -> str:
    return draw(column.read(row))


@register.filter
def buttons_for(table: Any, row: Any) -> Any:
    return table.buttons(row)


@register.filter
def starts_with(text: str, start: str) -> bool:
    return text.startswith(start)
