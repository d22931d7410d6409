"""A Word document as the text that its author sees, with its automatic numbers written out."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element, ParseError, fromstring

from setfx.core.refusals import BadInput
from setfx.core.words import Message
from setfx.core.words import noop as _
from setfx.files.sheets import code_pages
from setfx.files.sheets.reading import MAX_UNPACKED

_SPACES = (
    "http://schemas.openxmlformats.org/wordprocessingml/2006/main",
    "http://purl.oclc.org/ooxml/wordprocessingml/main",
)
_ROMAN = {1000: "M", 900: "CM", 500: "D", 400: "CD", 100: "C", 90: "XC", 50: "L", 40: "XL"}
_ROMAN |= {10: "X", 9: "IX", 5: "V", 4: "IV", 1: "I"}
_ORDINALS = "PRIMERO SEGUNDO TERCERO CUARTO QUINTO SEXTO SÉPTIMO OCTAVO NOVENO DÉCIMO"
_UNREAD = {"footnoteReference", "endnoteReference", "drawing", "pict", "object"}
_NAMES_ITSELF = re.compile(r"(?i)(art|t[ií]t|cap|secc|sub|libro|parte|par[aá]g|chap|sect)")


class Document(NamedTuple):
    text: str
    remarks: list[Message]


def read_document(data: bytes) -> Document:
    """Read a docx, or plain text."""
    try:
        if data.startswith((b"\xd0\xcf\x11\xe0", b"%PDF", b"{\\rtf")):
            raise zipfile.BadZipFile
        if not data.startswith(b"PK"):
            text = code_pages.decode(data)[0].lstrip("\ufeff")
            if "\x00" in text:
                raise zipfile.BadZipFile
            return Document(text, [])
        return _Word(zipfile.ZipFile(io.BytesIO(data))).read()
    except (
        zipfile.BadZipFile,
        zlib.error,
        ParseError,
        KeyError,
        ValueError,
        RuntimeError,
        EOFError,
    ):
        problem = _("The file can't be read. Save it from Word as .docx, with no password.")
        raise BadInput("unreadable_file", problem, field="file") from None


def _value(parent: Element | None, path: str) -> str | None:
    found = None if parent is None else parent.find(path)
    return None if found is None else found.get("val", "1")


def _is_on(run: Element, look: str) -> bool:
    return _value(run, f"rPr/{look}") not in {None, "0", "false", "off"}


def _written(number: int, form: str | None) -> str:
    if form in {"upperRoman", "lowerRoman"} and 0 < number < 4000:
        roman = ""
        for size, letter in _ROMAN.items():
            count, number = divmod(number, size)
            roman += letter * count
        return roman if form == "upperRoman" else roman.lower()
    if form in {"upperLetter", "lowerLetter"} and 0 < number < 200:
        letter = chr(ord("a") + (number - 1) % 26) * ((number - 1) // 26 + 1)
        return letter.upper() if form == "upperLetter" else letter
    if form == "ordinalText" and 0 < number <= 10:
        return _ORDINALS.split()[number - 1]
    return f"{number}º" if form in {"ordinal", "ordinalText"} else str(number)


class _Word:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED:
            raise ValueError("too large")
        self._archive = archive
        self._body = self._part("document", is_required=True)
        self._styles = {style.get("styleId"): style for style in self._part("styles").iter("style")}
        numbering = self._part("numbering")
        self._lists = {each.get("numId"): each for each in numbering.findall("num")}
        self._schemes = {s.get("abstractNumId"): s for s in numbering.findall("abstractNum")}
        self._counts: dict[Element, dict[int, int]] = {}
        self._started: set[tuple[str, int]] = set()

    def _part(self, name: str, *, is_required: bool = False) -> Element:
        """Give one of its XML files, with Word's own namespace taken off."""
        if not (is_required or f"word/{name}.xml" in self._archive.namelist()):
            return Element(name)
        root = fromstring(self._archive.read(f"word/{name}.xml"))
        own = re.compile("|".join(re.escape(f"{{{space}}}") for space in _SPACES))
        for element in root.iter():
            element.tag = own.sub("", element.tag)
            element.attrib = {own.sub("", key): value for key, value in element.attrib.items()}
        return root

    def read(self) -> Document:
        tags = {element.tag for element in self._body.iter()}
        if tags & {"ins", "del", "moveFrom", "moveTo"}:
            problem = _("It has tracked changes. Accept or reject them, and save it again.")
            raise BadInput("tracked_changes", problem, field="file")
        unread = Message(_("Its footnotes, pictures and text boxes are left out."))
        blocks = filter(None, self._blocks(self._body))
        return Document("\n\n".join(blocks), [unread] if tags & _UNREAD else [])

    def _blocks(self, parent: Element) -> Iterator[str]:
        for child in parent:
            if child.tag == "p":
                yield self._paragraph(child)
            elif child.tag == "tbl":
                yield self._table(child)
            else:
                yield from self._blocks(child)

    def _table(self, table: Element) -> str:
        rows = [
            [
                " ".join(" ".join(self._blocks(cell)).split()).replace("|", r"\|")
                for cell in row.findall("tc")
            ]
            for row in table.findall("tr")
        ]
        width = max(map(len, rows), default=0)
        if width < 2:  # it is only a frame
            return "\n\n".join(cell for row in rows for cell in row)
        rows.insert(1, ["-"] * width)
        return "\n".join(f"| {' | '.join(row + [''] * (width - len(row)))} |" for row in rows)

    def _paragraph(self, paragraph: Element) -> str:
        styles = list(self._styles_of(paragraph))
        names = " ".join(_value(style, "name") or "" for style in styles).lower()
        label, text = self._label(paragraph, styles), _text_of(paragraph)
        if re.search(r"\btoc [0-9]", names) or not (text or label):
            return ""
        if not label:
            return text
        if _NAMES_ITSELF.match(label):
            label += "." * label[-1].isalnum()
            return f"**{label} {text[2:]}" if text.startswith("**") else f"{label} {text}"
        if "heading" in names and re.fullmatch(r"[0-9]+(\.[0-9]+)*\.?", label):
            return f"Artículo {label.rstrip('.')}. {text}".replace("**", "")
        return f"- {label} {text}" if label != "-" else f"- {text}"

    def _styles_of(self, paragraph: Element) -> Iterator[Element]:
        name = _value(paragraph, "pPr/pStyle")
        for _depth in range(20):
            if (style := self._styles.get(name)) is None:
                return
            yield style
            name = _value(style, "basedOn")

    def _label(self, paragraph: Element, styles: list[Element]) -> str:
        """Count the paragraph in its list, and write its number as Word would."""

        def inherited(name: str) -> str | None:
            found = (_value(each, f"pPr/numPr/{name}") for each in (paragraph, *styles))
            return next(filter(None, found), None)

        if (own := self._lists.get(list_id := inherited("numId"))) is None or not list_id:
            return ""
        scheme = self._schemes[_value(own, "abstractNumId")]
        if linked := _value(scheme, "numStyleLink"):
            scheme = next(
                (s for s in self._schemes.values() if _value(s, "styleLink") == linked), scheme
            )
        levels = {int(e.get("ilvl", 0)): e for e in (*scheme.findall("lvl"), *own.iter("lvl"))}
        ids = {style.get("styleId") for style in styles[:1]}
        by_style = next((n for n, level in levels.items() if _value(level, "pStyle") in ids), 0)
        depth = int(inherited("ilvl") or by_style)
        if (level := levels.get(depth)) is None:
            return ""
        counts = self._counts.setdefault(scheme, {})
        again = _value(own, f"lvlOverride[@ilvl='{depth}']/startOverride")
        if again and (list_id, depth) not in self._started:
            counts[depth] = int(again) - 1
        self._started.add((list_id, depth))

        def start(n: int) -> int:
            return int(_value(levels.get(n), "start") or 1)

        for above in range(depth):
            counts.setdefault(above, start(above))
        counts[depth] = counts.get(depth, start(depth) - 1) + 1
        for deeper in [n for n in counts if n > depth]:
            if depth < int(_value(levels.get(deeper), "lvlRestart") or deeper):
                del counts[deeper]
        if _value(level, "numFmt") == "bullet":
            return "-"

        def number(mark: re.Match[str]) -> str:
            n = int(mark[1]) - 1
            form = None if level.find("isLgl") is not None else _value(levels.get(n), "numFmt")
            return _written(counts.get(n, start(n)), form)

        return re.sub("%([1-9])", number, _value(level, "lvlText") or "").strip()


def _runs(parent: Element) -> Iterator[Element]:
    for child in parent:
        yield from [child] if child.tag == "r" else _runs(child)


def _text_of(paragraph: Element) -> str:
    """Give it as Markdown. Only the bold that it starts with is kept, since that may be a title."""
    marks = {"tab": "\t", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
    bold = rest = ""
    for run in (run for run in _runs(paragraph) if not _is_on(run, "vanish")):
        text = "".join((e.text or "") if e.tag == "t" else marks.get(e.tag, "") for e in run)
        text = re.sub(r"[\\*_`~<\[#]", r"\\\g<0>", text)
        if text.strip() and (_is_on(run, "strike") or _is_on(run, "dstrike")):
            text = f" ~~{text.strip()}~~ "
        if not rest and (_is_on(run, "b") or not text.strip()):
            bold += text
        else:
            rest += text
    if not (bold.strip() and rest.strip()) or "\n" in bold:
        return (bold + rest).strip()
    return f"**{bold.strip()}**{' ' * bold[-1].isspace()}{rest.rstrip()}"
