"""The only way in by password: the password, then the second factor, and only then a session."""

from functools import cached_property
from typing import Any

import pyotp
import segno
from django import forms
from django.contrib.auth import login
from django.contrib.auth.hashers import make_password
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse, reverse_lazy
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext_lazy as _

from setfx.access import factors, lockout
from setfx.access.backend import Sessions
from setfx.audit import services as audit
from setfx.core import clock
from setfx.core.letterhead import letterhead
from setfx.members.models import User
from setfx.web.actions import ActionPage
from setfx.web.forms import Form

_HALFWAY, _SECRET = "halfway", "new_secret"
_PATIENCE = 600
"""Seconds between the password and the code."""


def _log_in(request: HttpRequest, user: User) -> None:
    """Start the user's session.

    As the session will read the user, so that the login's event names who holds the password.
    """
    login(request, Sessions().get_user(user.pk))


class PasswordField(forms.CharField):
    def __init__(self, **kwargs: Any) -> None:
        widget = forms.PasswordInput({"autocomplete": "current-password"})
        super().__init__(strip=False, max_length=200, widget=widget, **kwargs)


class CodeField(forms.CharField):
    def __init__(self, **kwargs: Any) -> None:
        widget = forms.TextInput({"autocomplete": "one-time-code", "autofocus": True})
        super().__init__(max_length=40, widget=widget, **kwargs)


class LoginForm(Form):
    username = forms.CharField(
        label=_("Username"),
        max_length=60,
        widget=forms.TextInput({"autocomplete": "username", "autofocus": True}),
    )
    password = PasswordField(label=_("Password"))


class LogIn(ActionPage):
    minds_changes = False
    roles = None
    template_name = "access/login.html"
    title = submit = _("Log in")
    form_class = LoginForm

    def perform(self, **data: Any) -> object:
        user = User.objects.filter(username=data["username"].lower()).first()
        if user is None:
            make_password(data["password"])  # to take as long as a real one
            # The name is not kept: it is often a password, typed in the wrong box.
            audit.record("login.failed", actor=None, code="unknown")
        if not (
            user
            and lockout.attempt(
                user, lambda: user.check_password(data["password"]) and user.can_log_in
            )
        ):
            raise lockout.wrong(_("The username or password is wrong, or the account is locked."))
        asked = self.request.POST.get("next") or self.request.GET.get("next", "")
        is_ours = url_has_allowed_host_and_scheme(asked, {self.request.get_host()})
        onward = asked if is_ours else reverse("home")
        has_factor = factors.factor_of(user) is not None
        if not (has_factor or factors.is_required(user)):
            _log_in(self.request, user)
            return redirect(onward)
        self.request.session.flush()
        self.request.session[_HALFWAY] = [
            user.pk,
            user.get_session_auth_hash(),
            clock.real_seconds(),
            onward,
        ]
        return redirect("login-code" if has_factor else "login-enrol")


class _Halfway(ActionPage):
    """For somebody who has given the right password, and is not logged in yet."""

    minds_changes = False
    roles = None
    success_url = reverse_lazy("login")
    person: User
    onward: str

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        pk, proof, since, self.onward = request.session.get(_HALFWAY, [0, "", 0, ""])
        user = (
            User.objects.filter(pk=pk).first() if clock.real_seconds() - since < _PATIENCE else None
        )
        if not (user and user.can_log_in and user.get_session_auth_hash() == proof):
            return redirect("second-factor" if request.user.is_authenticated else "login")
        self.person = user
        return super().dispatch(request, *args, **kwargs)

    def let_in(self) -> None:
        del self.request.session[_HALFWAY]
        _log_in(self.request, self.person)


class CodeForm(Form):
    code = CodeField(label=_("Code"), help_text=_("From your app, or one of your recovery codes."))


class GiveCode(_Halfway):
    title = _("Second factor")
    submit = _("Log in")
    form_class = CodeForm

    def perform(self, **data: Any) -> object:
        if not lockout.attempt(self.person, lambda: factors.spend_code(self.person, data["code"])):
            raise lockout.wrong(
                _("The code is wrong or already used, or the account is locked."), "code"
            )
        self.let_in()
        return redirect(self.onward)


class EnrolForm(Form):
    code = CodeField(label=_("The code that the app shows"))


class Enrolling(ActionPage):
    minds_changes = False
    template_name = "access/enrol.html"
    title = _("Set up a second factor")
    submit = _("Confirm")
    form_class: type[Form] = EnrolForm
    person: User

    @cached_property
    def secret(self) -> str:
        return self.request.session.setdefault(_SECRET, pyotp.random_base32())

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        host = self.request.get_host().partition(":")[0]
        issuer = f"{letterhead().short_name} {host}".replace(":", "")
        address = pyotp.TOTP(self.secret).provisioning_uri(self.person.username, issuer_name=issuer)
        return super().get_context_data(
            qr=segno.make(address).svg_data_uri(omitsize=True), **kwargs
        )

    def show_codes(self, codes: list[str], onward: str) -> HttpResponse:
        self.request.session.pop(_SECRET, None)
        context = {"title": _("Recovery codes"), "codes": codes, "onward": onward}
        return render(self.request, "access/codes.html", context)


class EnrolFirst(_Halfway, Enrolling):
    intro = _("The venue's staff need one to log in.")

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return redirect("login-code") if factors.factor_of(self.person) else super().get(request)

    def perform(self, **data: Any) -> object:
        codes = factors.enrol(actor=self.person, secret=self.secret, code=data["code"])
        self.let_in()
        return self.show_codes(codes, self.onward)
