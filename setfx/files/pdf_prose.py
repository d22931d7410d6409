"""Markdown, as the parts of a PDF."""

from collections.abc import Iterator
from html import escape
from typing import Any

from markdown_it.tree import SyntaxTreeNode
from reportlab import platypus
from reportlab.lib.styles import ParagraphStyle

from setfx.files import markup, pdf

_MARKS = {"strong": "b", "em": "i", "s": "strike"}
_INDENT, _MOST_COLUMNS, _LONGEST_HEAD = 16, 10, 1500


def prose(markdown: str) -> list[Any]:
    return list(_blocks(markup.to_tree(markdown), 0))


def _blocks(parent: SyntaxTreeNode, depth: int, bullet: str | None = None) -> Iterator[Any]:
    indents = {"leftIndent": depth * _INDENT, "bulletIndent": (depth - 1) * _INDENT}
    style = ParagraphStyle("prose", pdf.BODY, bulletFontSize=9, **indents)
    for node in parent.children:
        match node.type:
            case "heading":
                yield platypus.Paragraph(_inline(node), pdf.HEADING)
            case "bullet_list" | "ordered_list":
                for number, item in enumerate(node.children, int(node.attrs.get("start", 1))):
                    yield from _blocks(item, depth + 1, f"{number}." if item.info else "\u2022")
            case "blockquote":
                yield from _blocks(node, depth + 1)
            case "table":
                yield from _table([row.children for part in node.children for row in part.children])
            case "hr":
                yield pdf.rule()
            case _:
                yield platypus.Paragraph(_inline(node), style, bullet)
        bullet = None


def _table(rows: list[list[SyntaxTreeNode]]) -> Iterator[Any]:
    for start in range(0, len(rows[0]), _MOST_COLUMNS):
        cells = [row[start : start + _MOST_COLUMNS] for row in rows]
        texts = [[_inline(cell) for cell in row] for row in cells]
        grid = pdf.grid([[platypus.Paragraph(text, pdf.CELL) for text in row] for row in texts])
        if max(map(len, texts[0])) * len(texts[0]) > _LONGEST_HEAD:
            grid.repeatRows = 0  # a head that repeats can't be split between pages
        yield grid


def _inline(node: SyntaxTreeNode) -> str:
    if node.type in {"softbreak", "hardbreak"}:
        return "<br/>"
    if not node.children:
        return escape(pdf.drawable(node.content if node.token else "")).replace("\n", "<br/>")
    inner = "".join(map(_inline, node.children))
    if node.type == "link" and (address := escape(str(node.attrs["href"]))) != inner:
        return f"{inner} ({address})"
    return f"<{tag}>{inner}</{tag}>" if (tag := _MARKS.get(node.type)) else inner
