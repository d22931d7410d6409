"""The quotes in a message, and everything about it that leaves them in doubt."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from email.message import EmailMessage
from typing import Any

from curves.mailbox.reading import body as bodies
from curves.method.evidence import Rules
from curves.method.submission import Entry, no_quotes
from curves.quote_files.reader import read_quotes
from curves.quote_files.typed import has_figures, may_change_quotes, names_a_tenor
from setfx.core.dates import dates_in
from setfx.core.refusals import Refusal
from setfx.core.words import Message, excerpt, fold
from setfx.core.words import noop as _
from setfx.files.rows import vocabulary as words

MOST_ATTACHMENTS, _LONGEST_BODY = 3, 500_000
_DECORATION = re.compile(r"image/|text/(x-)?vcard|application/(x-)?(pkcs7|pgp)-signature")
_FORWARDED = re.compile(r"\W*(fwd?|rv|reenv\w*) ?:")
_A_UNIT = re.compile(r"\b(en|in) (miles|millones|thousands|millions|pesos|mm)\b")
_NOT_FOR_REAL = re.compile(r"\b(pruebas?|test|borrador|draft|ignor\w+|no tener en cuenta)\b")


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

    def doubt(self, text: str, /, **values: object) -> None:
        self.doubts.append(Message(text, **values))


def subject_of(message: EmailMessage) -> str:
    try:
        return excerpt(message.get("subject", ""), 200)
    except Exception:  # the library's parser raises many kinds on a malformed header
        return ""


def read_content(message: EmailMessage, rules: Rules, today: date) -> Content:
    content = Content()
    texts, files = _parts(message, content)
    if len(files) > MOST_ATTACHMENTS:
        content.doubt(_("It has %(count)s attachments. Send just one."), count=len(files))
        return content
    content.readings = [_read(name, data, rules, today) for name, data in files]
    if len(files) > 1:
        content.doubt(_("It has more than one attachment, and only one can stand."))
    _check_subject(subject_of(message), today, content)
    # The HTML is what its author saw: only there is a line struck through.
    versions = [
        bodies.split(texts[kind], is_html=kind == "html", is_figures=has_figures)
        for kind in ("html", "plain")
        if texts.get(kind, "").strip()
    ]
    if versions:
        _read_text(versions, rules, today, content)
    if not content.readings and not content.doubts:
        content.doubts.append(no_quotes().message)
    return content


def _parts(
    message: EmailMessage, content: Content
) -> tuple[dict[str, str], list[tuple[str, bytes]]]:
    """Give the text by its kind, and the attachments. A signature's logo is none."""
    texts: dict[str, str] = defaultdict(str)
    files = []
    for part in message.walk():
        kind, name = part.get_content_type(), excerpt(part.get_filename() or "", 200)
        if part.defects:
            content.doubt(_("Part of it is damaged, or was cut short."))
        if kind == "message/rfc822":
            content.doubt(_("It forwards another message."))
        elif kind == "application/ms-tnef" or name.lower() == "winmail.dat":
            text = _("Its attachment is a winmail.dat. In Outlook, send it as HTML or plain text.")
            content.doubt(text)
        elif part.is_multipart() or _DECORATION.match(kind):
            continue
        elif kind in {"text/plain", "text/html"} and not (name or part.is_attachment()):
            texts[part.get_content_subtype()] += _decoded(part) + "\n"
        else:
            data: Any = part.get_payload(decode=True)
            files.append((name or kind, data or b""))
            if part.defects:  # a cut in its encoding shows only once it is decoded
                content.doubt(_("Part of it is damaged, or was cut short."))
    if any(len(text) > _LONGEST_BODY for text in texts.values()):
        content.doubt(_("Its text is too long to read."))
        texts.clear()
    return texts, files


def _decoded(part: EmailMessage) -> str:
    data: Any = part.get_payload(decode=True) or b""
    try:
        return data.decode(part.get_content_charset() or "utf-8")
    except (LookupError, ValueError):
        return data.decode("cp1252", "replace")


def _read(name: str, data: bytes, rules: Rules, today: date) -> Reading:
    try:
        return Reading(name, data, read_quotes(data, rules, today), [])
    except Refusal as refusal:
        return Reading(name, data, [], [f.message for f in refusal.faults] or [refusal.message])


def _check_subject(subject: str, today: date, content: Content) -> None:
    folded = fold(subject)
    if _FORWARDED.match(folded):
        content.doubt(_("It forwards another message."))
    is_of_another_day = any(today not in readings for readings in dates_in(subject, today.year))
    if is_of_another_day or _is_doubtful(subject) or words.says_other_currency(subject):
        text = _("Its subject, “%(text)s”, may mean that these are not today's firm quotes.")
        content.doubt(text, text=excerpt(subject, 80))


def _is_doubtful(line: str) -> bool:
    folded = words.undenied(fold(line[:500]))
    patterns = (words.WITHDRAWN, words.NOT_FIRM, words.YESTERDAY, _NOT_FOR_REAL)
    return any(pattern.search(folded) for pattern in patterns)


def _read_text(versions: list[bodies.Body], rules: Rules, today: date, content: Content) -> None:
    body, has_file = versions[0], bool(content.readings)
    if any(map(has_figures, body.quoted)):
        content.doubt(_("It quotes an earlier message that has prices. Those were not read."))
    # The reader passes over a table's footnotes, but in a mail a sentence beside it is meant.
    prose = set(body.own if has_file else body.beside_a_table)
    beside = [
        line
        for line in body.own
        if _is_doubtful(line)
        or (line in prose and may_change_quotes(line))
        or (has_file and _A_UNIT.search(fold(line[:500])))
    ]
    beside += [
        line
        for line in body.signature
        if has_figures(line) or names_a_tenor(line) or _is_a_postscript(line)
    ]
    for line in beside[:3]:
        content.doubt(
            _("Its text says “%(text)s”, which may change the quotes."), text=excerpt(line, 80)
        )
    if not any(has_figures(line) or names_a_tenor(line) for line in body.own):
        return
    first, *other = (_read("", v.source.encode(errors="replace"), rules, today) for v in versions)
    if first.entries or not has_file:
        content.readings.append(first)
    if any(first.entries and each.entries and each.entries != first.entries for each in other):
        content.doubt(_("Its plain text and its HTML hold different quotes."))
    if first.entries and has_file:
        content.doubt(_("It has quotes in its text, and an attachment too."))


def _is_a_postscript(line: str) -> bool:
    return bool(re.match(r"\W*(p\.? ?[ds]\b|posdata|nota\b|ojo\b)", fold(line[:50])))
