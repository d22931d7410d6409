from functools import cached_property
from typing import Any

from django import forms
from django.forms.models import model_to_dict
from django.shortcuts import get_object_or_404
from django.urls import reverse_lazy
from django.utils.translation import gettext_lazy as _

from curves.models import Subscriber
from curves.services.subscribers import save_subscriber
from setfx.core.roles import OPERATORS
from setfx.web.actions import ActionPage
from setfx.web.forms import EditForm, Form, LineField


class SubscriberForm(Form):
    name = LineField(label=_("Name"), max_length=120)
    email = forms.EmailField(label=_("E-mail"), max_length=254)
    wants_preliminary = forms.BooleanField(
        label=_("Send the preliminary curve too"), required=False
    )


class EditSubscriberForm(EditForm, SubscriberForm):
    pass


class AddSubscriber(ActionPage):
    roles = OPERATORS
    title = _("Add a subscriber")
    form_class: type[Form] = SubscriberForm
    success_url = reverse_lazy("admin:curves_subscriber_changelist")

    def perform(self, **data: Any) -> object:
        save_subscriber(subscriber=self.subject, actor=self.user, **data)
        return _("The change is saved.")


class EditSubscriber(AddSubscriber):
    title = _("Edit")
    form_class = EditSubscriberForm

    @cached_property
    def subject(self) -> Subscriber:
        return get_object_or_404(Subscriber, pk=self.kwargs["pk"])

    def get_initial(self) -> dict[str, Any]:
        return model_to_dict(self.subject) | {"version": self.subject.version}
