"""Sentences that pure code can build and that are translated only when shown."""

import re
import unicodedata
from collections.abc import Callable


def noop(text: str) -> str:
    """Mark a text for the catalogue. Import it as `_`."""
    return text


def plain(value: object) -> str:
    """Write a value for a reader of English."""
    return f"{value:,}" if isinstance(value, int) else str(value)


class Message:
    """A template and the values that go in it, which may be messages themselves."""

    def __init__(self, template: object, /, **values: object) -> None:
        self.template = template
        self.values = values

    def render(self, translate: Callable[[str], str], show: Callable[[object], str]) -> str:
        shown = {
            name: value.render(translate, show) if isinstance(value, Message) else show(value)
            for name, value in self.values.items()
        }
        text = translate(str(self.template))
        return text % shown if shown else text

    def __str__(self) -> str:
        return self.render(noop, plain)


def fold(text: str) -> str:
    """Drop case, accents and surplus space, so that spellings can be compared."""
    letters = unicodedata.normalize("NFKD", text)
    kept = "".join(c for c in letters if unicodedata.category(c) not in {"Mn", "Cf"})
    return " ".join(kept.casefold().split())


def excerpt(text: object, length: int = 40) -> str:
    """Shorten somebody's input so that it can be quoted back to them on one line."""
    line = "".join(c if c.isprintable() else " " for c in str(text)[: length + 1])
    return line if len(line) <= length else f"{line[: length - 1]}…"


def tokens(text: str) -> list[str]:
    """Give its words and figures, folded, for a search index."""
    return [word[:40] for word in re.findall(r"[^\W_]+", fold(text))]
