"""The published curve, for anyone. Nothing here may tell who quoted."""

import mimetypes
from collections.abc import Sequence
from functools import cached_property
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from curves import files, methodology
from curves.models import Publication
from curves.selectors import published
from curves.services.challenges import is_challengeable
from setfx.core import clock
from setfx.core.display import on_page, show
from setfx.core.refusals import NotFound, nothing_here
from setfx.core.roles import SUPERVISORS
from setfx.core.tables import Button, Column, Link
from setfx.core.words import Message
from setfx.fx.tenors import TENORS, Tenor
from setfx.schedule.days import current_day
from setfx.web.downloads import COLOMBIAN_CSV, download, kinds
from setfx.web.views import ListPage, Page

CHART_DAYS = 260


def _what_it_corrects(publication: Publication) -> Message | None:
    """Say which version a correction replaces, and which of its figures it changes."""
    if not publication.is_correction:
        return None
    before = published.versions().get(day=publication.day_id, version=publication.version - 1)
    figures = {t: (before.points_at(t), publication.points_at(t)) for t in publication.points}
    figures[str(_("Reference price"))] = before.spot, publication.spot
    changes = [
        f"{name}: {show(old)} → {show(new)}" for name, (old, new) in figures.items() if old != new
    ]
    text = _("This corrects version %(version)s. What changes: %(changes)s.")
    return Message(
        text, version=before.version, changes="; ".join(changes) or _("no published figure")
    )


class Curve(Page):
    roles = None
    template_name = "curves/curve.html"
    live_template = "curves/curve_live.html"
    title = _("Forward curve")

    @cached_property
    def publication(self) -> Publication | None:
        on, version = self.kwargs.get("date"), self.request.GET.get("version", "")
        if on is None:
            return published.latest_publication()
        found = [p for p in published.versions().filter(day=on) if version in {"", str(p.version)}]
        if not found:
            raise NotFound("no_curve", _("No curve is published for %(date)s."), date=on)
        return found[0]

    def buttons(self) -> Sequence[Button]:
        buttons = [
            Button(Methodology.title, reverse("curve-methodology")),
            Button(CurveHistory.title, reverse("curve-history")),
        ]
        if self.publication is None or self.publication.is_imported:
            return buttons
        if (
            self.user.is_authenticated
            and self.user.member
            and is_challengeable(self.publication.day_id)
        ):
            url = reverse("challenge-new", args=[self.publication.day_id])
            buttons.append(Button(_("Challenge a tenor"), url))
        if self.user.is_authenticated and self.user.has_role(*SUPERVISORS):
            url = reverse("admin:curves_publication_explain", args=[self.publication.pk])
            buttons.append(Button(_("Explain each tenor"), url))
            buttons.append(
                Button(_("Publications"), reverse("admin:curves_publication_changelist"))
            )
        return buttons

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        publication = self.publication
        if publication is None:
            return super().get_context_data()
        on, query = publication.day_id, {"version": publication.version}
        previous = published.previous_publication(on)
        tenors = list(publication.points)
        lines = [
            {"label": on_page(curve.day_id), "data": list(map(curve.points_at, tenors))}
            for curve in (publication, previous)
            if curve
        ]
        return super().get_context_data(
            publication=publication,
            heading=files.title(publication),
            table=files.curve_table(publication),
            method=files.METHOD,
            corrected=_what_it_corrects(publication),
            chart={"labels": tenors, "days": published.days_of(publication), "lines": lines},
            versions=published.versions().filter(day=on).defer("outcome").reverse(),
            previous=previous,
            following=published.versions().filter(day__gt=on).last(),
            downloads=[
                Button(label, reverse("curve-file", args=[on, kind], query=query))
                for kind, label in (kinds() | {"pdf": "PDF", "json": "JSON"}).items()
            ],
        )


class CurveFile(Curve):
    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        if kwargs["kind"] not in {*files.KINDS, COLOMBIAN_CSV} or self.publication is None:
            raise nothing_here()
        name = files.name(self.publication, kwargs["kind"])
        content_type = mimetypes.guess_type(name)[0] or "application/octet-stream"
        return download(name, files.build(self.publication, kwargs["kind"]), content_type)


class Methodology(Page):
    roles = None
    template_name = "curves/methodology.html"
    title = _("Methodology")
    intro = _("How today's curve is made. The figures are the parameters in force.")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(sections=methodology.sections(current_day(clock.now())))


def _points_column(tenor: Tenor) -> Column:
    return Column(tenor, lambda curve: curve.points_at(tenor), numeric=True)


class CurveHistory(ListPage):
    roles = None
    template_name = "curves/history.html"
    title = _("Curve history")
    intro = _("Each day's latest version, in points. Search by date, such as 2026-03.")
    empty = _("The first curve is published after the first quote window.")
    columns = (
        Column(_("Date"), lambda p: Link(p.day_id, reverse("curve", args=[p.day_id]))),
        "stage",
        "spot",
        *map(_points_column, TENORS),
        Column(_("Note"), lambda curve: files.IMPORTED if curve.is_imported else None),
    )
    search_fields = ("day__date",)

    def rows(self) -> QuerySet[Publication]:
        return published.history()

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        tenor: Tenor = next((t for t in TENORS if t == self.request.GET.get("tenor")), "1M")
        curves = list(self.search(self.rows(), self.request.GET.get("q", ""))[:CHART_DAYS])[::-1]
        chart = {
            "labels": [curve.day_id for curve in curves],
            "lines": [{"label": tenor, "data": [curve.points_at(tenor) for curve in curves]}],
        }
        return super().get_context_data(tenors=TENORS, tenor=tenor, chart=chart, **kwargs)
