"""The operators' pages for members."""

from functools import cached_property
from typing import Any

from django.forms.models import model_to_dict
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from setfx.core.roles import OPERATORS
from setfx.fx.nits import written
from setfx.members import forms
from setfx.members.models import Member
from setfx.members.services import members as services
from setfx.web.actions import ActionPage
from setfx.web.forms import Form, ReasonForm


class AddMember(ActionPage):
    roles = OPERATORS
    title = _("Add a member")
    form_class = forms.NewMemberForm

    def get_success_url(self) -> str:
        return reverse("admin:members_member_changelist")

    def perform(self, **data: Any) -> str:
        member = services.create_member(actor=self.user, **data)
        return _("%(code)s is now a member. Next, add its users.") % {"code": member.code}


class _MemberAction(ActionPage):
    roles = OPERATORS
    form_class: type[Form] = ReasonForm

    @cached_property
    def subject(self) -> Member:
        return get_object_or_404(Member, pk=self.kwargs["pk"])

    def get_success_url(self) -> str:
        return reverse("admin:members_member_change", args=[self.subject.pk])


class EditMember(_MemberAction):
    title = _("Edit")
    intro = _("Taking a module away cancels the member's orders or quotes in it.")
    form_class = forms.EditMemberForm

    def get_initial(self) -> dict[str, Any]:
        member = self.subject
        return model_to_dict(member) | {"version": member.version, "nit": written(member.nit)}

    def perform(self, **data: Any) -> object:
        services.change_member(member=self.subject, actor=self.user, **data)
        return _("The change is saved.")


class SuspendMember(_MemberAction):
    minds_changes = False
    title = submit = _("Suspend")
    intro = _("This cancels the member's orders and standing quotes, and refuses new ones at once.")
    danger = True

    def perform(self, **data: Any) -> object:
        services.set_suspended(member=self.subject, suspended=True, actor=self.user, **data)
        return _("The member is suspended.")


class ReinstateMember(_MemberAction):
    title = submit = _("Reinstate")
    intro = _("The member can trade and quote again. Its cancelled orders don't come back.")

    def perform(self, **data: Any) -> object:
        services.set_suspended(member=self.subject, suspended=False, actor=self.user, **data)
        return _("The member is reinstated.")
