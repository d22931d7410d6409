"""The homes of members and operators, the clock and the search."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import groupby
from operator import attrgetter
from typing import Any

from django.db.models.functions import Now
from django.http import HttpRequest
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from curves import parameters as curve
from curves.mailbox.health import mailbox_trouble
from curves.models import Challenge
from curves.selectors.submissions import standing_submission
from limits.selectors import lines_of
from limits.views.desk import LINE_COLUMNS
from matching.models import Command
from matching.views import market
from matching.views.guards import guards_table, member_switch
from matching.views.trades import to_answer
from reports.integrity.models import Verification
from reports.settlement.rates import fixings_warning
from reports.settlement.views.payments import next_days, sums_table
from setfx.circulars.views.library import unpublished
from setfx.core import clock, locks
from setfx.core.periods import time_of, to_the_second
from setfx.core.roles import DESK, EVERYONE, OPERATORS, STAFF_ROLES, SUPERVISORS, Role
from setfx.core.tables import Badge, Button, Column, Meter, Table, resolve
from setfx.imports.views.trm import fetch_trouble
from setfx.interventions.views import ProposeExtension, Waiting, waiting_columns
from setfx.interventions.waiting import waiting
from setfx.members.access import own_member
from setfx.notices.models import Mail
from setfx.notices.views import Announce
from setfx.portal import search
from setfx.portal.checklist import setup_tasks
from setfx.portal.compliance import ComplianceHome
from setfx.portal.menu import admits
from setfx.schedule import health
from setfx.schedule.days import current_day
from setfx.schedule.models import Leftover, StepRun
from setfx.schedule.selectors import halted_markets
from setfx.schedule.views import HaltMarket, ResumeMarket, RetryStep, step_badge
from setfx.web.views import Page

MAIL_PATIENCE = timedelta(minutes=1)
_PROCESSES = {
    "database": _("Database"),
    "broker": _("Broker queue"),
    "scheduler": _("Scheduler"),
    "worker": _("Worker"),
    "outbound": _("Outbound worker"),
    "engine": _("Matching engine"),
    "web": _("Web server"),
}
_STATES = {
    "ok": Badge(_("Running"), "good"),
    "down": Badge(_("Down"), "bad"),
    "idle": Badge(_("Outside its hours")),
    "blocked": Badge(_("Kept waiting"), "bad"),
    "slow": Badge(_("Requests are waiting"), "bad"),
    "busy": Badge(_("Reports are waiting"), "warn"),
    "unknown": Badge(_("Unknown"), "warn"),
}


class Clock(Page):
    roles = None
    template_name = "portal/clock.html"


class Search(Page):
    roles = EVERYONE
    template_name = "portal/search.html"
    title = _("Search")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        text, groups = self.request.GET.get("q", ""), []
        for name, results in groupby(search.find(self.request, text), attrgetter("kind")):
            found, kind = list(results), search.KINDS[name]
            lists = (
                reverse(route, query={"q": text})
                for route in kind.lists
                if admits(route, self.user)
            )
            more = next(lists, None) if len(found) == search.MOST_OF_A_KIND else None
            groups.append((kind.title, found, more))
        return super().get_context_data(searched=text, groups=groups)


class MemberHome(Page):
    roles = EVERYONE
    template_name = "portal/member_home.html"
    live_template = "portal/member_home_live.html"
    shows_quotes = True
    title = _("Today")

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        return redirect("admin:index") if self.user.is_staff else super().get(request)

    def buttons(self) -> Sequence[Button]:
        jobs = {
            Role.TRADER: (_("Go to trading"), "trading"),
            Role.RISK: (_("Manage limits"), "limits"),
            Role.BACKOFFICE: (_("See all payments"), "payments"),
            Role.MEMBER_ADMIN: (_("Manage users"), "users"),
        }
        mine = (job for role, job in jobs.items() if self.user.has_role(role))
        return [Button(text, reverse(page), "primary") for text, page in mine]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        now, member = clock.now(), own_member(self.user)
        context: dict[str, Any] = {"tables": [], **market.figures(now, "spot")}
        if self.user.has_role(Role.TRADER):
            window = curve.window(current_day(now))
            context["window"] = window if window and now < window.end else None
            context["standing"] = standing_submission(now.date(), member)
        if self.user.has_role(Role.RISK):
            used = [line for line in lines_of(member, now) if line.used or line.waiting]
            used.sort(key=lambda line: -Meter(line.used, line.amount).percent)
            empty = _("No limit has been used today.")
            context["switch"] = member_switch(self.user)
            context["tables"].append(guards_table(self.user))
            context["tables"].append(Table(LINE_COLUMNS, used[:6], empty, _("Most used limits")))
        if self.user.has_role(Role.BACKOFFICE):
            context["due"] = sums_table(self.request, member, *next_days(3))
        if self.user.has_role(*DESK):
            latest = market.latest_trades(self.user, now.date())
            context["tables"] = [*to_answer(self.user), *context["tables"], latest]
        return super().get_context_data(**context)


class StaffHome(Page):
    roles = STAFF_ROLES
    template_name = "portal/staff_home.html"
    live_template = "portal/staff_home_live.html"
    title = _("Today")

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        if self.user.has_role(Role.COMPLIANCE):
            return ComplianceHome.as_view()(request)
        return super().get(request)

    def buttons(self) -> Sequence[Button]:
        if not self.user.has_role(*OPERATORS):
            return []
        return [
            Button(market.SetReferencePrice.title, reverse("admin:matching_referenceprice_add")),
            Button(Announce.title, reverse("announce")),
            Button(ProposeExtension.title, reverse("admin:interventions_intervention_extend")),
            Button(HaltMarket.title, reverse("admin:schedule_halt_halt"), "danger"),
        ]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        now = clock.now()
        context: dict[str, Any] = {
            "processes": [(_PROCESSES[p], _STATES[state]) for p, state in health.check().items()],
            "blocker": locks.blocker(),
            "counter_fails": health.counter_fails(),
            "is_operator": self.user.has_role(*OPERATORS),
        }
        for halted in sorted(halted_markets())[:1] if context["is_operator"] else ():
            url = reverse("admin:schedule_halt_resume", query={"market": halted})
            context["resume"] = [Button(ResumeMarket.title, url, "primary")]
        if not self.is_refresh:
            tasks = setup_tasks(now)
            is_ready = all(task.is_done for task in tasks if task.is_required)
            context["setup"] = None if is_ready else tasks
        if self.user.has_role(*SUPERVISORS):
            context |= market.figures(now, "spot")
            verified = Verification.objects.exclude(finished_at=None).first()
            context["tampered"] = verified and verified.faults
            context["waiting"] = Table(waiting_columns(self.user), waiting(), title=Waiting.title)
            context["challenges"] = Challenge.objects.filter(status=Challenge.Status.OPEN).count()
            context["mailbox"] = mailbox_trouble()
            context["rates"] = filter(None, [fixings_warning(now), fetch_trouble()])
            context["circulars"] = unpublished(self.user)
            context["steps"] = self._steps(now)
            stuck = Mail.objects.waiting().filter(queued_at__lt=Now() - MAIL_PATIENCE)
            context["mail_stuck"] = stuck.count()
            context["mail_failed"] = Mail.objects.failed().count()
            context["leftovers"] = Leftover.objects.filter(state=Leftover.State.OPEN).count()
            context["set_aside"] = Command.objects.filter(
                day=now.date(), refusal="set_aside"
            ).count()
        return super().get_context_data(**context)

    def _steps(self, now: datetime) -> Table:
        left_over = StepRun.objects.exclude(status=StepRun.Status.DONE).filter(day__lt=now.date())
        columns = [
            Column(_("Due"), lambda r: time_of(r.due_at) if r.day_id == now.date() else r.due_at),
            *resolve(StepRun, ["name"]),
            Column(_("State"), lambda run: step_badge(run, now)),
            Column(
                _("Note"), lambda r: r.error or (r.finished_at and to_the_second(r.finished_at))
            ),
        ]
        runs = [*left_over, *current_day(now).steps.all()]
        return Table(columns, runs, _("There are no steps today."), _("Today's steps"), self._retry)

    def _retry(self, run: StepRun) -> Sequence[Button]:
        if run.status != StepRun.Status.FAILED or not self.user.has_role(*OPERATORS):
            return []
        url = reverse("admin:schedule_steprun_retry", args=[run.pk])
        return [Button(RetryStep.title, url, "primary", post=True)]
