"""A Word document as the text that its author sees, with its automatic numbers written out."""

import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element, ParseError, fromstring

from setfx.core.refusals import BadInput
from setfx.core.words import Message, excerpt
from setfx.core.words import noop as _
from setfx.files.sheets import code_pages
from setfx.files.sheets.reading import MAX_UNPACKED
from setfx.files.word_runs import CONTAINERS, WITHOUT_TEXT, Paragraph, left_out, value_of

_SPACES = (
    "http://schemas.openxmlformats.org/wordprocessingml/2006/main",
    "http://purl.oclc.org/ooxml/wordprocessingml/main",
)
_ROMAN = {1000: "M", 900: "CM", 500: "D", 400: "CD", 100: "C", 90: "XC", 50: "L", 40: "XL"}
_ROMAN |= {10: "X", 9: "IX", 5: "V", 4: "IV", 1: "I"}
_ORDINALS = "PRIMERO SEGUNDO TERCERO CUARTO QUINTO SEXTO SÉPTIMO OCTAVO NOVENO DÉCIMO"
_NUMBER_FORMS = {None, "decimal", "upperRoman", "lowerRoman", "upperLetter", "lowerLetter"}
_NUMBER_FORMS |= {"ordinal", "ordinalText"}
_WIDEST = 63
"""Word allows a table no more columns."""
_NAMES_ITSELF = re.compile(r"(?i)(art|t[ií]t|cap|secc|sub|libro|parte|par[aá]g|chap|sect)")


class Document(NamedTuple):
    text: str
    remarks: list[Message]
    """Each has among its values the `row` of the text that it is about."""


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
        main = self._related("", "officeDocument") or "word/document.xml"
        self._body = self._part(main, is_required=True)
        styles = self._part(self._related(main, "styles") or "word/styles.xml")
        self._styles = {style.get("styleId"): style for style in styles.iter("style")}
        numbering = self._part(self._related(main, "numbering") or "word/numbering.xml")
        self._remarks: list[Message] = []
        self._lists = {each.get("numId"): each for each in numbering.findall("num")}
        self._schemes = {s.get("abstractNumId"): s for s in numbering.findall("abstractNum")}
        self._counts: dict[Element, dict[int, int]] = {}
        self._started: set[tuple[str, int]] = set()

    def _related(self, source: str, kind: str) -> str | None:
        """Follow a relationship from a part or, with none, from the file as a whole."""
        folder, name = posixpath.split(source)
        for link in self._part(posixpath.join(folder, "_rels", f"{name}.rels")):
            if link.get("Type", "").endswith(f"/{kind}"):
                return posixpath.normpath(posixpath.join("/", folder, link.get("Target", "")))[1:]
        return None

    def _part(self, name: str, *, is_required: bool = False) -> Element:
        """Give one of its XML files, with Word's own namespace taken off."""
        if not (is_required or name in self._archive.namelist()):
            return Element(name)
        root = fromstring(self._archive.read(name))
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
        blocks, remarks, row = [], [], 1
        for block in self._blocks(self._body):
            for remark in {str(each): each for each in self._remarks}.values():
                remarks.append(Message(_("Line %(row)s: %(remark)s"), row=row, remark=remark))
            self._remarks.clear()
            if block:
                blocks.append(block)
                row += len(block.splitlines()) + 1
        return Document("\n\n".join(blocks), remarks)

    def _blocks(self, parent: Element) -> Iterator[str]:
        for child in _within(parent):
            if child.tag == "p":
                yield self._paragraph(child)
            elif child.tag == "tbl":
                yield from self._table(child)
            else:
                self._remarks.append(left_out(child))
                yield ""

    def _table(self, table: Element) -> Iterator[str]:
        styles = self._styles_of(name := value_of(table, "tblPr/tblStyle"))
        if any(e.tag in {"strike", "dstrike", "vanish"} for each in styles for e in each.iter()):
            text = _("The table's style, “%(name)s”, strikes out or hides text, which was kept.")
            self._remarks.append(Message(text, name=excerpt(name or "")))
        cells = [(row, list(self._parts(row, "tc"))) for row in self._parts(table, "tr")]
        if all(len(own) < 2 for _row, own in cells):  # it is only a frame
            yield from (
                block for _row, own in cells for cell in own for block in self._blocks(cell)
            )
            return
        rows: list[list[str]] = []
        for row, own in cells:
            texts = [""] * min(int(value_of(row, "trPr/gridBefore") or 0), _WIDEST)
            for cell in own:
                text = " ".join(" ".join(self._blocks(cell)).split()).replace("|", r"\|")
                if cell.find("tbl") is not None:
                    self._remarks.append(Message(_("A table within a table was run together.")))
                if rows and value_of(cell, "tcPr/vMerge") not in {None, "restart"}:
                    text = "".join(rows[-1][len(texts) :][:1])
                texts += [text] * min(int(value_of(cell, "tcPr/gridSpan") or 1), _WIDEST)
            rows.append(texts)
        width = max(map(len, rows), default=0)
        rows.insert(1, ["-"] * width)
        yield "\n".join(f"| {' | '.join(row + [''] * (width - len(row)))} |" for row in rows)

    def _parts(self, parent: Element, tag: str) -> Iterator[Element]:
        for child in _within(parent):
            if child.tag == tag:
                yield child
            else:
                self._remarks.append(left_out(child))

    def _paragraph(self, element: Element) -> str:
        paragraph = Paragraph(element, self._styles_of, self._remarks)
        names = " ".join(value_of(style, "name") or "" for style in paragraph.styles).lower()
        label, text = self._label(element, paragraph.styles), paragraph.text()
        # Word counts with hidden paragraphs, to start a list at a later number.
        is_shown = text or (label and element.find("pPr/rPr/vanish") is None)
        if (re.search(r"\btoc [0-9]", names) and text[-1:].isdigit()) or not is_shown:
            return ""
        if not label:
            return text
        if _NAMES_ITSELF.match(label):
            label += "." * label[-1].isalnum()
            return f"**{label} {text[2:]}" if text.startswith("**") else f"{label} {text}"
        if "heading" in names and re.fullmatch(r"[0-9]+(\.[0-9]+)*\.?", label):
            return f"Artículo {label.rstrip('.')}. {text}".replace("**", "")
        return f"- {label} {text}" if label != "-" else f"- {text}"

    def _styles_of(self, name: str | None) -> list[Element]:
        """Give a style, and then those that it is based on."""
        found: list[Element] = []
        while (style := self._styles.get(name)) is not None and style not in found:
            found.append(style)
            name = value_of(style, "basedOn")
        return found

    def _label(self, paragraph: Element, styles: list[Element]) -> str:
        """Count the paragraph in its list, and write its number as Word would."""

        def inherited(name: str) -> str | None:
            found = (value_of(each, f"pPr/numPr/{name}") for each in (paragraph, *styles))
            return next(filter(None, found), None)

        if (own := self._lists.get(list_id := inherited("numId"))) is None or not list_id:
            return ""
        scheme = self._schemes[value_of(own, "abstractNumId")]
        if linked := value_of(scheme, "numStyleLink"):
            scheme = next(
                (s for s in self._schemes.values() if value_of(s, "styleLink") == linked), scheme
            )
        levels = {int(e.get("ilvl", 0)): e for e in (*scheme.findall("lvl"), *own.iter("lvl"))}
        ids = {style.get("styleId") for style in styles[:1]}
        by_style = next((n for n, level in levels.items() if value_of(level, "pStyle") in ids), 0)
        depth = int(inherited("ilvl") or by_style)
        if (level := levels.get(depth)) is None:
            return ""
        counts = self._counts.setdefault(scheme, {})
        again = value_of(own, f"lvlOverride[@ilvl='{depth}']/startOverride")
        if again and (list_id, depth) not in self._started:
            counts[depth] = int(again) - 1
        self._started.add((list_id, depth))

        def start(n: int) -> int:
            return int(value_of(levels.get(n), "start") or 1)

        for above in range(depth):
            counts.setdefault(above, start(above))
        counts[depth] = counts.get(depth, start(depth) - 1) + 1
        for deeper in [n for n in counts if n > depth]:
            if depth < int(value_of(levels.get(deeper), "lvlRestart") or deeper):
                del counts[deeper]
        if value_of(level, "numFmt") == "bullet":
            return "-"

        def number(mark: re.Match[str]) -> str:
            n = int(mark[1]) - 1
            form = None if level.find("isLgl") is not None else value_of(levels.get(n), "numFmt")
            return self._numeral(counts.get(n, start(n)), form)

        return re.sub("%([1-9])", number, value_of(level, "lvlText") or "").strip()

    def _numeral(self, number: int, form: str | None) -> str:
        if form not in _NUMBER_FORMS:
            text = _("A list is numbered in a way that is not known, so check it: %(name)s.")
            self._remarks.append(Message(text, name=excerpt(form or "")))
        return _written(number, form)


def _within(parent: Element) -> Iterator[Element]:
    """Give an element's content, whatever content controls wrap it."""
    for child in parent:
        if child.tag in CONTAINERS:
            yield from _within(child)
        elif child.tag not in WITHOUT_TEXT:
            yield child
