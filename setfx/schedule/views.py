import logging
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from functools import cached_property
from itertools import groupby
from typing import Any

from django import forms
from django.contrib import messages
from django.db import Error
from django.http import HttpRequest, JsonResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from setfx.core import clock, locks
from setfx.core.refusals import nothing_here
from setfx.core.roles import EVERYONE, OPERATORS
from setfx.core.tables import Badge, Button, Table
from setfx.fx.business_days import FIRST_YEAR, LAST_YEAR, Opening
from setfx.schedule import days, health, leftovers, providers, runner, selectors, services
from setfx.schedule.models import Leftover, Market, StepRun
from setfx.web.actions import ActionPage, Caveat
from setfx.web.forms import DateField, LineField, ReasonForm
from setfx.web.views import Page

logger = logging.getLogger(__name__)


@require_safe
@never_cache
def healthz(request: HttpRequest) -> JsonResponse:
    with suppress(Error):
        health.store_peaks()
    states = health.check()
    blocker = locks.blocker() if states[health.ENGINE] == "blocked" else None
    if blocker:
        logger.warning("Trading is blocked by %s, for %s s", *blocker)
    # Anyone may read this, so the machine's name is left to the log and the operators' home.
    named = (
        {"blocked_by": blocker.process.partition("@")[0] or "another program"} if blocker else {}
    )
    return JsonResponse({**states, **named}, status=200 if health.is_well(states) else 503)


def step_badge(run: StepRun, now: datetime) -> Badge:
    if run.status == StepRun.Status.FAILED:
        return Badge(_("Failed"), "bad")
    if run.status == StepRun.Status.DONE:
        return Badge(_("Done late"), "warn") if run.late else Badge(_("Done"), "good")
    return Badge(_("Overdue"), "bad") if run.is_overdue(now) else Badge(_("Pending"))


class Calendar(Page):
    roles = EVERYONE
    template_name = "schedule/calendar.html"
    title = _("Calendar")
    intro = _(
        "Spot closes on Colombian and US Federal Reserve holidays, and on the year's last "
        "weekday. Next Day and the curve also run on US holidays."
    )

    @cached_property
    def year(self) -> int:
        year = self.kwargs.get("year") or clock.today().year
        if not FIRST_YEAR <= year <= LAST_YEAR:
            raise nothing_here()
        return year

    def buttons(self) -> Sequence[Button]:
        near = [y for y in (self.year - 1, self.year + 1) if FIRST_YEAR <= y <= LAST_YEAR]
        buttons = [Button(str(year), reverse("calendar", args=[year])) for year in near]
        if self.user.has_role(*OPERATORS):
            url = reverse("admin:schedule_calendaroverride_add")
            buttons.append(Button(OverrideCalendar.title, url, "primary"))
        return buttons

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        by_month = groupby(selectors.calendar_year(self.year), lambda day: day.date.month)
        months = [list(month) for _number, month in by_month]
        return super().get_context_data(months=months, subject=str(self.year), today=clock.today())


class OverrideForm(ReasonForm):
    date = DateField(label=_("Date"))
    runs = forms.ChoiceField(
        label=_("What runs that day"),
        widget=forms.RadioSelect,
        choices=[
            ("none", _("Nothing: the venue is closed")),
            ("next_day", _("Only Next Day and the curve")),
            ("spot", _("Only Spot")),
            ("both", _("Everything")),
        ],
    )


class OverrideCalendar(ActionPage):
    roles = OPERATORS
    title = _("Add or lift a closure")
    intro = _("Say what runs on that date. Trades already made keep their value dates.")
    form_class = OverrideForm
    success_url = reverse_lazy("admin:schedule_calendaroverride_changelist")
    falling_due: Table | None = None

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(table=self.falling_due, **kwargs)

    def perform(self, **data: Any) -> object:
        services.require_still_to_open(data["date"])
        runs = data.pop("runs")
        opening = Opening(runs in {"spot", "both"}, runs in {"next_day", "both"})
        if days.calendar().opening(data["date"]) == opening:
            return Caveat(_("The calendar already has that, so nothing was changed."))
        questions, payments = providers.bearing(self.request, data["date"], opening)
        self.falling_due = payments if questions else None
        self.form.ask_again(questions)
        services.override_calendar(actor=self.user, **vars(opening), **data)
        return _("The calendar is changed.")


class MarketForm(ReasonForm):
    market = forms.ChoiceField(label=_("Market"), choices=Market.choices)
    text = LineField(
        label=_("What members are told"),
        max_length=500,
        required=False,
        help_text=_("If you leave it empty they see your reason, unless that names a member."),
    )

    def clean_text(self) -> str | None:
        return self.cleaned_data["text"] or None


class _MarketAction(ActionPage):
    roles = OPERATORS
    form_class = MarketForm
    success_url = reverse_lazy("admin:index")

    def get_initial(self) -> dict[str, Any]:
        return {"market": self.request.GET.get("market")}


class HaltMarket(_MarketAction):
    minds_changes = False
    title = submit = _("Halt a market")
    intro = _("Until it is resumed, the market takes only cancellations and cuts.")
    danger = True

    def perform(self, **data: Any) -> object:
        self.form.ask_again(services.questions_about_text(data["reason"], data["text"]))
        services.halt_market(actor=self.user, **data)
        return _("The market is halted.")


class ResumeMarket(_MarketAction):
    title = submit = _("Resume a market")

    def perform(self, **data: Any) -> object:
        self.form.ask_again(services.questions_about_text(data["reason"], data["text"]))
        services.resume_market(actor=self.user, **data)
        return _("The market is resumed.")


class RetryStep(ActionPage):
    roles = OPERATORS
    title = submit = _("Retry")
    intro = _("The step runs again, from the data as of the time when it was due.")
    success_url = reverse_lazy("admin:index")

    @cached_property
    def subject(self) -> StepRun:
        return get_object_or_404(StepRun, pk=self.kwargs["pk"])

    def perform(self, **data: Any) -> object:
        runner.retry_step(run=self.subject, actor=self.user)
        return _("The step will run again in a moment.")


class _OnLeftover(ActionPage):
    roles = OPERATORS

    @cached_property
    def subject(self) -> Leftover:
        return get_object_or_404(Leftover, pk=self.kwargs["pk"])

    def get_success_url(self) -> str:
        return reverse("admin:schedule_leftover_change", args=[self.subject.pk])


class RetryLeftover(_OnLeftover):
    title = submit = _("Retry")
    intro = _("The step does what it left undone that day, and nothing else.")

    def perform(self, **data: Any) -> object:
        leftover = leftovers.retry_leftover(leftover=self.subject, actor=self.user)
        if leftover.state == Leftover.State.MENDED:
            return _("It is mended.")
        messages.error(self.request, _("It failed again. The cause is below."))
        return redirect(self.get_success_url())


class CloseLeftover(_OnLeftover):
    title = submit = _("Close as dealt with")
    intro = _("It leaves the operators' home page, and stays on the record with your reason.")
    form_class = ReasonForm

    def perform(self, **data: Any) -> object:
        leftovers.close_leftover(leftover=self.subject, actor=self.user, **data)
        return _("It is closed.")
