"""The text of one Word paragraph. Whatever is not on a list of known things is remarked on."""

import re
from collections.abc import Callable, Iterable, Iterator
from xml.etree.ElementTree import Element

from setfx.core.words import Message, excerpt
from setfx.core.words import noop as _
from setfx.files.sheets.tables import listed

_MARKS = {"tab": "\t", "ptab": "\t", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
CONTAINERS = {"hyperlink", "smartTag", "sdt", "sdtContent", "customXml", "fldSimple", "body"}
WITHOUT_TEXT = listed(
    """
    pPr rPr tcPr trPr tblPr tblPrEx tblGrid sectPr sdtPr sdtEndPr smartTagPr customXmlPr fldChar
    bookmarkStart bookmarkEnd proofErr permStart permEnd commentRangeStart commentRangeEnd
    softHyphen lastRenderedPageBreak background
    """
)
_LOOKS = listed(
    """
    b bCs i iCs u color sz szCs rFonts lang noProof highlight shd spacing kern w caps smallCaps
    bdr rStyle strike dstrike vanish webHidden vertAlign snapToGrid cs rtl
    """
)
_FIELDS = {"REF", "PAGEREF", "TOC", "HYPERLINK", "SEQ", "STYLEREF", "PAGE", "XE", "TC"}
"""Those whose result Word stores as text, or that show nothing."""
_UNREAD = {"footnoteReference", "endnoteReference", "drawing", "pict", "object", "AlternateContent"}
_SYMBOLS = {0xB3: "≥", 0xA3: "≤", 0xB9: "≠", 0xB1: "±", 0xB4: "\u00d7", 0xB8: "÷", 0xB7: "•"}
_SYMBOLS |= {0xBB: "≈", 0xAE: "→", 0xB0: "°", 0x2D: "-", 0x44: "Δ", 0x53: "Σ", 0x25: "%"}
_SCRIPTS = {
    "superscript": (dict(zip("0123456789+-oaº°", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ºªº°", strict=True)), "^"),
    "subscript": (dict(zip("0123456789+-", "₀₁₂₃₄₅₆₇₈₉₊₋", strict=True)), "_"),
}
_MATH = {"num": "({})/", "den": "({})", "sup": "^({})", "sub": "_({})", "d": "({})", "rad": "√({})"}

StylesOf = Callable[[str | None], list[Element]]


def value_of(parent: Element | None, path: str) -> str | None:
    found = None if parent is None else parent.find(path)
    return None if found is None else found.get("val", "1")


def name_of(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def left_out(element: Element) -> Message:
    if name_of(element) in _UNREAD:
        return Message(_("Its footnotes, pictures and text boxes are left out."))
    text = _("Word has something here that is not known, and is left out: %(name)s.")
    return Message(text, name=excerpt(name_of(element)))


class Paragraph:
    def __init__(self, element: Element, styles_of: StylesOf, remarks: list[Message]) -> None:
        self._element, self._styles_of, self._remarks = element, styles_of, remarks
        self.styles = self._styles(value_of(element, "pPr/pStyle"))

    def text(self) -> str:
        """Give it as Markdown. Only the bold that it starts with is kept, which may be a title."""
        bold = rest = ""
        for text, is_bold in self._pieces(self._element):
            if not rest and (is_bold or not text.strip()):
                bold += text
            else:
                rest += text
        if not (bold.strip() and rest.strip()) or "\n" in bold:
            return (bold + rest).strip()
        return f"**{bold.strip()}**{' ' * bold[-1].isspace()}{rest.rstrip()}"

    def _styles(self, name: str | None) -> list[Element]:
        if name and not self._styles_of(name):
            self._remark(
                _("The style “%(name)s” is not in the file, so its look is not known."), name
            )
        return self._styles_of(name)

    def _remark(self, text: str, name: str = "") -> None:
        self._remarks.append(Message(text, name=excerpt(name)))

    def _pieces(self, parent: Element) -> Iterator[tuple[str, bool]]:
        for child in parent:
            if child.tag == "fldSimple":
                self._check_field(child.get("instr", ""))
            if child.tag == "r":
                yield self._run(child)
            elif child.tag in CONTAINERS:
                yield from self._pieces(child)
            elif name_of(child) in {"oMath", "oMathPara"}:
                self._remark(_("An equation was written on one line. Check it."))
                yield _escaped(_in_line(child)), False
            elif child.tag not in WITHOUT_TEXT:
                self._remarks.append(left_out(child))

    def _run(self, run: Element) -> tuple[str, bool]:
        sources = [run, *self._styles(value_of(run, "rPr/rStyle")), *self.styles]

        def look(name: str) -> str | None:
            found = next(filter(None, (value_of(each, f"rPr/{name}") for each in sources)), None)
            return None if found in {"0", "false", "off"} else found

        if look("vanish"):
            return "", False
        text = "".join(map(self._character_data, run))
        if text.strip():
            self._check_looks(sources, text, look)
        if text.strip() and (script := _SCRIPTS.get(look("vertAlign") or "")):
            small, sign = script
            is_small = set(core := text.strip()) <= set(small)
            text = text.replace(
                core, "".join(map(small.__getitem__, core)) if is_small else f"{sign}({core})"
            )
        text = _escaped(text)
        if text.strip() and (look("strike") or look("dstrike")):
            text = f" ~~{text.strip()}~~ "
        return text, bool(look("b"))

    def _character_data(self, part: Element) -> str:
        if part.tag == "t":
            return part.text or ""
        if part.tag == "sym":
            code = int(part.get("char", "0"), 16) % 0x100
            if part.get("font") == "Symbol" and code in _SYMBOLS:
                return _SYMBOLS[code]
            self._remark(_("A symbol of the font “%(name)s” may be misread."), part.get("font", ""))
            return "?"
        if part.tag == "instrText":
            self._check_field(part.text or "")
        elif part.tag not in WITHOUT_TEXT | _MARKS.keys():
            self._remarks.append(left_out(part))
        return _MARKS.get(part.tag, "")

    def _check_field(self, instruction: str) -> None:
        # Its arguments may come in later runs.
        name = re.match(r"\s*([A-Z]{2,}|(?i:autonum\w*|listnum))\b", instruction)
        if name and name[1] not in _FIELDS:
            self._remark(_("The automatic field %(name)s may be missing. Write it out."), name[1])

    def _check_looks(
        self, sources: Iterable[Element], text: str, look: Callable[[str], str | None]
    ) -> None:
        given = [each for source in sources for each in source.findall("rPr/*")]
        fonts = " ".join(each.get("ascii", "") for each in given if each.tag == "rFonts")
        if found := re.search(r"Symbol\b|\w+dings", fonts) or re.search("[\ue000-\uf8ff]", text):
            font = found[0] if found[0].isascii() else "?"
            self._remark(_("A symbol of the font “%(name)s” may be misread."), font)
        # Those in another namespace are later versions' ornaments, such as ligatures.
        for name in sorted({each.tag for each in given if "}" not in each.tag} - _LOOKS):
            if look(name):
                self._remark(_("Text has a look that is not known, and is lost: %(name)s."), name)


def _escaped(text: str) -> str:
    return re.sub(r"[\\*_`~<\[#]", r"\\\g<0>", text)


def _in_line(math: Element) -> str:
    inner = (math.text or "") if name_of(math) == "t" else "".join(map(_in_line, math))
    return _MATH.get(name_of(math), "{}").format(inner) if inner else ""
