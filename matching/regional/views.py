from functools import cached_property
from typing import Any

from django import forms
from django.forms.models import model_to_dict
from django.shortcuts import get_object_or_404, render
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from matching.regional import selectors, services
from matching.regional.models import Partner, PartnerUser, QuoteRequest
from setfx.core import clock
from setfx.core.roles import OPERATORS, Role
from setfx.core.tables import Badge, Column, Columns, Countdown, Table, Tone, resolve
from setfx.web.actions import ActionPage, SecretPage
from setfx.web.forms import AmountField, EditForm, Form, LineField, ReasonForm

_TONES: dict[str, Tone] = {
    "quoted": "good",
    "unreachable": "bad",
    "sending": "warn",
    "delivered": "warn",
}


def _state(request: QuoteRequest) -> Badge:
    state = request.state(request.read_at)
    if state == QuoteRequest.Status.SENDING and request.attempts:
        return Badge(_("The partner is slow: trying again"), "bad")
    text = _("Lapsed, with no answer") if state == "lapsed" else QuoteRequest.Status(state).label
    return Badge(text, _TONES.get(state, "plain"))


REQUEST_COLUMNS: Columns = (
    "asked_at",
    "to",
    "amount",
    Column(_("Bid"), lambda request: request.rate("bid"), numeric=True),
    Column(_("Offer"), lambda request: request.rate("offer"), numeric=True),
    Column(_("State"), _state),
)


class AskForm(Form):
    to = forms.ModelChoiceField(selectors.askable(), label=_("Whom to ask"))
    amount = AmountField(label=_("Amount (USD)"))


class Regional(ActionPage):
    roles = (Role.TRADER,)
    template_name = "regional/ask.html"
    live_template = "web/table.html"
    title = _("Regional Spot")
    intro = _("Ask a desk in Chile or Peru for a price. That makes no trade, and uses no limit.")
    submit = _("Ask for a quote")
    form_class = AskForm
    success_url = reverse_lazy("regional")

    def perform(self, **data: Any) -> object:
        services.ask_quote(actor=self.user, **data)
        return _("The request is on its way.")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        now = clock.now()

        def time_left(request: QuoteRequest) -> Countdown | None:
            return (
                Countdown(request.lapses_at)
                if request.state(now) in {"sending", "delivered"}
                else None
            )

        columns = resolve(QuoteRequest, [*REQUEST_COLUMNS, Column(_("Time left"), time_left)])
        empty = _("Your requests and their answers appear here.")
        table = Table(
            columns, selectors.requests_seen_by(self.user)[:20], empty, _("Our latest requests")
        )
        return super().get_context_data(table=table, **kwargs)


class PartnerDetails(Form):
    name = LineField(label=_("Name"), max_length=120)
    url = forms.CharField(label=_("Address for requests"), max_length=300)


class NewPartnerForm(PartnerDetails):
    code = forms.CharField(
        label=_("Code"), max_length=20, help_text=_("It signs its answers with this.")
    )
    currency = forms.ChoiceField(label=_("Market"), choices=Partner.Currency.choices)


class EditPartnerForm(EditForm, PartnerDetails):
    pass


class EditUserForm(EditForm):
    name = LineField(label=_("Name"), max_length=120)


class NewUserForm(Form):
    partner = forms.ModelChoiceField(Partner.objects.all(), label=_("Partner system"))
    username = forms.CharField(label=_("Username in that system"), max_length=60)
    name = LineField(label=_("Name"), max_length=120)


class _SetUp(ActionPage):
    roles = OPERATORS
    model: Any = Partner

    @cached_property
    def subject(self) -> Any:
        return get_object_or_404(self.model, pk=self.kwargs["pk"]) if self.kwargs else None

    def get_initial(self) -> dict[str, Any]:
        record = self.subject
        return (
            model_to_dict(record, exclude=["secret"]) | {"version": record.version}
            if record
            else {}
        )

    def get_success_url(self) -> str:
        return reverse(f"admin:regional_{self.model._meta.model_name}_changelist")

    def perform(self, **data: Any) -> object:
        services.save(record=self.subject or self.model(), actor=self.user, **data)
        return _("The change is saved.")

    def reveal(self, partner: Partner) -> object:
        return render(
            self.request,
            "regional/secret.html",
            {"title": partner.name, "partner": partner, "view": self},
        )


class AddPartner(_SetUp, SecretPage):
    title = _("Add a partner system")
    form_class = NewPartnerForm

    def perform(self, **data: Any) -> object:
        return self.reveal(services.save(record=Partner(), actor=self.user, **data))


class EditPartner(_SetUp):
    title = _("Edit")
    form_class = EditPartnerForm


class ReplaceSecret(_SetUp, SecretPage):
    title = submit = _("Replace the secret")
    intro = _("The old one stops working at once.")
    form_class = ReasonForm
    danger = True

    def perform(self, **data: Any) -> object:
        return self.reveal(services.replace_secret(partner=self.subject, actor=self.user, **data))


class AddUser(_SetUp):
    title = _("Add a user")
    model = PartnerUser
    form_class = NewUserForm


class EditUser(_SetUp):
    title = _("Edit")
    model = PartnerUser
    form_class = EditUserForm
