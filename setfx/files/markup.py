"""People's Markdown, and the differences between two texts, as HTML that is safe to show."""

import re
from difflib import SequenceMatcher

from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString, mark_safe
from markdown_it import MarkdownIt
from markdown_it.tree import SyntaxTreeNode

_LINKS = re.compile(r"https?://|mailto:|/(?![/\\%])", re.IGNORECASE)


class _Markdown(MarkdownIt):
    def validateLink(self, url: str) -> bool:  # noqa: N802 - the library's name
        return bool(_LINKS.match(url))


# This preset shows HTML as text. An image would have the reader's browser call another host.
_MARKDOWN = _Markdown("js-default", {"maxNesting": 12, "breaks": True}).disable("image")


def to_html(text: str) -> SafeString:
    tokens = _MARKDOWN.parse(text)
    for token in tokens:
        if token.type.startswith("heading_"):
            token.tag = "h3"  # below the page's own headings, whatever its level
        token.attrs.pop("style", None)
    return mark_safe(_MARKDOWN.renderer.render(tokens, _MARKDOWN.options, {}))


def to_tree(text: str) -> SyntaxTreeNode:
    return SyntaxTreeNode(_MARKDOWN.parse(text))


def compare(old: str, new: str) -> tuple[SafeString, SafeString]:
    """Give the old text with what goes struck out, and the new one with what comes marked."""
    before, after = (re.findall(r"\s+|\w+\s*|[^\w\s]\s*", text) for text in (old, new))
    left, right = [], []
    for verb, i, j, k, m in SequenceMatcher(None, before, after).get_opcodes():
        went, came = "".join(before[i:j]), "".join(after[k:m])
        left.append((format_html("<del>{}</del>", went) if verb != "equal" and went else went,))
        right.append((format_html("<ins>{}</ins>", came) if verb != "equal" and came else came,))
    return format_html_join("", "{}", left), format_html_join("", "{}", right)
