"""Compliance's home: what waits for it, and whether the record is sound."""

from collections import Counter
from collections.abc import Sequence
from datetime import date, timedelta
from operator import itemgetter
from typing import Any

from django.db.models import Count
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from reports.integrity.models import Verification
from reports.integrity.views import result
from reports.surveillance.models import Alert, Case, detector_choices
from reports.surveillance.views import cases
from setfx.access.selectors import access_seen_by, reviews_seen_by
from setfx.access.views.reviews import REVIEW_COLUMNS, without_a_factor
from setfx.audit.models import Seal
from setfx.audit.services import record_look
from setfx.core import clock
from setfx.core.roles import COMPLIANCE
from setfx.core.tables import Badge, Button, Column, Link, Table, resolve
from setfx.interventions.models import Intervention
from setfx.members.selectors import credentials_seen_by, state_of
from setfx.members.views.credentials import Credentials
from setfx.portal.member.views import DossierForm, usual_period
from setfx.schedule.models import Day
from setfx.web.records import REGISTRY
from setfx.web.views import Page

_ROWS = 5
_AGES = [(_("Today"), 0, 0), (_("1 to 7 days"), 1, 7), (_("Over 7 days"), 8, 36_500)]
"""Each with its least and its most days."""


class ComplianceHome(Page):
    roles = COMPLIANCE
    template_name = "portal/compliance_home.html"
    live_template = "portal/compliance_home_live.html"
    title = _("Today")

    def buttons(self) -> Sequence[Button]:
        return [
            Button(cases.Open.title, reverse("case-open")),
            Button(_("Audit trail"), reverse("audit")),
        ]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        alerts = Alert.objects.filter(status=Alert.Status.OPEN)
        open_cases = list(cases.counted().filter(closed_at=None))
        if open_cases:  # a case's title may say who quoted
            record_look(self.request, is_polled=True)
        credentials = credentials_seen_by(self.user).exclude(staff_holders=[])
        held = [each for each in credentials if state_of(each) in {"in_use", "waiting"}]
        unprotected = access_seen_by(self.user).filter(has_factor=False).count()
        held_list = reverse("credentials", query={"by_staff": "true"})
        verified = Verification.objects.exclude(finished_at=None).first()
        return super().get_context_data(
            dossier_form=DossierForm(initial=usual_period()),
            tampered=verified and verified.faults,
            counts=[
                (
                    _("Alerts to review"),
                    alerts.count(),
                    reverse("alerts", query={"status": "open"}),
                ),
                (_("Open cases"), len(open_cases), reverse("cases", query={"is_open": "true"})),
                (_("Credentials held by staff"), len(held), held_list),
                (_("People with no second factor"), unprotected, without_a_factor()),
            ],
            pair=[_alerts_by_age(alerts, clock.today()), _seals(verified)],
            tables=[
                Table(
                    resolve(Case, cases.Cases.columns[:-2]),
                    open_cases[:_ROWS],
                    _("No case is open."),
                    _("Open cases"),
                ),
                self._interventions(),
                Table(
                    Credentials.columns,
                    held[:_ROWS],
                    _("Staff hold nobody's key or password."),
                    _("Credentials held by staff"),
                ),
                Table(
                    REVIEW_COLUMNS,
                    reviews_seen_by(self.user)[:1],
                    _("There has been no review yet."),
                    _("Latest access review"),
                ),
            ],
        )

    def _interventions(self) -> Table:
        page = REGISTRY[Intervention]
        rows = page.rows(self.request)[:_ROWS]
        return Table(page.linked_columns(), rows, page.empty, _("Latest interventions"))


def _alerts_by_age(alerts: Any, today: date) -> Table:
    by_day = list(alerts.order_by().values_list("detector", "day").annotate(Count("id")))

    def column(label: object, least: int, most: int) -> Column:
        since, until = (today - timedelta(days=days) for days in (most, least))
        counts: Counter[str] = Counter()
        for detector, on, count in by_day:
            counts[detector] += count * (since <= on <= until)

        def read(kind: tuple[str, object]) -> Link | None:
            query = {"status": "open", "detector": kind[0], "since": since, "until": until}
            url = reverse("alerts", query={name: str(value) for name, value in query.items()})
            return Link(counts[kind[0]], url) if counts[kind[0]] else None

        return Column(label, read, numeric=True)

    raised = {detector for detector, _on, _count in by_day}
    kinds = [kind for kind in detector_choices() if kind[0] in raised]
    columns = [Column(_("Kind"), itemgetter(1)), *(column(*age) for age in _AGES)]
    return Table(columns, kinds, _("No alert is waiting."), _("Alerts to review, by age"))


def _seals(verified: Verification | None) -> Table:
    last, closing = Seal.objects.first(), Seal.objects.exclude(closes=None).order_by("-closes")
    closed = closing.values_list("closes", flat=True).first()
    past = Day.objects.filter(next_day=True, date__lt=clock.today())
    unsealed = past.exclude(date__in=closing.values("closes")).filter(date__gt=closed or date.max)
    missing = list(unsealed.values_list("date", flat=True))
    rows = [
        (_("Latest seal"), last and last.at),
        (_("Last day sealed"), closed),
        (_("Days left unsealed"), Badge(missing, "bad") if missing else Badge(0, "good")),
        (_("Last verification"), verified and Link(verified.finished_at, reverse("verification"))),
        (_("Result"), verified and result(verified)),
    ]
    columns = [Column(_("What"), itemgetter(0)), Column(_("State"), itemgetter(1))]
    return Table(columns, rows, title=_("The seals"))
