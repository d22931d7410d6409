"""The keys, passwords and addresses that one person made for another."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import django_filters
from django.contrib.auth import update_session_auth_hash
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.urls import reverse, reverse_lazy
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from setfx.core.refusals import wrong_role
from setfx.core.roles import EVERYONE
from setfx.core.tables import Badge, Button, Column, resolve
from setfx.members import selectors
from setfx.members.models import Credential
from setfx.members.services import credentials as services
from setfx.web.actions import ActionPage
from setfx.web.views import ListPage

_STATES = {
    "waiting": Badge(_("To be accepted"), "warn"),
    "in_use": Badge(_("In use"), "good"),
    "declined": Badge(_("Declined")),
    "ended": Badge(_("No longer in use")),
}
_COLUMNS = resolve(
    Credential,
    [
        *("at", "user"),
        Column(_("Kind"), lambda credential: capfirst(credential.get_kind_display())),
        Column(_("Which"), lambda credential: credential.prefix or credential.address),
        *("issuer", "holders"),
        Column(_("State"), lambda credential: _STATES[selectors.state_of(credential)]),
    ],
)


class CredentialFilter(django_filters.FilterSet):
    kind = django_filters.ChoiceFilter(label=_("Kind"), choices=Credential.Kind.choices)
    by_staff = django_filters.BooleanFilter(
        label=_("Held by staff"),
        method=lambda rows, _name, yes: (rows.exclude if yes else rows.filter)(staff_holders=[]),
    )


class Credentials(ListPage):
    roles = EVERYONE
    title = _("Held credentials")
    intro = _(
        "Whoever issues a key for another person, or sets their password or address, can act as "
        "them. Change such a password to make it yours alone. Decline a key that you don't know."
    )
    empty = _("Nobody else holds a key or password here.")
    columns = _COLUMNS
    search_fields = ("user__username", "issuer", "prefix")
    filterset = CredentialFilter

    def rows(self) -> QuerySet[Credential]:
        return selectors.credentials_seen_by(self.user)

    def row_buttons(self, row: Credential) -> Sequence[Button]:
        state = selectors.state_of(row) if services.can_decide(self.user, row) else None
        accept = Button(Accept.title, reverse("credential-accept", args=[row.pk]), "primary")
        decline = Button(Decline.title, reverse("credential-decline", args=[row.pk]), "danger")
        if state == "waiting":
            return [accept, decline]
        return [decline] if state == "in_use" and row.key else []


class _Decision(ActionPage):
    roles = EVERYONE
    success_url = reverse_lazy("credentials")

    @cached_property
    def subject(self) -> Credential:
        found = get_object_or_404(selectors.credentials_seen_by(self.user), pk=self.kwargs["pk"])
        if not services.can_decide(self.user, found):
            raise wrong_role()
        return found

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(record=self.subject, columns=_COLUMNS, **kwargs)


class Accept(_Decision):
    title = submit = _("Accept")
    intro = _("Accept it only if you asked for it. Those who hold it can then act as its owner.")

    def perform(self, **data: Any) -> object:
        owner = services.accept_credential(credential=self.subject, actor=self.user).user
        if owner == self.user:  # a new password would end this session too
            update_session_auth_hash(self.request, owner)
        return _("Credential accepted")


class Decline(_Decision):
    title = submit = _("Decline")
    intro = _("It can never be used after this.")
    danger = True

    def perform(self, **data: Any) -> object:
        services.decline_credential(credential=self.subject, actor=self.user)
        return _("Credential declined")
