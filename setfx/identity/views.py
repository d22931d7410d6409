from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.urls import reverse_lazy
from django.utils.translation import gettext_lazy as _

from setfx.core.letterhead import letterhead
from setfx.core.refusals import nothing_here
from setfx.identity import services
from setfx.identity.models import DETAILS, Identity
from setfx.web.actions import ActionPage
from setfx.web.forms import ReasonForm
from setfx.web.views import Page


class IdentityForm(ReasonForm):
    logo = forms.FileField(label=_("Logo (PNG or JPEG)"), required=False)
    has_logo = forms.BooleanField(label=_("Keep the present logo"), required=False)
    version = forms.IntegerField(widget=forms.HiddenInput, required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields = forms.fields_for_model(Identity, DETAILS) | self.fields
        if not self.initial.get("has_logo"):
            del self.fields["has_logo"]


class EditIdentity(ActionPage):
    roles = services.EDITORS
    title = _("Name and details")
    intro = _(
        "They show on every page, e-mail and PDF from now on. What is already published keeps the "
        "name that it went out under."
    )
    form_class = IdentityForm
    success_url = reverse_lazy("identity")

    def get_initial(self) -> dict[str, Any]:
        own, stored = letterhead(), Identity.objects.first()
        details = {name: getattr(own, name) if stored else "" for name in DETAILS}
        return details | {"has_logo": bool(own.logo), "version": stored.version if stored else 0}

    def perform(self, **data: Any) -> object:
        logo = data.pop("logo")
        services.set_identity(actor=self.user, logo=logo and logo.read(), **data)
        return _("The change is saved.")


class Logo(Page):
    roles = None

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if not (own := letterhead()).logo:
            raise nothing_here()
        return HttpResponse(own.read_logo(), content_type="image/png")

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        response = super().dispatch(request, *args, **kwargs)
        response["Cache-Control"] = "max-age=86400"  # its address names its hash
        return response
