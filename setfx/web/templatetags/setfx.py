import html
import re
from collections.abc import Container, Iterable
from datetime import date
from functools import cache
from uuid import uuid4

from django import template
from django.template.defaulttags import CsrfTokenNode
from django.urls import reverse
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString, mark_safe
from django.utils.text import capfirst
from django.utils.translation import gettext

from setfx.core import display
from setfx.core.tables import (
    Anchor,
    Badge,
    Button,
    Countdown,
    Link,
    Meter,
    Sort,
    Table,
    worth_showing,
)
from setfx.files import markup
from setfx.web import downloads

_NUMBER = ' class="number"'

_CODE = re.compile(r"\b[A-Z]{4}\b")
register = template.Library()
register.filter("show", display.on_page)
register.filter("local_dates", display.with_local_dates)
register.simple_tag(worth_showing)
register.filter("markdown", markup.to_html)
register.simple_tag(downloads.kinds, name="spreadsheet_kinds")


@register.filter
def draw(value: object, members: Container[str] = ()) -> str:
    """Draw a value as a table's cell holds it. Each code among `members` becomes a link."""
    match value:
        case Badge():
            return format_html('<span class="badge {}">{}</span>', value.tone, draw(value.text))
        case Link():
            return format_html('<a class="link" href="{}">{}</a>', value.url, draw(value.text))
        case [Link(), *_]:
            return format_html_join(mark_safe("<br>"), "{}", ([draw(link)] for link in value))
        case Anchor():
            markup = '<span id="{}">{}</span>'
            return format_html(markup, value.name, value.text or value.name)
        case Countdown():
            return format_html(
                '<strong data-until="{}">{}</strong>', value.until.isoformat(), value
            )
        case Meter():
            markup = '<meter max="100" high="80" optimum="0" value="{0}"></meter> {0}&nbsp;%'
            return format_html(markup, value.percent)
        case date():
            iso, local = display.show(value), display.on_page(value)
            return SafeString(f'<time class="whole" datetime="{iso}">{local}</time>')
    text = display.on_page(value)
    drawn = text if isinstance(text, SafeString) else with_members(text, members)
    # Short values, such as times and codes, read badly when they wrap.
    return SafeString(f'<span class="{"whole" if len(text) < 20 else "long"}">{drawn}</span>')


@register.filter
def with_members(text: object, members: Container[str]) -> str:
    """Escape a text, and link each member's code in it to that member's page."""

    def link(word: re.Match[str]) -> str:
        return _member_link(word[0]) if word[0] in members else word[0]

    return SafeString(_CODE.sub(link, html.escape(str(text))))


@cache
def _member_link(code: str) -> str:
    return f'<a class="member" href="{reverse("member", args=[code])}">{code}</a>'


def _safe(text: object) -> str:
    """Do what `conditional_escape` does, in a third of its time."""
    return text if isinstance(text, SafeString) else html.escape(str(text))


@register.simple_tag(takes_context=True)
def table_headers(context: template.Context, table: Table) -> str:
    """Draw the headers. In a list, each sorts by its column, and a second click turns it round."""
    headers = []
    for number, column in enumerate(table.columns, start=1):
        label, state = _safe(capfirst(str(column.label))), ""
        if sort := table.sort:
            is_rising = sort == Sort(number)
            query = context["request"].GET.copy()
            query.pop("page", None)
            query["sort"] = str(-number if is_rising else number)
            label = f'<a id="sort-{number}" href="?{_safe(query.urlencode())}">{label}</a>'
            if sort.column == number:
                state = f' aria-sort="{"ascending" if is_rising else "descending"}"'
        headers.append(f'<th scope="col"{_NUMBER * column.numeric}{state}>{label}</th>')
    return SafeString("".join(headers))


@register.simple_tag(takes_context=True)
def table_rows(context: template.Context, table: Table) -> str:
    """Draw a table's rows here, since a template's loop would take most of a list's time."""
    starts = [
        f'<td data-label="{_safe(column.label)}"{_NUMBER * column.numeric}>'
        for column in table.columns
    ]
    rows, members = [], context.get("linked_members") or ()
    for row in table.rows:
        cells = [
            f"{start}{draw(column.read(row), members)}</td>"
            for start, column in zip(starts, table.columns, strict=True)
        ]
        if table.key:
            cells.insert(0, f"<td>{_box_for(table.key(row))}</td>")
        if table.buttons:
            cells.append(f"<td>{draw_buttons(context, table.buttons(row), in_row=True)}</td>")
        rows.append(f"<tr>{''.join(cells)}</tr>")
    return SafeString("\n".join(rows))


def _box_for(key: int | None) -> str:
    """Draw the box that chooses a row. It stays ticked when its list is refreshed."""
    box = (
        '<input id="chosen-{0}" type="checkbox" form="bulk" name="chosen" value="{0}" '
        'aria-label="{1}" hx-preserve>'
    )
    return format_html(box, key, gettext("Choose this row")) if key else ""


@register.simple_tag(takes_context=True)
def draw_buttons(context: template.Context, buttons: Iterable[Button], in_row: bool = False) -> str:
    """Draw a row of buttons.

    An id lets a button keep the focus when its part of the page is refreshed.
    """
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


@register.simple_tag
def new_token() -> str:
    """Name one showing of a form, so that it acts once."""
    return uuid4().hex
