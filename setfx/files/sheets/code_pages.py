"""Turns a text file's bytes into letters. Few such files say which code page they are in."""

import codecs
import re

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
# What Excel writes for "CSV (MS-DOS)" and "CSV (Macintosh)".
_OTHER_PAGES = ("cp850", "mac_roman")
_LOWER, _UPPER = "a-zà-öø-ÿ", "A-ZÀ-ÖØ-Þ"
_LETTER = _LOWER + _UPPER
_SYMBOLS = "¢¤¥µ‚„†‡ˆ‰ƒŽŒœŸ˜‹›Æ"
GARBLED = re.compile(
    rf"[ÂÃ][\x80-¿‘’“”‰šœ]|\ufffd|[{_LETTER}][{_SYMBOLS}]|[{_SYMBOLS}][{_LOWER}]|[{_LOWER}][¡£][{_LOWER}]"
)
"""What one code page's letters become when they are read as another's."""
SPACE_OR_LETTER = re.compile(r"[a-z]\xa0[a-z]")
"""DOS's á is Windows's no-break space."""
_OUT_OF_PLACE = re.compile(
    rf"{GARBLED.pattern}|[{_LOWER}][–—][{_LOWER}]|[a-z]{{2}}’[a-rt-z]|[a-z][¡£]"
    rf"|[A-Z][à-ÿ][A-Z]{{2}}|[A-Z]{{2}}[à-ÿ](?![a-z])|[a-z][À-Þ]|(?<![{_LETTER}])[Öµàçêîò][A-Za-z]|[A-Z]Ö"
)
_NOT_SPANISH = re.compile(r"[^\0-\x7fáéíóúüñãõÁÉÍÓÚÜÑ¿¡ºª°·\xa0]")


def decode(data: bytes) -> tuple[str, bool]:
    """Give the text, and whether DOS may have written it though it is read as Windows's."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    head = data[:200]
    if encoding is None and head.count(0) * 3 > len(head):  # UTF-16 with no mark
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding or "utf-8"), False
    except UnicodeDecodeError:
        if encoding:
            raise
    data = data.removeprefix(codecs.BOM_UTF8)
    usual = data.decode("cp1252", "replace")
    others = {text for page in _OTHER_PAGES if _is_plain_spanish(text := data.decode(page))}
    if len(others) == 1 and _OUT_OF_PLACE.search(usual):
        return others.pop(), False
    return usual, bool(others)


def _is_plain_spanish(text: str) -> bool:
    return not (_NOT_SPANISH.search(text) or _OUT_OF_PLACE.search(text))
