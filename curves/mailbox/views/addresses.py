"""The addresses from which a member's traders send quotes."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from curves.mailbox import addresses
from curves.mailbox.models import Address
from setfx.core.roles import SUPERVISORS, Role, Roles
from setfx.core.tables import Badge, Button, Column
from setfx.members.access import own_member
from setfx.members.models import User
from setfx.members.services.users import unsent_warning
from setfx.notices.services import people
from setfx.web.actions import ActionPage, Caveat
from setfx.web.forms import Form
from setfx.web.views import ListPage


def _state(address: Address) -> Badge:
    return (
        Badge(_("Confirmed"), "good")
        if address.confirmed_at
        else Badge(_("Not confirmed yet"), "warn")
    )


class Addresses(ListPage):
    roles = (Role.MEMBER_ADMIN, Role.TRADER, *SUPERVISORS)
    title = _("Addresses for quotes")
    intro = _("Quotes e-mailed from a confirmed address are its trader's, and are firm.")
    empty = _("A member's administrator registers its traders' addresses here.")
    columns = (
        "email",
        "trader",
        Column(_("Member"), lambda a: a.trader.member),
        Column(_("State"), _state),
    )
    search_fields = ("email", "trader__username")

    def rows(self) -> QuerySet[Address]:
        return addresses.addresses_seen_by(self.user)

    def buttons(self) -> Sequence[Button]:
        add = Button(AddAddress.title, reverse("address-add"), "primary")
        lines = Button(_("Usual lines"), reverse("usual-lines"))
        return [lines, add] if self.user.has_role(*AddAddress.roles) else [lines]

    def row_buttons(self, row: Address) -> Sequence[Button]:
        remove = Button(RemoveAddress.submit, reverse("address-remove", args=[row.pk]), "danger")
        return [remove] if self.user.has_role(*RemoveAddress.roles) else []


class AddressForm(Form):
    trader = forms.ModelChoiceField(
        User.objects.none(), label=_("Trader"), to_field_name="username"
    )
    email = forms.EmailField(label=_("E-mail"), max_length=254)


class AddAddress(ActionPage):
    roles: Roles = (Role.MEMBER_ADMIN,)
    title = submit = _("Register an address")
    intro = _(
        "It counts once the link that we send to it is followed. Register it again for a new link."
    )
    form_class = AddressForm
    success_url = reverse_lazy("addresses")

    def get_form(self, form_class: Any = None) -> Any:
        form: Any = super().get_form()
        form.fields["trader"].queryset = people(own_member(self.user), Role.TRADER)
        return form

    def perform(self, **data: Any) -> object:
        addresses.add_address(actor=self.user, **data)
        return Caveat(unsent) if (unsent := unsent_warning()) else _("The link is on its way.")


class RemoveAddress(ActionPage):
    roles: Roles = (Role.MEMBER_ADMIN, Role.OPERATOR)
    title = submit = _("Remove the address")
    intro = _("Messages from it will be held for the operators.")
    danger = True
    success_url = AddAddress.success_url

    @cached_property
    def subject(self) -> Address:
        return get_object_or_404(
            addresses.addresses_seen_by(self.user, removed_too=True), pk=self.kwargs["pk"]
        )

    def perform(self, **data: Any) -> object:
        addresses.remove_address(address=self.subject, actor=self.user)
        return _("Address for quotes removed")


class ConfirmAddress(ActionPage):
    """A mail scanner follows every link, so opening it confirms nothing."""

    roles = None
    title = submit = _("Confirm the address")
    success_url = reverse_lazy("curve")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        address = addresses.address_for(self.request.GET.get("token", ""))
        text = _("Quotes sent from %(email)s will be firm quotes of %(trader)s, of %(member)s.")
        whose = {"email": address, "trader": address.trader, "member": address.trader.member}
        return super().get_context_data(intro=text % whose, **kwargs)

    def perform(self, **data: Any) -> object:
        addresses.confirm_address(token=self.request.GET.get("token", ""))
        return _("Address for quotes confirmed")
