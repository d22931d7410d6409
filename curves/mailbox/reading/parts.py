"""Takes a message apart as mail programs put it together: its texts, and its attachments."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from email.message import EmailMessage
from typing import Any, NamedTuple

from setfx.core.words import excerpt
from setfx.core.words import noop as _

_LONGEST_TEXT = 500_000
_PICTURE = re.compile(rb"\x89PNG|\xff\xd8\xff|GIF8[79]a")
_DECORATION = re.compile(r"text/(x-)?vcard|application/(x-)?(pkcs7|pgp)-signature")
_DECORATIVE_NAME = re.compile(r"smime\.p7s|signature\.asc|.*\.vcf", re.IGNORECASE)
_SEALED = re.compile(r"multipart/encrypted|application/(x-)?pkcs7-mime")
_PREFORMATTED = re.compile(r"((?:<pre\b|white-space: ?pre)[^<>]{0,500}>)([^<]*)", re.IGNORECASE)
_REST_OF_THE_TEXT = re.compile(r"ATT[0-9]{5}\.(txt|html?)", re.IGNORECASE)
"""What Exchange calls the text that followed an attachment."""


class Text(NamedTuple):
    source: str
    is_html: bool


@dataclass
class Parts:
    texts: list[Text] = field(default_factory=list)
    """What its reader sees, in order."""
    alternatives: list[Text] = field(default_factory=list)
    """The same again, for programs that show no HTML."""
    files: list[tuple[str, bytes]] = field(default_factory=list)
    has_a_picture: bool = False
    troubles: list[str] = field(default_factory=list)


def parts_of(message: EmailMessage) -> Parts:
    parts = Parts()
    _take(message, parts, parts.texts)
    if sum(len(text.source) for text in parts.texts + parts.alternatives) > 2 * _LONGEST_TEXT:
        parts.troubles.append(_("Its text is too long to read."))
        parts.texts, parts.alternatives = [], []
    return parts


def _take(part: Any, parts: Parts, texts: list[Text]) -> None:
    kind, name = part.get_content_type(), excerpt(part.get_filename() or "", 200)
    data = b"" if part.is_multipart() else part.get_payload(decode=True) or b""
    if part.defects:  # a cut in its encoding shows only once it is decoded
        parts.troubles.append(_("Part of it is damaged, or was cut short."))
    if kind == "message/rfc822":
        parts.troubles.append(_("It forwards another message."))
    if _SEALED.match(kind) or name.lower() == "smime.p7m":
        text = _(
            "It is encrypted, or signed so that its text is hidden (S/MIME). Send it in the clear."
        )
        parts.troubles.append(text)
    elif kind == "application/ms-tnef" or name.lower() == "winmail.dat":
        text = _("Its attachment is a winmail.dat. In Outlook, send it as HTML or plain text.")
        parts.troubles.append(text)
    elif part.is_multipart():
        inner = part.get_payload()
        # The HTML is what its author saw: only there is a line struck through.
        shown = [each for each in inner if any(map(_is_html, each.walk()))][-1:]
        for each in inner:
            is_spare = kind == "multipart/alternative" and shown and each is not shown[0]
            _take(each, parts, parts.alternatives if is_spare else texts)
    elif kind.startswith("image/") or _PICTURE.match(data):
        parts.has_a_picture = True
    elif _REST_OF_THE_TEXT.fullmatch(name):
        texts.append(Text(_decoded(part, data), is_html=not name.lower().endswith("txt")))
    elif kind in {"text/plain", "text/html"} and not (name or part.is_attachment()):
        texts.append(Text(_decoded(part, data), _is_html(part)))
    elif not (_DECORATION.match(kind) or _DECORATIVE_NAME.fullmatch(name)):
        parts.files.append((name or kind, data))


def _is_html(part: Any) -> bool:
    return part.get_content_type() == "text/html" and not part.is_attachment()


def _decoded(part: Any, data: bytes) -> str:
    """Read UTF-8 as such whatever its label says, since no other text passes for it."""
    declared = part.get_content_charset() or "utf-8"
    for charset in (declared,) if data.isascii() or b"\0" in data else ("utf-8", declared):
        try:
            text = data.decode(charset)
            break
        except (LookupError, ValueError):
            continue
    else:
        text = data.decode("cp1252", "replace")
    if part.get_content_type() == "text/html":
        return _PREFORMATTED.sub(lambda found: found[1] + found[2].replace("\n", "<br>"), text)
    if str(part.get_param("format", "")).lower() == "flowed":
        return "".join(_unflowed(text, str(part.get_param("delsp", "")).lower() == "yes"))
    return text


def _unflowed(text: str, drops_the_space: bool) -> Iterator[str]:
    """Join the lines that a mail program broke. It leaves a space at the end of each."""
    open_depth = None
    for line in re.split(r"\r?\n", text):
        depth = len(line) - len(rest := line.lstrip(">"))
        rest = rest.removeprefix(" ")
        if open_depth != depth:
            yield "\n" + ">" * depth
        is_broken = rest.endswith(" ") and rest != "-- "
        open_depth = depth if is_broken else None
        yield rest[:-1] if is_broken and drops_the_space else rest
