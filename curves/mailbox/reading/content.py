"""The quotes in a message, and everything about it that leaves them in doubt."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import date
from email.message import EmailMessage
from typing import NamedTuple

from curves.mailbox.reading import body as bodies
from curves.mailbox.reading.known import Known
from curves.mailbox.reading.parts import Parts, Text, parts_of
from curves.method.evidence import Rules
from curves.method.submission import Entry, no_quotes
from curves.quote_files.reader import read_quotes
from curves.quote_files.typed import (
    has_figures,
    has_points,
    names_a_tenor,
    reads_as_a_quote,
    starts_as_a_quote,
    words_before_a_quote,
)
from curves.quote_files.vocabulary import KNOWN
from setfx.core.dates import dates_in
from setfx.core.refusals import Refusal
from setfx.core.words import Message, excerpt, fold
from setfx.core.words import noop as _
from setfx.files.rows import vocabulary as words
from setfx.files.sheets.tables import listed

MOST_ATTACHMENTS, _MOST_UNKNOWN = 3, 100
_FORWARD = r"\W*(fwd?|rv|reenv\w*) ?:"
# It never backtracks over the tags, or a subject of many brackets would stop the mailbox.
_FORWARDED = re.compile(rf"((?!{_FORWARD})(\[[^\]]*\]|re ?:|\W))*+{_FORWARD}")
_TRIAL = re.compile(r"\W*(prueba|ensayo|trial|test)\b\W*", re.IGNORECASE)
_NOT_FOR_REAL = re.compile(r"\b(pruebas?|test|borrador|draft|sujet[oa]s?|subject to)\b")
_LINKS = re.compile(r"\[[^\]]*\]|<[^>]*>")
"""What plain text has in the place of a picture or a link."""
_TENORS = listed("plazo plazos tenor tenors")
_OF_A_TABLE = KNOWN | _TENORS | listed("x mm mes meses semana semanas dias ano n a d")
_NOTHING_KNOWN = Known()


@dataclass(frozen=True)
class Reading:
    """One attachment, or the text, as the reader of quote files takes it."""

    name: str
    """Empty for the message's own text."""
    content: bytes
    entries: list[Entry]
    faults: list[Message]


@dataclass
class Content:
    readings: list[Reading] = field(default_factory=list)
    doubts: list[Message] = field(default_factory=list)
    unknown: list[str] = field(default_factory=list)
    """The lines that are not accounted for, and that could become usual."""
    is_a_trial: bool = False

    def doubt(self, text: str, /, **values: object) -> None:
        self.doubts.append(Message(text, **values))


def subject_of(message: EmailMessage) -> str:
    try:
        return excerpt(message.get("subject", ""), 200)
    except Exception:  # the library's parser raises many kinds on a malformed header
        return ""


def read_content(
    message: EmailMessage, rules: Rules, today: date, known: Known = _NOTHING_KNOWN
) -> Content:
    content, parts = Content(), parts_of(message)
    content.doubts += map(Message, parts.troubles)
    if (count := len(parts.files)) > MOST_ATTACHMENTS:
        content.doubt(_("It has %(count)s attachments. Send just one."), count=count)
        return content
    content.readings = [_read(name, data, rules, today) for name, data in parts.files]
    if count > 1:
        content.doubt(_("It has more than one attachment, and only one can stand."))
    for name, _data in parts.files:
        _check_name(name, today, content)
    prose = [_check_subject(known.untagged(subject_of(message)), content)]
    prose += _read_texts(parts, rules, today, known, content)
    unknown = list(dict.fromkeys(line for line in prose if not known.accounts_for(line, today)))
    content.unknown = unknown[:_MOST_UNKNOWN]
    for line in unknown[:3]:
        text = _("Its line “%(text)s” is not a usual one, and may change the quotes.")
        content.doubt(text, text=excerpt(line, 80))
    if parts.has_a_picture and not content.readings:
        content.doubt(_("It has no quotes, only a picture. Send them as text or in a spreadsheet."))
    elif not (content.readings or parts.troubles):
        content.doubts.append(no_quotes().message)
    return content


def is_doubtful(line: str) -> bool:
    """Say whether a line has words with which quotes are withdrawn, or said not to be firm."""
    folded = words.undenied(fold(line[:500]))
    patterns = (words.WITHDRAWN, words.NOT_FIRM, words.YESTERDAY, _NOT_FOR_REAL)
    return any(pattern.search(folded) for pattern in patterns)


def _read(name: str, data: bytes, rules: Rules, today: date) -> Reading:
    try:
        return Reading(name, data, read_quotes(data, rules, today), [])
    except Refusal as refusal:
        return Reading(name, data, [], [f.message for f in refusal.faults] or [refusal.message])


def _check_name(name: str, today: date, content: Content) -> None:
    plain = name.rpartition(".")[0].replace("_", " ")
    is_of_another_day = any(today not in readings for readings in dates_in(plain, today.year))
    if is_of_another_day or is_doubtful(plain) or words.says_other_currency(plain):
        text = _(
            "Its attachment's name, “%(text)s”, may mean that these are not today's firm quotes."
        )
        content.doubt(text, text=excerpt(name, 80))


def _check_subject(subject: str, content: Content) -> str:
    """Note a forward or a trial, and give what is left to account for."""
    if _FORWARDED.match(fold(subject)):
        content.doubt(_("It forwards another message."))
        return ""
    trial = _TRIAL.match(subject)
    content.is_a_trial = bool(trial)
    return subject[trial.end() :] if trial else subject


def _read_texts(
    parts: Parts, rules: Rules, today: date, known: Known, content: Content
) -> list[str]:
    """Add the quotes in a message's text, and give each of its other lines."""
    shown = [_read_text(text, rules, today, known) for text in parts.texts]
    spare = [_read_text(text, rules, today, known) for text in parts.alternatives]
    readings = [text.reading for text in shown if text.reading]
    if any(text.quotes_old_prices for text in shown):
        content.doubt(_("It quotes an earlier message that has prices. Those were not read."))
    if len(readings) > 1 or any(text.is_mixed for text in shown):
        content.doubt(_("It has quotes in several parts of its text, and only one can stand."))
    sound = [reading.entries for reading in readings if reading.entries]
    if sound and any(t.reading and t.reading.entries not in ([], *sound) for t in spare):
        content.doubt(_("Its plain text and its HTML hold different quotes."))
    if readings and content.readings:
        content.doubt(_("It has quotes in its text, and an attachment too."))
    content.readings += [each for each in readings if each.entries or not parts.files]
    # The plain version breaks its lines elsewhere, so only words that it alone has are new.
    seen = frozenset().union(*(text.words for text in shown))
    new = [line for t in spare for line in t.prose if _words(_LINKS.sub("", line)) - seen]
    return [*(line for text in shown for line in text.prose), *new]


class _Text(NamedTuple):
    reading: Reading | None
    prose: list[str]
    words: frozenset[str]
    quotes_old_prices: bool
    is_mixed: bool
    """Whether it has quotes both in a table and outside it."""


def _read_text(text: Text, rules: Rules, today: date, known: Known) -> _Text:
    lines = bodies.lines_of(text.source, is_html=text.is_html)
    fresh = [line for line in lines.own if not known.is_usual(line.text, today)]
    typed = [line for line in fresh if starts_as_a_quote(line.text)]
    tabled = _in_tables(lines.own, fresh)
    figures = {*typed, *tabled}

    def read(kept: Collection[bodies.Line]) -> Reading:
        source = bodies.only(kept, text.source, is_html=text.is_html)
        return _read("", source.encode(errors="replace"), rules, today)

    reading = read(figures) if figures else None
    if reading and not reading.entries:  # a line beside them may give their header or their unit
        wider = read(figures | {line for line in lines.own if not has_figures(line.text)})
        reading = wider if wider.entries else reading
    old = {line for line in lines.quoted if has_points(line.text)}
    priced = figures | old
    prose = [line.text for line in lines.own + lines.quoted if line not in priced]
    prose += [words_before_a_quote(line.text) for line in typed]
    prose += [_beside_its_figures(line.text) for line in lines.own if line in tabled]
    every = " ".join(line.text for line in (*lines.own, *lines.quoted, *lines.hidden))
    is_mixed = bool(tabled and figures - tabled)
    return _Text(reading, prose, _words(every), bool(old), is_mixed)


def _in_tables(own: list[bodies.Line], fresh: list[bodies.Line]) -> set[bodies.Line]:
    """Give the lines of each table of quotes. One that only lays out typed quotes is none."""
    priced = (line for line in fresh if has_points(line.text) or starts_as_a_quote(line.text))
    tables = {line.table for line in priced if not reads_as_a_quote(line.text)}
    with_tenors = (line for line in own if names_a_tenor(line.text) or _TENORS & _words(line.text))
    tables = tables & {line.table for line in with_tenors} - {None}
    return {line for line in own if line.table in tables}


def _beside_its_figures(row: str) -> str:
    """Give a table's row without its figures, if it has any word that tables of quotes don't."""
    rest = " ".join(word for word in re.split(r"[\s;|,]+", row) if not re.search("[0-9]", word))
    return rest if _words(rest) - _OF_A_TABLE else ""


def _words(text: str) -> frozenset[str]:
    return frozenset(re.findall(r"[a-z]+", fold(text)))
