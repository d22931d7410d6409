"""Proposing and deciding interventions, and the list of all that waits for a second person."""

import re
from collections.abc import Callable
from functools import cached_property
from operator import attrgetter
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse_lazy
from django.utils.translation import gettext_lazy as _

from matching.looks import look_at_trades
from matching.models import Trade
from matching.selectors.business import trades_seen_by
from matching.views import columns
from setfx.core.display import show
from setfx.core.roles import OPERATORS, SUPERVISORS, user_of
from setfx.core.tables import Badge, Column, Link, Table, resolve
from setfx.core.words import Message
from setfx.interventions import services, waiting
from setfx.interventions.kinds import Plan, plan_of
from setfx.interventions.models import Intervention, deadline_choices
from setfx.members.models import User
from setfx.web.actions import ActionPage
from setfx.web.forms import DateField, Form, LineField, ReasonField, ReasonForm, TimeField, digest
from setfx.web.views import ComputedListPage

_TRADES_SHOWN = 100
_EFFECTS = [
    Column(_("Where"), attrgetter("area")),
    Column(_("What"), attrgetter("what")),
    Column(_("Before"), attrgetter("before"), numeric=True),
    Column(_("After"), attrgetter("after"), numeric=True),
]


def preview(request: HttpRequest, plan: Plan) -> list[Table]:
    """Show what an intervention that still waits would move, and the trades that it names."""
    it, tables = plan.intervention, []
    if it.status == Intervention.Status.PROPOSED:
        why_not = services.obstacle(plan)
        effects = [] if why_not else list(plan.effects())
        empty = show(why_not.message) if why_not else _("No figure moves.")
        tables.append(Table(_EFFECTS, effects, empty, _("What would change")))
    if it.trades:
        trades = trades_seen_by(user_of(request)).filter(code__in=it.trades).order_by("id")
        look_at_trades(request, trades)
        title = _("Trades: %(count)s") % {"count": show(len(it.trades))}
        shown = resolve(Trade, [columns.STAFF_CODE, *columns.STAFF_TERMS])
        tables.append(Table(shown, trades[:_TRADES_SHOWN], title=title))
    return tables


class _Propose(ActionPage):
    """It shows what would change before anything is proposed."""

    roles = OPERATORS
    shows_quotes = True
    template_name = "interventions/propose.html"
    submit = _("Propose it")
    success_url = reverse_lazy("admin:interventions_intervention_changelist")
    draft: Callable[..., Intervention]

    def get_initial(self) -> dict[str, Any]:
        return self.request.GET.dict()

    def perform(self, **data: Any) -> object:
        reason = data.pop("reason")
        draft, terms = self.draft(**data), digest(data)
        if self.request.POST.get("previewed") != terms:
            plan = plan_of(draft)
            plan.check()
            shown = {"tables": preview(self.request, plan), "previewed": terms}
            return self.render_to_response(self.get_context_data(form=self.form, **shown))
        proposed = services.propose(draft=draft, actor=self.user, reason=reason)
        messages.success(self.request, _("The other operators have been asked to approve it."))
        return redirect(proposed)


class AnnulForm(ReasonForm):
    trades = forms.CharField(
        label=_("Codes of the trades"),
        required=False,
        max_length=20_000,
        widget=forms.Textarea({"rows": 2}),
    )
    order = forms.IntegerField(
        label=_("Or the number of an order"),
        required=False,
        min_value=1,
        max_value=2**62,
        help_text=_("All its trades are annulled, and whatever still rests of it is cancelled."),
    )
    reason = ReasonField(help_text=_("The parties to the trades will see it."))

    def clean_trades(self) -> list[str]:
        return re.findall(r"[^\s,;]+", self.cleaned_data["trades"])


class ProposeAnnulment(_Propose):
    title = _("Annul by intervention")
    intro = _("The parties need not agree. A second operator has to.")
    form_class = AnnulForm
    draft = staticmethod(services.annulment_of)


class ExtendForm(ReasonForm):
    what = forms.ChoiceField(label=_("What"), choices=deadline_choices)
    until = TimeField(label=_("New time"), widget=forms.TimeInput({"type": "time"}, "%H:%M"))
    text = LineField(
        label=_("What members are told, besides the new time"), max_length=500, required=False
    )


class ProposeExtension(_Propose):
    title = _("Extend today's hours")
    intro = _("For today only. A second operator has to approve it before that hour has passed.")
    form_class = ExtendForm
    draft = staticmethod(services.extension_of)


class VoidForm(ReasonForm):
    date = DateField(label=_("Date"))


class ProposeVoiding(_Propose):
    title = _("Void a quote window")
    intro = _("It then counts only for the members who took part. Its curve doesn't change.")
    form_class = VoidForm
    draft = staticmethod(services.voiding_of)


class _Decision(ActionPage):
    roles = OPERATORS
    shows_quotes = True

    @cached_property
    def subject(self) -> Intervention:
        return get_object_or_404(Intervention, pk=self.kwargs["pk"])

    def get_success_url(self) -> str:
        return self.subject.get_absolute_url()


class ApproveForm(Form):
    trades_seen = forms.IntegerField(widget=forms.HiddenInput, required=False)


class Approve(_Decision):
    template_name = "interventions/propose.html"
    title = submit = _("Approve")
    form_class = ApproveForm

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        plan, form = plan_of(self.subject), kwargs.get("form") or ApproveForm()
        tables = preview(self.request, plan)
        form.data = form.initial = {"trades_seen": len(self.subject.trades)}
        asked = Message(
            _("%(what)s · Asked for by %(who)s: %(reason)s"),
            what=plan.summary(),
            who=self.subject.proposed_by,
            reason=self.subject.reason,
        )
        return super().get_context_data(form=form, tables=tables, intro=show(asked), previewed="-")

    def perform(self, **data: Any) -> object:
        services.approve(intervention=self.subject, actor=self.user, **data)
        return _("It is approved, and done.")


class Reject(_Decision):
    title = submit = _("Reject")
    form_class = ReasonForm
    danger = True

    def perform(self, **data: Any) -> object:
        services.reject(intervention=self.subject, actor=self.user, **data)
        return _("It is rejected.")


class Withdraw(_Decision):
    title = submit = _("Withdraw")
    danger = True

    def perform(self, **data: Any) -> object:
        services.withdraw(intervention=self.subject, actor=self.user)
        return _("Intervention withdrawn")


def waiting_columns(viewer: User) -> list[Column]:
    def whose_turn(item: waiting.Item) -> Badge:
        is_mine = item.can_be_decided_by(viewer)
        return Badge(_("You can decide it"), "warn") if is_mine else Badge(_("Another operator"))

    return [
        Column(_("What"), lambda item: Link(item.what, item.url)),
        Column(_("Asked for by"), attrgetter("asked_by")),
        Column(_("Since"), attrgetter("since")),
        Column(_("Needs"), whose_turn),
    ]


class Waiting(ComputedListPage):
    roles = SUPERVISORS
    title = _("Waiting for a second person")
    live_template = "web/table.html"
    empty = _("No intervention, late request, curve correction or circular is waiting.")

    @property
    def columns(self) -> list[Column]:  # type: ignore[override]
        return waiting_columns(self.user)

    def items(self) -> list[waiting.Item]:
        return waiting.waiting()
