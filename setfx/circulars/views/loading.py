"""Loading a whole regulation into a draft: its outline is shown first, with what is in doubt."""

from bisect import bisect
from typing import Any
from unicodedata import normalize

from django import forms
from django.utils.translation import gettext_lazy as _

from setfx.circulars.outline import Marked, as_an_article, read_marked
from setfx.circulars.services import drafts
from setfx.circulars.views.drafting import DraftPage, ExplainedForm
from setfx.core.words import Message
from setfx.files.word import read_document
from setfx.web.forms import digest


class ArticlesForm(ExplainedForm):
    file = forms.FileField(label=_("A Word file (.docx)"), required=False)
    articles = forms.CharField(
        label=_("Or its text"), widget=forms.Textarea({"rows": 12}), required=False
    )
    field_order = ["file", "articles"]


class LoadArticles(DraftPage):
    template_name = "circulars/outline.html"
    title = submit = _("Load articles")
    intro = _(
        "Add all the articles of a regulation, with its titles and chapters. Each starts like "
        "“ARTÍCULO 1.2.1.- Title” or “# 2.1 Title”. You see its outline first."
    )
    form_class = ArticlesForm

    def perform(self, **data: Any) -> object:
        document = read_document(data["file"].read()) if data["file"] else None
        text = document.text if document else data["articles"]
        lines = enumerate(normalize("NFC", text).splitlines(), start=1)
        numbers = (
            (line, self.request.POST.get(_box(row, line), "").strip()) for row, line in lines
        )
        text = "\n".join(as_an_article(line, n) if n else line for line, n in numbers)
        # So that whatever is wrong in it can be mended in the box.
        self.form.data = {**self.form.data.dict(), "articles": text}
        outline = (marked := read_marked(text, data["explanation"])).outline
        shown = digest({"articles": outline.articles})
        if self.request.POST.get("previewed") != shown:
            notes, entries = _placed(marked, document.remarks if document else [])
            preview = {"previewed": shown, "outline": outline, "notes": notes, "entries": entries}
            return self.render_to_response(self.get_context_data(form=self.form, **preview))
        drafts.change_articles(
            circular=self.subject,
            changes=outline.articles,
            actor=self.user,
            version=data["version"],
        )
        return _("Articles loaded: %(count)s. Check them below.") % {"count": len(outline.articles)}


def _box(row: int, line: str) -> str:
    """Name the box that numbers a doubtful line. It holds only while that line is as it was."""
    return f"article-{row}-{digest({'line': line.strip()})[:12]}"


def _placed(marked: Marked, remarks: list[Message]) -> tuple[list[Message], list[dict[str, Any]]]:
    """Give the remarks that come before any article, and each article with its own."""
    articles = [None, *marked.outline.articles]
    entries: list[dict[str, Any]] = [{"article": a, "notes": [], "doubtful": []} for a in articles]
    for remark in remarks:
        entries[bisect(marked.starts, int(str(remark.values["row"])))]["notes"].append(remark)
    for row, line in marked.doubtful.items():
        entries[bisect(marked.starts, row)]["doubtful"].append((_box(row, line), line))
    return entries[0]["notes"], entries[1:]
