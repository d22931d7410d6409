from typing import Any

from django import forms
from django.contrib.auth import login
from django.http import HttpRequest
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse_lazy
from django.utils.translation import gettext_lazy as _

from setfx.core.display import show
from setfx.core.models import is_demo, is_practice_copy
from setfx.core.refusals import Forbidden, nothing_here
from setfx.core.roles import OPERATORS
from setfx.demo import cast, letters, travel
from setfx.members.models import User
from setfx.web.actions import ActionPage
from setfx.web.forms import Form


class _DemoPage(ActionPage):
    http_method_names = ["post"]
    success_url = reverse_lazy("home")
    is_for_practice_too = False

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        if not (is_demo() or (self.is_for_practice_too and is_practice_copy())):
            raise nothing_here()
        return super().dispatch(request, *args, **kwargs)


class RoleForm(Form):
    role = forms.ChoiceField(
        label=_("User"), choices=[(u.username, u.username) for u in cast.LOGINS]
    )


class EnterAs(_DemoPage):
    roles = None
    title = submit = _("Log in")
    form_class = RoleForm

    def perform(self, **data: Any) -> object:
        user = get_object_or_404(User, username=data["role"])
        if not user.can_log_in:
            raise Forbidden("inactive_user", _("This user is inactive."))
        login(self.request, user)
        return redirect("home")


class MailForm(Form):
    kind = forms.ChoiceField(choices=[(kind, kind) for kind in letters.KINDS])


class SendMail(_DemoPage):
    roles = OPERATORS
    title = submit = _("Send")
    form_class = MailForm

    def perform(self, **data: Any) -> object:
        return redirect(letters.send(data["kind"]))


class ClockForm(Form):
    to = forms.DateTimeField(label=_("Time"))


class MoveClock(_DemoPage):
    roles = OPERATORS
    title = submit = _("Move the clock")
    is_for_practice_too = True
    form_class = ClockForm

    def perform(self, **data: Any) -> object:
        travel.advance(to=data["to"], actor=self.user)
        return _("The clock reads %(now)s.") % {"now": show(data["to"])}
