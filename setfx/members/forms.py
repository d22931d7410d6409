from typing import Any

from django import forms
from django.contrib.auth.password_validation import password_validators_help_texts
from django.utils.translation import gettext_lazy as _

from setfx.core.display import show
from setfx.core.roles import Role
from setfx.fx.nits import doubt_about
from setfx.members.models import Member, Module, User
from setfx.members.selectors import stored_nits
from setfx.members.services.users import KEY_DAYS
from setfx.web.forms import EditForm, Form, LineField, ReasonField, ReasonForm


class MemberField(forms.ModelChoiceField):
    def __init__(self, *, even_inactive: bool = False, **kwargs: Any) -> None:
        members = Member.objects.all() if even_inactive else Member.objects.filter(is_active=True)
        super().__init__(members, to_field_name="code", **kwargs)

    def label_from_instance(self, obj: Any) -> str:
        return obj.title


class PasswordField(forms.CharField):
    def __init__(self, **kwargs: Any) -> None:
        widget = forms.PasswordInput({"autocomplete": "new-password"})
        super().__init__(strip=False, max_length=200, widget=widget, **kwargs)

    def get_bound_field(self, form: forms.BaseForm, field_name: str) -> forms.BoundField:
        self.help_text = " ".join(map(str, password_validators_help_texts()))
        return super().get_bound_field(form, field_name)


class _MemberDetails(Form):
    name = LineField(label=_("Legal name"), max_length=120)
    nit = forms.CharField(label=_("NIT"), help_text=_("With its check digit: 999.000.001-2."))
    kind = forms.ChoiceField(label=_("Kind"), choices=Member.Kind.choices)
    modules = forms.MultipleChoiceField(
        label=_("Modules"),
        choices=Module.choices,
        widget=forms.CheckboxSelectMultiple,
        required=False,
    )

    def clean_nit(self) -> str:
        if doubt := doubt_about(self.cleaned_data["nit"], stored_nits()):
            raise forms.ValidationError(show(doubt))
        return self.cleaned_data["nit"]


class NewMemberForm(_MemberDetails):
    code = forms.CharField(
        label=_("Code"), max_length=4, help_text=_("Four letters. It can't be changed later.")
    )
    reason = ReasonField(required=False)
    field_order = ["code"]


class EditMemberForm(EditForm, _MemberDetails):
    pass


class _UserDetails(Form):
    name = LineField(label=_("Name"), max_length=120, required=False)
    email = forms.EmailField(label=_("E-mail"), required=False)
    roles = forms.MultipleChoiceField(label=_("Roles"), widget=forms.CheckboxSelectMultiple)

    def __init__(self, *args: Any, roles: list[Role], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field: Any = self.fields["roles"]
        field.choices = [(role.value, role.label) for role in roles]


class NewUserForm(_UserDetails):
    member = MemberField(label=_("Member"))
    username = forms.CharField(label=_("Username"), max_length=60)
    invite = forms.BooleanField(label=_("E-mail them a link to choose a password"), required=False)
    password = PasswordField(label=_("Or give one now (none, for a program)"), required=False)
    reason = ReasonField(required=False)
    field_order = ["member", "username"]


class EditUserForm(EditForm, _UserDetails):
    pass


class SetPasswordForm(ReasonForm):
    password = PasswordField(label=_("New password"))


class NewKeyForm(Form):
    user = forms.ModelChoiceField(
        User.objects.none(),
        label=_("User"),
        to_field_name="username",
    )
    name = LineField(label=_("Purpose"), max_length=80)
    roles = forms.MultipleChoiceField(
        label=_("Roles"),
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text=_("Tick none for all that the user has now."),
    )
    is_read_only = forms.BooleanField(label=_("Read only"), required=False)
    days = forms.IntegerField(label=_("Days until it expires"), initial=KEY_DAYS)
