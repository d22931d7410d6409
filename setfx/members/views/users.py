"""Pages for accounts and API keys. The admin and the portal mount the same forms."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from django.contrib import messages
from django.db.models import QuerySet
from django.forms.models import model_to_dict
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from setfx.core.roles import MANAGERS, MEMBER_ROLES, STAFF_ROLES, Role, Roles
from setfx.core.tables import Button, Column
from setfx.members import forms, selectors
from setfx.members.models import ApiKey, User
from setfx.members.services import users as services
from setfx.web.actions import ActionPage, SecretPage
from setfx.web.forms import ReasonForm
from setfx.web.views import ListPage

_NOT_YET = _(
    "The password does nothing until its owner, or an administrator of their member, accepts it. "
    "An invitation by e-mail needs no acceptance."
)


class _UserPage(ActionPage):
    roles = MANAGERS

    def get_success_url(self) -> str:
        return reverse("admin:members_user_changelist" if self.user.is_staff else "users")


class AddUser(_UserPage):
    roles: Roles = (Role.OPERATOR, Role.MEMBER_ADMIN)
    title = _("Add a member's user")
    offered = MEMBER_ROLES

    def get_form(self, form_class: Any = None) -> forms.NewUserForm:
        form = forms.NewUserForm(roles=list(self.offered), **self.get_form_kwargs())
        if self.user.member or self.offered == STAFF_ROLES:
            del form.fields["member"]
        return form

    def perform(self, **data: Any) -> str:
        user = services.create_user(actor=self.user, **{"member": self.user.member, **data})
        if data["invite"] and (warning := services.unsent_warning()):
            messages.warning(self.request, warning)
        ready = _("The user %(username)s is ready.") % {"username": user.username}
        return f"{ready} {_NOT_YET}" if user.pending_password else ready


class AddStaff(AddUser):
    roles = (Role.ADMIN,)
    title = _("Add a staff account")
    offered = STAFF_ROLES


class OneUserPage(_UserPage):
    @cached_property
    def subject(self) -> User:
        return get_object_or_404(selectors.users_managed_by(self.user), pk=self.kwargs["pk"])


class EditUser(OneUserPage):
    title = _("Edit")
    intro = _("Deactivating a user ends their sessions and revokes their keys, at once.")

    def get_initial(self) -> dict[str, Any]:
        return model_to_dict(self.subject) | {"version": self.subject.version}

    def get_form(self, form_class: Any = None) -> forms.EditUserForm:
        offered = MEMBER_ROLES if self.subject.member else STAFF_ROLES
        return forms.EditUserForm(roles=list(offered), **self.get_form_kwargs())

    def perform(self, **data: Any) -> object:
        user = services.change_user(user=self.subject, actor=self.user, **data)
        if warning := services.waiting_warning(user):
            messages.warning(self.request, warning)
        return _("The change is saved.")


class SetPassword(OneUserPage):
    title = _("Set a password")
    form_class = forms.SetPasswordForm

    def perform(self, **data: Any) -> object:
        services.set_password_for(user=self.subject, actor=self.user, **data)
        return _NOT_YET if self.subject.pending_password else _("The password is changed.")


class _KeyPage(ActionPage):
    roles = MANAGERS

    def get_success_url(self) -> str:
        return reverse("admin:members_apikey_changelist" if self.user.is_staff else "keys")


class IssueKey(_KeyPage, SecretPage):
    title = submit = _("Issue an API key")
    form_class = forms.NewKeyForm

    def get_form(self, form_class: Any = None) -> Any:
        form: Any = super().get_form()
        form.fields["user"].queryset = selectors.users_managed_by(self.user).filter(is_active=True)
        offered: Roles = STAFF_ROLES if self.user.has_role(Role.ADMIN) else ()
        offered += MEMBER_ROLES if self.user.has_role(Role.OPERATOR, Role.MEMBER_ADMIN) else ()
        form.fields["roles"].choices = [(role.value, role.label) for role in offered]
        return form

    def perform(self, **data: Any) -> object:
        key, secret = services.issue_key(actor=self.user, **data)
        context = {"title": _("API key issued"), "key": key, "secret": secret, "view": self}
        context["is_waiting"] = selectors.is_waiting(key)
        return render(self.request, "members/new_key.html", context)


class RevokeKey(_KeyPage):
    title = submit = _("Revoke")
    intro = _("The key stops working at once, and for good.")
    form_class = ReasonForm
    danger = True

    @cached_property
    def subject(self) -> ApiKey:
        return get_object_or_404(selectors.keys_seen_by(self.user), pk=self.kwargs["pk"])

    def perform(self, **data: Any) -> object:
        services.revoke_key(key=self.subject, actor=self.user, **data)
        return _("The key is revoked.")


class Users(ListPage):
    roles = (Role.MEMBER_ADMIN,)
    title = _("Users")
    columns = ("username", "name", "email", "roles", "is_active")
    search_fields = ("username", "name", "email")
    filter_fields = ("is_active",)
    bulk_page = "users-invite"

    def rows(self) -> QuerySet[User]:
        return selectors.users_seen_by(self.user)

    def buttons(self) -> Sequence[Button]:
        return [Button(_("Add a user"), reverse("user-add"), "primary")]

    def row_buttons(self, row: User) -> Sequence[Button]:
        return [
            Button(EditUser.title, reverse("user-edit", args=[row.pk])),
            Button(SetPassword.title, reverse("user-password", args=[row.pk])),
            Button(_("Access"), reverse("user-access", args=[row.pk])),
        ]


class Keys(ListPage):
    roles = (Role.MEMBER_ADMIN,)
    title = _("API keys")
    empty = _("There are no keys yet. Issue one for each program that uses the API.")
    columns = ("prefix", "name", "user", "roles", "is_read_only", "expires_at", "revoked_at")
    more_columns = (
        "created_at",
        Column(_("Issued by"), selectors.issuer_of),
        Column(_("To be accepted"), selectors.is_waiting),
    )
    search_fields = ("prefix", "name", "user__username")

    def rows(self) -> QuerySet[ApiKey]:
        return selectors.keys_seen_by(self.user)

    def buttons(self) -> Sequence[Button]:
        return [Button(IssueKey.title, reverse("key-add"), "primary")]

    def row_buttons(self, row: ApiKey) -> Sequence[Button]:
        revoke = Button(RevokeKey.title, reverse("key-revoke", args=[row.pk]), "danger")
        return [] if row.revoked_at else [revoke]
