from collections.abc import Sequence
from functools import cached_property
from operator import attrgetter
from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from limits import forms, selectors, services
from limits.looks import look_at_lines
from limits.models import Limit, Pool
from limits.questions import about_limits
from limits.selectors import Line, is_outstanding
from setfx.audit.vocabulary import KINDS
from setfx.core import clock
from setfx.core.display import show
from setfx.core.periods import time_of
from setfx.core.roles import DESK, OPERATORS, Role, Roles
from setfx.core.tables import Badge, Button, Column, Meter, Table
from setfx.members.access import own_member
from setfx.schedule.days import current_day
from setfx.web.actions import ActionPage
from setfx.web.forms import Form
from setfx.web.views import ComputedListPage, ListPage

OUTSTANDING_NOTE = _(
    "A forward limit doesn't start each day unused: each forward and swap uses it until it "
    "matures, is annulled or is terminated."
)


def _pool(line: Line) -> object:
    return _("Forward (outstanding)") if line.basis == "outstanding" else Pool(line.pool).label


LINE_COLUMNS = [
    Column(_("Counterparty"), lambda line: line.counterparty.title),
    Column(_("Pool"), _pool),
    Column(_("Limit (USD)"), attrgetter("amount"), numeric=True),
    Column(_("Used"), attrgetter("used"), numeric=True),
    Column(_("Unused"), attrgetter("unused"), numeric=True),
    Column(
        _("Use"),
        lambda line: Badge(_("Cut today"), "bad") if line.is_cut else Meter(line.used, line.amount),
    ),
    Column(_("From the close"), lambda line: line.waiting and line.waiting.amount, numeric=True),
]


class Limits(ComputedListPage):
    roles = DESK
    title = _("Limits")
    intro = _(
        "What you grant each counterparty per day. A trade also needs room in the limit that "
        "the counterparty grants you, which you can't see."
    )
    empty = _("Other members appear here as the venue admits them.")
    columns = LINE_COLUMNS
    live_template = "web/table.html"

    def buttons(self) -> Sequence[Button]:
        buttons = [
            Button(LimitHistory.title, reverse("limit-history")),
            Button(_("File to edit"), reverse("limits-file", args=["xlsx"])),
        ]
        importing = Button(_("Import limits"), reverse("limits-import"), "primary")
        return [*buttons, importing] if self.user.has_role(Role.RISK) else buttons

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        if is_outstanding(Pool.FORWARD, clock.today()):
            kwargs["intro"] = f"{self.intro} {OUTSTANDING_NOTE}"
        return super().get_context_data(**kwargs)

    def items(self) -> list[Line]:
        return look_at_lines(self.request, own_member(self.user))

    def row_buttons(self, line: Line) -> Sequence[Button]:
        query = {"counterparty": line.counterparty.code, "pool": line.pool}
        past = {"q": line.counterparty.code, "pool": line.pool}
        # They line up from the right, so those that a row may lack come first.
        buttons = []
        if line.pool != Pool.CLEARING and self.user.has_role(Role.RISK):
            if line.waiting:
                withdraw = reverse("limit-withdraw", args=[line.waiting.pk])
                buttons.append(Button(_("Withdraw"), withdraw))
            buttons.append(Button(_("Edit"), reverse("limit-set", query=query)))
            buttons.append(Button(_("Cut"), reverse("limit-cut", query=query), "danger"))
        return [*buttons, Button(_("History"), reverse("limit-history", query=past))]


def _state(limit: Any) -> Badge:
    if limit.dropped:
        return Badge(limit.get_dropped_display())
    if limit.is_waiting:
        return Badge(_("Waiting"), "warn")
    return Badge(_("In force"), "good") if limit.is_in_force else Badge(_("Superseded"))


STATE = Column(_("State"), _state)


class LimitHistory(ListPage):
    roles = DESK
    title = _("History of limits")
    empty = _("Each limit that you set appears here, with who set it and why.")
    columns = (
        "effective_at",
        "counterparty",
        "pool",
        "amount",
        STATE,
        Column(_("Who"), lambda limit: limit.author),
        Column(_("Reason"), lambda limit: KINDS.get(limit.reason, limit.reason)),
    )
    search_fields = ("counterparty__code",)
    filter_fields = ("pool",)

    def rows(self) -> QuerySet[Limit]:
        return selectors.limit_history(self.user, clock.now())


class _LimitAction(ActionPage):
    """Risk users act for their own member. Operators say for which, and why."""

    roles: Roles = (Role.RISK, Role.OPERATOR)

    def get_initial(self) -> dict[str, Any]:
        now = clock.now()
        hours = current_day(now).market_hours
        asked = {key: self.request.GET.get(key) for key in ("counterparty", "pool")}
        return asked | {"at_close": bool(hours and now in hours)}

    def get_form(self, form_class: Any = None) -> Any:
        form: Any = super().get_form()
        if member := self.user.member:
            form.fields.pop("grantor", None)
            if others := form.fields.get("counterparty"):
                others.queryset = others.queryset.exclude(pk=member.pk)
        else:
            form.fields["reason"].required = True
        return form

    def get_success_url(self) -> str:
        return reverse("limits" if self.user.member else "admin:limits_limit_changelist")


class SetLimit(_LimitAction):
    title = _("Set a limit")
    form_class: type[Form] = forms.LimitForm

    @cached_property
    def _lines(self) -> list[Line]:
        """Give the member's limits that this form could change, as they now are."""
        asked = self.request.GET
        lines = look_at_lines(self.request, self.user.member) if self.user.member else []
        own = (line for line in lines if line.pool != Pool.CLEARING)
        return [
            line
            for line in own
            if asked.get("counterparty") in {None, line.counterparty.code}
            if asked.get("pool") in {None, line.pool}
        ]

    def facts(self) -> dict[object, object]:
        return {f"{line.counterparty} · {_pool(line)}": line.coming for line in self._lines}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        present = Table(LINE_COLUMNS, self._lines, title=_("As it stands"))
        is_one = len(self._lines) == 1
        tables = {"before_the_form": [present]} if is_one else {"table": self._lines and present}
        return super().get_context_data(**tables, **kwargs)

    def perform(self, **data: Any) -> object:
        data = {"grantor": self.user.member, "pool": Pool.CLEARING} | data
        key = str(data["grantor"] or ""), data["counterparty"].code, str(data["pool"])
        if not data.get("at_close"):
            services.require_unlocked(data["grantor"], data["counterparty"])
        self.form.ask_again(about_limits({key: data["amount"]}, now := clock.now()))
        was = selectors.coming_limits(now).get(key, 0)
        limit, waiting = services.set_limit(actor=self.user, **data)
        change = f"{limit.counterparty}: USD {show(was)} → {show(limit.amount)}."
        said = _("The change is filed. It takes effect at %(close)s.") % {
            "close": show(time_of(limit.effective_at))
        }
        said = said if waiting else str(_("The limit is in force."))
        return f"{change} {said}"


class SetClearingLimit(SetLimit):
    roles = OPERATORS
    title = _("Set a clearing limit")
    form_class = forms.ClearingLimitForm


class CutCounterparty(_LimitAction):
    minds_changes = False
    title = submit = _("Cut a counterparty")
    intro = _(
        "Both limits go to zero at once, and any waiting change to them is voided. The pair "
        "can't be matched again today, even through clearing. This can't be undone: a new "
        "limit starts only after the close."
    )
    form_class = forms.CutForm
    danger = True

    def perform(self, **data: Any) -> object:
        member = data.pop("grantor", self.user.member)
        cut = services.cut_counterparty(member=member, actor=self.user, **data)
        return _("%(code)s is cut.") % {"code": cut.counterparty.code}


class WithdrawChange(_LimitAction):
    title = submit = _("Withdraw the waiting change")
    form_class = forms.ReasonIfAnyForm

    @cached_property
    def subject(self) -> Limit:
        return get_object_or_404(selectors.limits_seen_by(self.user), pk=self.kwargs["pk"])

    def perform(self, **data: Any) -> object:
        services.withdraw_change(limit=self.subject, actor=self.user, **data)
        return _("The change is withdrawn.")
