"""Writes values and messages for the person who is reading, in their language."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import date, datetime, time
from decimal import Decimal
from functools import cache, lru_cache
from gettext import GNUTranslations
from typing import Any

from django.conf import settings
from django.db.models import Model
from django.utils.formats import number_format
from django.utils.translation import get_language, gettext, override

from setfx.core.dates import read_date
from setfx.core.periods import BOGOTA, short_time
from setfx.core.words import Message

NOTHING = "—"
_ISO_DATE = re.compile(r"(?<![\w/=-])[0-9]{4}-[0-9]{2}-[0-9]{2}(?![\w/-])")


def show(value: object) -> str:
    match value:
        case None | "":
            return NOTHING
        case bool():
            return gettext("Yes") if value else gettext("No")
        case int() | Decimal():
            return _number(str(value), get_language())
        case datetime():
            return f"{value.astimezone(BOGOTA):%Y-%m-%d %H:%M:%S}"
        case date():
            return value.isoformat()
        case time():
            return short_time(value)
        case [int(), *_]:
            return " + ".join(map(show, value))  # a comma would read as one of their own marks
        case list() | tuple():
            return ", ".join(map(show, value)) or NOTHING
        case Message():
            return value.render(_translate, show)
    return str(value)


def on_page(value: object) -> str:
    """Write a value as `show` does, but with dates in the page's language, not as ISO."""
    match value:
        case datetime():
            local = value.astimezone(BOGOTA)
            return f"{on_page(local.date())} {local:%H:%M:%S}"
        case date():
            return f"{value.day} {value:%b %Y}" if is_english() else f"{value:%d/%m/%Y}"
        case [date() | Message(), *_]:
            return ", ".join(map(on_page, value))
        case Message():
            return value.render(_translate, on_page)
        case Model():
            return with_local_dates(value)
    return show(value)


def with_local_dates(text: object) -> str:
    """Rewrite the ISO dates in a name or a sentence of the venue's own, for a page."""

    def local(iso: re.Match[str]) -> str:
        with suppress(ValueError):
            return on_page(date.fromisoformat(iso[0]))
        return iso[0]

    return _ISO_DATE.sub(local, str(text))


def is_english() -> bool:
    return get_language() == "en"


def typed_date(text: str) -> date:
    """Read a date as a page's user types it. In English, 04/05/2026 could be two."""
    return read_date(text, None if is_english() else "day first")


def in_each_language(value: object) -> dict[str, str]:
    texts = {}
    for language, _name in settings.LANGUAGES:
        with override(language):
            texts[language] = show(value) if value else ""
    return texts


def in_this_language(texts: Mapping[str, str]) -> str:
    """Pick the reader's text from those that `in_each_language` gave."""
    return texts.get(get_language()) or next(iter(texts.values()))


def _translate(template: str) -> str:
    """Translate a message's template, even one that was put into Spanish when it was made."""
    return gettext(_english_of().get(template, template))


@cache
def _english_of() -> dict[str, str]:
    with (settings.LOCALE_PATHS[0] / "es/LC_MESSAGES/django.mo").open("rb") as compiled:
        spanish: dict[Any, str] = vars(GNUTranslations(compiled))["_catalog"]
    plain = {english: text for english, text in spanish.items() if "\x04" not in english}
    return {text: english for english, text in plain.items() if text not in plain}


@lru_cache(20_000)
def _number(figure: str, language: str) -> str:
    """Write a number, and keep the result.

    A book or a matrix shows the same few figures thousands of times.
    """
    return number_format(Decimal(figure), force_grouping=True)
