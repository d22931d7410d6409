"""Registering trades made off screen, one by one or from a file; and the member's clients."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any
from uuid import uuid4

from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.forms.models import model_to_dict
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from matching.models import Client, ClientKind, Side, Trade
from matching.products import PRODUCTS, ProductRules
from matching.questions import about_trade
from matching.services import files, registration
from matching.services.clients import (
    POST_TRADE,
    Identity,
    doubts_about,
    save_client,
    stored_nits,
)
from matching.services.deals import NEXT_DAY_TENORS, Deal, describes
from matching.trade_files import TEMPLATE_HEADER
from matching.views import columns
from setfx.core import clock
from setfx.core.refusals import BadInput, Refusal
from setfx.core.roles import Role, Roles
from setfx.core.tables import Badge, Button, Column, resolve
from setfx.core.words import Message
from setfx.fx.nits import require_check_digit, written
from setfx.fx.tenors import TENORS
from setfx.members.access import own_member
from setfx.members.forms import MemberField
from setfx.members.views.columns import NIT, by_nit
from setfx.schedule import days
from setfx.web import downloads
from setfx.web.actions import ActionPage, Caveat
from setfx.web.forms import (
    AmountField,
    DateField,
    DateTimeField,
    EditForm,
    Form,
    PriceField,
)
from setfx.web.importing import CarriedPreview, Preview, ReadPage
from setfx.web.views import ListPage, Page


class DealForm(Form):
    # One per form shown, so that a double click or a reload registers one trade.
    reference = forms.CharField(
        max_length=64, widget=forms.HiddenInput, initial=lambda: uuid4().hex
    )
    product = forms.ChoiceField(label=_("Product"), choices=Trade.Product.choices)
    side = forms.ChoiceField(label=_("Our side"), choices=Side.choices, widget=forms.RadioSelect)
    amount = AmountField(label=_("Amount (USD)"))
    price = PriceField(label=_("Price"))
    executed_at = DateTimeField(label=_("Executed at, if not just now"), required=False)
    counterparty = MemberField(label=_("Another member"), required=False)
    client = forms.ModelChoiceField(
        Client.objects.none(), label=_("Or one of our clients"), required=False
    )
    name = forms.CharField(label=_("Or a new client's name"), max_length=120, required=False)
    nit = forms.CharField(label=_("Client's NIT"), max_length=20, required=False)
    other_id = forms.CharField(label=_("Or another id"), max_length=40, required=False)
    kind = forms.ChoiceField(
        label=_("Kind of client"),
        choices=[("", _("As on our list; if new, other")), *ClientKind.choices],
        required=False,
    )
    tenor = forms.ChoiceField(
        label=_("Tenor"), choices=[(t, t) for t in ("", *NEXT_DAY_TENORS, *TENORS)], required=False
    )
    maturity = DateField(label=_("Or a date"), required=False)
    points = PriceField(label=_("Forward points"), required=False)
    near_date = DateField(label=_("Date, if not today"), required=False)
    near_price = PriceField(label=_("Price"), required=False)

    sections = (
        (_("Terms"), "product side amount price executed_at"),
        (_("With whom"), "counterparty client name nit other_id kind"),
        (_("Settlement"), "tenor maturity points"),
        (_("A swap's near leg. The terms above are those of its far leg."), "near_date near_price"),
    )

    def refuse(self, refusal: Refusal) -> None:
        super().refuse(refusal)
        if refusal.code == "form_spent":
            self.data = {**dict(self.data.items()), "reference": uuid4().hex}

    def grouped(self) -> Iterator[tuple[object, str, list[tuple[forms.BoundField, str]]]]:
        """Give each section and each of its fields, with the products that they are for."""
        for title, names in self.sections:
            fields = [(self[name], _products_with(name)) for name in names.split()]
            yield title, fields[0][1], fields


def _products_with(field: str) -> str:
    def has_it(name: str, rules: ProductRules) -> bool:
        if field in {"near_date", "near_price"}:
            return rules.has_near_leg
        if field == "points":
            return rules.has_points
        return name != Trade.Product.SPOT or field not in {"tenor", "maturity"}

    return " ".join(name for name, rules in PRODUCTS.items() if has_it(name, rules))


class Register(ActionPage):
    roles = (Role.TRADER,)
    template_name = "matching/register.html"
    title = submit = _("Register a trade")
    intro = _("For a deal made off screen. Another member has until the day's end to confirm it.")
    form_class = DealForm

    def get_form(self, form_class: Any = None) -> Any:
        form: Any = super().get_form()
        others = form.fields["counterparty"]
        others.queryset = others.queryset.exclude(pk=self.user.member_id)
        form.fields["client"].queryset = Client.objects.filter(
            member=own_member(self.user), is_active=True
        )
        return form

    def perform(self, **data: Any) -> object:
        typed, listed = [data.pop(part) for part in ("name", "nit", "other_id")], data.pop("client")
        if listed and any(typed):
            raise BadInput(
                "bad_client", _("Choose a client or name a new one, but not both."), field="client"
            )
        require_check_digit(typed[1], stored_nits(self.user))
        kind = data.pop("kind")
        client = [listed.name, listed.nit, listed.other_id] if listed else typed
        data["counterparty"] = str(data["counterparty"] or "")
        deal = Deal(client=replace(Identity(*client), kind=kind) if any(client) else None, **data)
        if not (draft := registration.check_deal(deal, self.user, clock.received())).pk:
            doubts = doubts_about(deal.client, own_member(self.user))
            self.form.ask_again([*about_trade(draft), *doubts])
        trade, is_new = registration.register_trade(deal=deal, actor=self.user)
        if not (is_new or describes(deal, trade)):
            problem = _(
                "This form has already registered %(code)s, with other terms. Nothing was "
                "registered now. Send it again to register another trade."
            )
            raise Refusal("form_spent", problem, code=trade.code)
        if is_new:
            messages.success(self.request, _("The trade is registered."))
        else:
            notice = _("This form had already registered this trade. Nothing was changed now.")
            messages.warning(self.request, notice)
        return redirect("trade", trade.code)


class Template(Page):
    roles = Register.roles

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        return downloads.spreadsheet("operaciones", kwargs["kind"], [TEMPLATE_HEADER])


def _standing(trade: Trade) -> Badge:
    if trade.pk:
        if trade.state in {Trade.State.STANDING, Trade.State.UNCONFIRMED}:
            return Badge(Message(_("Already registered: %(code)s"), code=trade.code))
        text = _("Not registered again. It was %(code)s, which is now: %(state)s")
        return Badge(Message(text, code=trade.code, state=columns.trade_state(trade)), "bad")
    return Badge(_("Late"), "warn") if trade.late else Badge(_("New"), "good")


class Import(ReadPage):
    roles = Register.roles
    title = _("Register from a file")
    intro = _(
        "One row per trade, up to 100. You see them first, and then all are registered or none. "
        "A row with no reference, and the terms of one in an earlier file of today's, is taken for "
        "that one. To register it as another deal, give it a reference."
    )
    file_label = _("File of trades")
    template_route = "trade-template"
    success_url = reverse_lazy("trades")

    def read(self, content: bytes, name: str, **answers: Any) -> HttpResponse:
        return ApplyImport.offer(self.request, *files.check_trades(data=content, actor=self.user))


class ApplyImport(CarriedPreview[Deal]):
    roles, title, success_url = Import.roles, Import.title, Import.success_url
    route, read_route = "trade-import-apply", "trade-import"
    row_type, rows_field = Deal, "deals"

    def preview(self) -> Preview:
        now = clock.received()
        trades = [registration.check_row(deal, self.user, now) for deal in self.rows]
        shown = [
            *columns.own_trade(own_member(self.user))[1:-1],
            "points",
            *([columns.CLIENT_ID, columns.CLIENT_KIND] * any(t.client_name for t in trades)),
            Column(_("State"), _standing),
        ]
        warning = columns.warning(days.calendar())
        shown += [warning] if any(map(warning.read, trades)) else []
        questions = [
            Message(_("Trade %(number)s of the file: %(question)s"), number=number, question=asked)
            for number, (deal, trade) in enumerate(zip(self.rows, trades, strict=True), start=1)
            for asked in ([] if trade.pk else self._questions(deal, trade))
        ]
        return Preview(resolve(Trade, shown), trades, questions)

    def _questions(self, deal: Deal, trade: Trade) -> list[Message]:
        questions = [*about_trade(trade), *doubts_about(deal.client, own_member(self.user))]
        if twin := files.twin_of(deal, trade, self.user):
            text = _("It has the same terms as %(code)s, which you have registered already.")
            questions.append(Message(text, code=twin.code))
        return questions

    def apply(self, **answers: Any) -> object:
        own = Trade.objects.filter(registrant=self.user.member)
        known = own.filter(reference__in=[deal.reference for deal in self.rows]).count()
        new = len(registration.register_trades(deals=self.rows, actor=self.user)) - known
        said = _("Trades registered: %(count)s.") % {"count": new}
        if known:
            said += " " + _("Rows that had been registered before: %(count)s.") % {"count": known}
        return said if new else Caveat(said)


class Clients(ListPage):
    roles = POST_TRADE
    title = _("Clients")
    empty = _("Add your clients here. One that you name in a trade is added by itself.")
    columns = ("name", NIT, "other_id", "is_active", "kind")
    search_fields = ("name", by_nit, "other_id")
    filter_fields = ("is_active",)

    def rows(self) -> QuerySet[Client]:
        return Client.objects.filter(member=own_member(self.user))

    def buttons(self) -> Sequence[Button]:
        return [Button(AddClient.title, reverse("client-add"), "primary")]

    def row_buttons(self, row: Client) -> Sequence[Button]:
        return [Button(EditClient.title, reverse("client-edit", args=[row.pk]))]


class ClientForm(Form):
    name = forms.CharField(label=_("Name"), max_length=120)
    nit = forms.CharField(label=_("NIT"), max_length=20, required=False)
    other_id = forms.CharField(label=_("Or another id"), max_length=40, required=False)
    kind = forms.ChoiceField(
        label=_("Kind"),
        choices=ClientKind.choices,
        required=False,
        help_text=_("Spot with any kind but “other” counts in the indicative TRM."),
    )


class EditClientForm(EditForm, ClientForm):
    pass


class AddClient(ActionPage):
    roles: Roles = POST_TRADE
    title = _("Add a client")
    form_class: type[Form] = ClientForm
    success_url = reverse_lazy("clients")

    def perform(self, **data: Any) -> object:
        identity = Identity(*(data.pop(part) for part in ClientForm.base_fields))
        require_check_digit(identity.nit, stored_nits(self.user))
        save_client(identity=identity, client=self.subject, actor=self.user, **data)
        return _("The change is saved.")


class EditClient(AddClient):
    title = _("Edit")
    form_class = EditClientForm

    @cached_property
    def subject(self) -> Client:
        return get_object_or_404(Client, member=self.user.member, pk=self.kwargs["pk"])

    def get_initial(self) -> dict[str, Any]:
        client = self.subject
        return model_to_dict(client) | {"version": client.version, "nit": written(client.nit)}
