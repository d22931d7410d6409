"""The regulation and the parameters, as they stood on any date."""

from collections.abc import Sequence
from datetime import date, timedelta
from functools import cached_property
from typing import Any

from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from setfx.circulars import selectors
from setfx.circulars.columns import link, shown
from setfx.circulars.law import Law, Setting
from setfx.circulars.models import Action
from setfx.circulars.regulation import REPEAL
from setfx.core import clock
from setfx.core.display import on_page
from setfx.core.refusals import BadInput, nothing_here
from setfx.core.roles import EVERYONE
from setfx.core.tables import Anchor, Button, Column, Link
from setfx.core.words import fold
from setfx.files import markup
from setfx.web.forms import DateField, Form
from setfx.web.views import ComputedListPage, Page


def side_by_side(pair: selectors.Rewording) -> dict[str, Any]:
    old, new = (change.wording if change else "" for change in (pair.old, pair.new))
    action = Action.AMEND if old and new else Action.ADD if new else Action.REPEAL
    sides = markup.compare(old, new)
    return {"number": pair.number, "action": action.label, "sides": sides, "change": pair.new}


class DateForm(Form):
    date = DateField(label=_("As it stood on"), required=False)


class PeriodForm(Form):
    since = DateField(label=_("From"), required=False)
    until = DateField(label=_("To"), required=False)


class _Dated(Page):
    roles = EVERYONE
    filter_form: type[Form] = DateForm

    def usual_dates(self) -> dict[str, date]:
        return {"date": clock.today()}

    @cached_property
    def dates(self) -> dict[str, date]:
        form = self.filter_form(self.request.GET)
        if not form.is_valid():
            raise BadInput("bad_date", _("Write the date like 2026-03-10."))
        return self.usual_dates() | {name: day for name, day in form.cleaned_data.items() if day}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(filters=self.filter_form(initial=self.dates), **kwargs)


class Regulation(_Dated):
    template_name = "circulars/regulation.html"
    title = _("Regulation")

    def buttons(self) -> Sequence[Button]:
        return [Button(Comparison.title, reverse("regulation-compare"))]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        words = fold(self.request.GET.get("q", "")).split()
        articles = [
            version
            for number, version in Law().articles_on(self.dates["date"], repealed=True).items()
            if all(word in fold(f"{number} {version.change.wording}") for word in words)
        ]
        return super().get_context_data(articles=articles, repeal=REPEAL, is_search=bool(words))


class Comparison(_Dated):
    template_name = "circulars/comparison.html"
    title = _("Compare two dates")
    filter_form = PeriodForm

    def usual_dates(self) -> dict[str, date]:
        return {"since": clock.today() - timedelta(days=30), "until": clock.today()}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        since, until = sorted(self.dates.values())
        pairs = selectors.differences(Law(), since, until)
        articles = [side_by_side(pair) | {"change": None} for pair in pairs]
        return super().get_context_data(articles=articles, captions=[since, until])


class ArticleHistory(Page):
    roles = EVERYONE
    template_name = "circulars/comparison.html"

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        number = kwargs["number"]
        if not (versions := Law().versions.get(number)):
            raise nothing_here()
        earlier = [None, *(version.change for version in versions)]
        articles = [
            side_by_side(selectors.Rewording(number, old, new.change)) | {"circular": new.circular}
            for old, new in zip(earlier, versions, strict=False)
        ]
        title = _("History of article %(number)s") % {"number": number}
        return self.render_to_response(self.get_context_data(title=title, articles=articles[::-1]))


def _coming(setting: Setting) -> list[Link]:
    return [
        Link(
            f"{on_page(value.circular.effective_on)}: {shown(setting.parameter.name, value.value)}",
            value.circular.get_absolute_url(),
        )
        for value in setting.coming
    ]


class Parameters(_Dated, ComputedListPage):
    title = _("Parameters")
    intro = _("The values that the venue runs on. Only a circular or a bulletin changes one.")
    columns = [
        Column(_("Parameter"), lambda s: Anchor(s.parameter.name, s.parameter.title)),
        Column(_("Meaning"), lambda s: s.parameter.meaning),
        Column(_("Value"), lambda s: shown(s.parameter.name, s.value), numeric=True),
        Column(_("Set by"), lambda s: link(s.set_by.circular) if s.set_by else _("Default")),
        Column(_("To come"), _coming),
        Column(_("Name in the API"), lambda s: s.parameter.name),
    ]

    def items(self) -> list[Setting]:
        return Law().settings_on(self.dates["date"])
