"""Asking for a rehearsal of a draft, and reading what would have differed."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from datetime import timedelta
from functools import cached_property
from operator import attrgetter, itemgetter
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext_lazy as _

from curves.files import SOURCES
from curves.method.outcome import Point
from matching.parameters import engine_rules
from matching.views.narration import replay_address
from reports.rehearsals import services
from reports.rehearsals.models import Rehearsal
from reports.rehearsals.running import (
    OF_MATCHING,
    OF_THE_CURVE,
    DayResult,
    Trading,
    cannot_be_rehearsed,
    with_values,
)
from setfx.circulars import providers
from setfx.circulars.columns import shown
from setfx.circulars.models import Circular
from setfx.circulars.registry import PARAMETERS
from setfx.circulars.views.library import OfOneCircular
from setfx.core import clock
from setfx.core.display import on_page, show, with_local_dates
from setfx.core.roles import OPERATORS, SUPERVISORS
from setfx.core.tables import Badge, Button, Column, Link, Meter, Table, resolve
from setfx.core.words import Message
from setfx.fx.tenors import rough_days
from setfx.members.models import User
from setfx.schedule.days import current_day
from setfx.schedule.models import Market
from setfx.web.actions import ActionPage
from setfx.web.forms import DateField, Form
from setfx.web.views import Page

CAVEAT = _(
    "Members would have behaved differently under other rules. This only runs what they really "
    "sent. Whatever was refused on entry then was never recorded, and is not here."
)
_MOST_ROWS = 300


def _progress(rehearsal: Rehearsal) -> object:
    if rehearsal.finished_at is None:
        return Meter(rehearsal.days.count(), rehearsal.total)
    results = services.results_of(rehearsal)
    text = _("Days that would have differed: %(count)s of %(all)s")
    return Message(text, count=sum(result.differs for result in results), all=len(results))


@providers.rehearsals.fill
def _rehearsals_of(circular: Circular, viewer: User) -> Table | None:
    """List a circular's rehearsals, on its page and for its approver."""
    values = services.values_of(circular)

    def note(rehearsal: Rehearsal) -> Badge | None:
        is_stale = rehearsal.values != values
        return Badge(_("The draft's values have changed since"), "bad") if is_stale else None

    columns = [
        Column(
            _("Days"),
            lambda rehearsal: Link(with_local_dates(rehearsal), rehearsal.get_absolute_url()),
        ),
        *resolve(Rehearsal, ["asked_by", "asked_at"]),
        Column(_("Result"), _progress),
        Column(_("Note"), note),
    ]
    rows = list(Rehearsal.objects.filter(circular=circular).select_related("asked_by")[:5])
    is_wanted = rows or (values and not circular.is_published)
    empty = _("It has not been rehearsed on past days.")
    return Table(columns, rows, empty, _("Rehearsals")) if is_wanted else None


class RangeForm(Form):
    since = DateField(label=_("From"), initial=lambda: clock.today() - timedelta(days=30))
    until = DateField(label=_("To"), initial=clock.today)


class Rehearse(OfOneCircular, ActionPage):
    roles = OPERATORS
    title = submit = _("Rehearse on past days")
    intro = _("Their journals and curves are run again under this draft's values. Nothing changes.")
    form_class = RangeForm

    def perform(self, **data: Any) -> object:
        return redirect(services.ask_rehearsal(circular=self.subject, actor=self.user, **data))


def _change(label: object, read: Callable[[Any], object]) -> Column:
    """Make the column of a figure, for rows that end with what was and what would have been."""

    def both(row: Sequence[Any]) -> object:
        was, would_be = (show(read(each)) for each in row[-2:])
        return was if was == would_be else Badge(f"{was} → {would_be}", "warn")

    return Column(label, both, numeric=True)


def _curve_tables(results: list[DayResult]) -> Iterator[Table]:
    moved = [
        (r.date, t, *pair) for r in results for t, pair in r.tenors.items() if pair[0] != pair[1]
    ]
    columns = [
        Column(_("Date"), itemgetter(0)),
        Column(_("Tenor"), itemgetter(1)),
        _change(_("Points"), attrgetter("points")),
        _change(_("Source"), lambda point: SOURCES[point.source].text),
    ]
    yield Table(columns, moved[:_MOST_ROWS], _("No tenor would have differed."), _("The curve"))
    quoted = [r for r in results if r.tenors]
    members = sorted({member for r in quoted for codes in r.eligible for member in codes})
    rows = [(m, *(sum(m in r.eligible[n] for r in quoted) for n in (0, 1))) for m in members]
    columns = [Column(_("Member"), itemgetter(0)), _change(_("Days with eligible quotes"), int)]
    yield Table(columns, rows, _("Nobody quoted."), _("Who would have been eligible"))


def _matching_tables(results: list[DayResult], rehearsal: Rehearsal) -> Iterator[Table]:
    rows = [
        (r.date, Market(market).label, *pair)
        for r in results
        for market, pair in r.markets.items()
        if pair != (Trading(), Trading())
    ]
    columns = [
        Column(_("Date"), itemgetter(0)),
        Column(_("Market"), itemgetter(1)),
        _change(_("Trades"), attrgetter("count")),
        _change(_("Volume (USD)"), attrgetter("volume")),
        _change(_("Average"), attrgetter("mean")),
    ]
    yield Table(columns, rows, _("Nothing traded."), _("Matching"))
    rules = engine_rules(with_values(current_day(clock.now()), rehearsal.values))
    totals = sum((Counter(r.refusals) for r in results), Counter[str]())
    why = Column(_("Reason"), lambda row: rules.refusal(row[0]).message)
    columns = [why, Column(_("Orders"), itemgetter(1), numeric=True)]
    yield Table(
        columns, totals.most_common(), _("No order."), _("Orders that would have been refused")
    )
    listed = [(each.code, r.date, each) for r in results for each in r.refused][:_MOST_ROWS]
    columns = [
        Column(_("Order"), lambda row: Link(row[2].order, replay_address(row[1], row[2].seq))),
        Column(_("Date"), itemgetter(1)),
        Column(_("Member"), lambda row: row[2].member),
        why,
    ]
    if listed:
        yield Table(columns, listed[:50], title=_("The first of them"))


class RehearsalPage(Page):
    roles = SUPERVISORS
    shows_quotes = True
    template_name = "reports/rehearsal.html"
    live_template = "reports/rehearsal_progress.html"
    title = _("Rehearsal")
    intro = CAVEAT

    @cached_property
    def subject(self) -> Rehearsal:
        return get_object_or_404(Rehearsal, pk=self.kwargs["pk"])

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if self.is_refresh and self.subject.finished_at:
            return HttpResponse(headers={"HX-Refresh": "true"})
        return super().get(request)

    def buttons(self) -> Sequence[Button]:
        return [Button(_("Back to the draft"), self.subject.circular.get_absolute_url())]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        rehearsal, values = self.subject, self.subject.values
        context: dict[str, Any] = {
            "subject": rehearsal.circular.subject,
            "rehearsal": rehearsal,
            "period": with_local_dates(rehearsal),
            "progress": _progress(rehearsal),
            "values": [
                f"{PARAMETERS[name].title}: {shown(name, value)}" for name, value in values.items()
            ],
            "left_out": [PARAMETERS[name].title for name in cannot_be_rehearsed(values)],
        }
        if rehearsal.finished_at:
            results = services.results_of(rehearsal)
            context["failed"] = [f"{on_page(r.date)}: {r.error}" for r in results if r.error]
            context["tables"] = []
            if values.keys() & OF_THE_CURVE:
                context |= self._charts([result for result in results if result.tenors])
                context["tables"] += _curve_tables(results)
            if values.keys() & OF_MATCHING:
                context["tables"] += _matching_tables(results, rehearsal)
        return super().get_context_data(**context)

    def _charts(self, results: list[DayResult]) -> dict[str, Any]:
        """Draw one tenor: the one asked for, or else the first that would have differed."""
        tenors = sorted({tenor for result in results for tenor in result.tenors}, key=rough_days)
        if not tenors:
            return {}
        none = (Point(source="none"),) * 2
        pairs = {tenor: [result.tenors.get(tenor, none) for result in results] for tenor in tenors}
        moved = (tenor for tenor in tenors if any(was != new for was, new in pairs[tenor]))
        asked = self.request.GET.get("tenor", "")
        tenor = asked if asked in tenors else next(moved, tenors[0])
        lines = [
            {"label": label, "data": [pair[n].points for pair in pairs[tenor]]}
            for n, label in [(1, _("Under the draft")), (0, _("As published"))]
        ]
        chart = {"labels": [result.date for result in results], "lines": lines}
        return {"tenors": tenors, "tenor": tenor, "chart": chart}
