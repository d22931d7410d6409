"""Looking after a password and a second factor: one's own, or a colleague's."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from django import forms
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.db.models import QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from setfx.access import factors, links, lockout, own_account
from setfx.access.views.entering import CodeField, EnrolForm, Enrolling, PasswordField
from setfx.core.roles import EVERYONE, MANAGERS, Role
from setfx.core.tables import Badge, Button, Column, resolve
from setfx.members import forms as members
from setfx.members.models import User
from setfx.members.selectors import users_managed_by, users_seen_by
from setfx.members.services import users
from setfx.members.views.users import OneUserPage
from setfx.notices.models import Mail
from setfx.web.actions import ActionPage, BulkPage, Caveat
from setfx.web.forms import Form, ReasonForm
from setfx.web.views import Page


def _unless_unsent(success: object) -> object:
    return Caveat(warning) if (warning := users.unsent_warning()) else success


class NewPasswordForm(Form):
    password = members.PasswordField(label=_("New password"))
    again = forms.CharField(label=_("New password again"), strip=False, widget=forms.PasswordInput)

    def clean_again(self) -> None:
        if self.cleaned_data["again"] != self.cleaned_data.get("password"):
            raise forms.ValidationError(_("The two passwords differ."))


class OwnPasswordForm(NewPasswordForm):
    current = PasswordField(label=_("Current password"))
    field_order = ["current"]


class ChangePassword(ActionPage):
    roles = EVERYONE
    title = _("Change my password")
    form_class = OwnPasswordForm
    success_url = reverse_lazy("home")

    def perform(self, **data: Any) -> object:
        own_account.change_password(
            actor=self.user, current=data["current"], password=data["password"]
        )
        update_session_auth_hash(self.request, self.user)
        return _("The password is changed.")


class NameForm(Form):
    name = forms.CharField(label=_("Username or e-mail address"), max_length=254)


class Forgot(ActionPage):
    roles = None
    title = _("Forgot your password?")
    submit = _("Send me a link")
    form_class = NameForm
    success_url = reverse_lazy("login")

    def perform(self, **data: Any) -> object:
        links.ask_for_reset(**data)
        text = _(
            "If that account has an address, a link is on its way. "
            "If none comes, ask your administrator."
        )
        return _unless_unsent(text)


class ChoosePassword(ActionPage):
    roles = None
    title = _("Choose a password")
    form_class = NewPasswordForm
    success_url = reverse_lazy("login")

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        response = super().dispatch(request, *args, **kwargs)
        # Or the link would be the referrer of all that the page loads, which proxies log.
        response["Referrer-Policy"] = "strict-origin"
        return response

    @property
    def subject(self) -> User:
        return links.holder_of(self.request.GET.get("token", ""))

    def perform(self, **data: Any) -> object:
        links.choose_password(token=self.request.GET.get("token", ""), password=data["password"])
        return _("The password is set. Log in with it.")


class OwnFactorForm(EnrolForm):
    current = PasswordField(label=_("Current password"))
    old = CodeField(label=_("A code from your present app, or a recovery code"))


class OwnFactor(Enrolling):
    roles = EVERYONE
    form_class = OwnFactorForm
    success_url = reverse_lazy("home")

    @property
    def person(self) -> User:  # type: ignore[override]
        return self.user

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form()
        if factor := factors.factor_of(self.user):
            text = _("You have one, with %(count)s recovery codes left. This replaces it and them.")
            self.intro = text % {"count": len(factor.recovery_hashes)}
        else:
            self.intro = _("Once you have one, logging in takes a code as well as your password.")
            del form.fields["old"]
        return form

    def perform(self, **data: Any) -> object:
        codes = own_account.set_second_factor(
            actor=self.user,
            current=data["current"],
            old_code=data.get("old", ""),
            secret=self.secret,
            code=data["code"],
        )
        return self.show_codes(codes, reverse("home"))


def _last_mail(user: User) -> Badge | None:
    """Say what became of the last link that was mailed to a user."""
    mail = Mail.objects.filter(to=user.email, is_secret=True).first() if user.email else None
    if mail is None:
        return None
    if mail.sent_at:
        return Badge(_("Sent"), "good")
    text = _("Waiting to be sent") if mail.state == "waiting" else _("Not delivered")
    return Badge(f"{text}: {mail.error}" if mail.error else text, "bad" if mail.error else "warn")


class Access(Page):
    roles = (*MANAGERS, Role.COMPLIANCE)
    template_name = "web/record.html"
    title = _("Access")

    @cached_property
    def subject(self) -> User:
        return get_object_or_404(users_seen_by(self.user), pk=self.kwargs["pk"])

    def buttons(self) -> Sequence[Button]:
        user = self.subject
        offered = {
            "invite": (Invite, user.email and user.can_log_in),
            "unlock": (Unlock, lockout.locked_until(user)),
            "remove-factor": (RemoveFactor, user != self.user and factors.factor_of(user)),
        }
        actions = [
            Button(page.title, reverse(f"user-{name}", args=[user.pk]))
            for name, (page, applies) in offered.items()
            if applies and user in users_managed_by(self.user)
        ]
        back = reverse("admin:members_user_changelist" if self.user.is_staff else "users")
        return [*actions, Button(_("Back to the list"), back)]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        columns: list[str | Column] = [
            "email",
            "roles",
            Column(_("Last login"), lambda user: user.last_login),
            Column(_("Has a password"), User.has_usable_password),
            Column(_("Last link e-mailed"), _last_mail),
            Column(_("Second factor"), lambda user: factors.factor_of(user) is not None),
            Column(_("Locked out until"), lockout.locked_until),
        ]
        return super().get_context_data(
            subject=self.subject, record=self.subject, columns=resolve(User, columns)
        )


class _OnAccess(OneUserPage):
    def get_success_url(self) -> str:
        return reverse("user-access", args=[self.subject.pk])


class Invite(_OnAccess):
    title = submit = _("Invite by e-mail")
    intro = _("They get a link at which to choose a password. It works once, for 24 hours.")

    def perform(self, **data: Any) -> object:
        users.invite_user(user=self.subject, actor=self.user)
        return _unless_unsent(_("User invited"))


class InviteSeveral(BulkPage):
    roles = MANAGERS
    title = submit = _("Invite the chosen users")
    intro = Invite.intro
    done: object = _("Users invited: %(count)s.")
    columns = ("username", "name", "member", "email")

    def rows(self) -> QuerySet[User]:
        return users_managed_by(self.user)

    def get_success_url(self) -> str:
        return reverse("admin:members_user_changelist" if self.user.is_staff else "users")

    def perform(self, **data: Any) -> object:
        if warning := users.unsent_warning():
            messages.warning(self.request, warning)
            self.done = ""
        return super().perform(**data)

    def act_on(self, row: User, **data: Any) -> None:
        users.invite_user(user=row, actor=self.user)


class Unlock(_OnAccess):
    title = submit = _("Lift the lock-out")
    form_class = ReasonForm

    def perform(self, **data: Any) -> object:
        lockout.unlock(user=self.subject, actor=self.user, **data)
        return _("Lock-out lifted")


class RemoveFactor(_OnAccess):
    title = submit = _("Remove the second factor")
    intro = _("Make sure that it is really they who ask. This also ends their sessions.")
    form_class = ReasonForm
    danger = True

    def perform(self, **data: Any) -> object:
        factors.remove_factor(user=self.subject, actor=self.user, **data)
        return _("Second factor removed")
