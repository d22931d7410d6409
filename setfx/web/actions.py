"""The kinds of page that act: each is a form that calls a service."""

from functools import cached_property
from typing import Any
from uuid import uuid4

from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _
from django.views.generic.edit import FormMixin

from setfx.core.display import on_page
from setfx.core.refusals import NotFound, Refusal
from setfx.core.tables import Columns, Table, resolve
from setfx.web import errors
from setfx.web.forms import Form, Questioned
from setfx.web.views import Page


class ActionPage(FormMixin, Page):
    """A form that makes one call to a service. A refusal comes back with the form as it was."""

    template_name = "web/action.html"
    form_class: type[Form] = Form
    form: Any
    """The valid form, while `perform` runs."""
    submit: object = _("Save")
    danger = False

    @property
    def subject(self) -> Any:
        """Give the record that the page acts on, named in its heading."""
        return None

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**{"subject": self.subject, **kwargs})

    def perform(self, **data: Any) -> object:
        """Call the service. Return what to tell the person, or a whole response."""
        raise NotImplementedError

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        form = self.form = self.get_form()
        status = 400
        if form.is_valid():
            try:
                outcome = self.perform(**form.cleaned_data)
            except NotFound:
                raise
            except Questioned:
                status = 409
            except Refusal as refusal:
                form.refuse(refusal)
                status = 409 if self.is_refresh else refusal.status  # which htmx swaps in
            else:
                if isinstance(outcome, HttpResponseBase):
                    return outcome
                messages.success(request, str(outcome))
                return redirect(self.get_success_url())
        return self.render_to_response(self.get_context_data(form=form), status=status)


class BulkPage(ActionPage):
    """Does one thing to each of the rows chosen in a list. One that is refused stops no other."""

    columns: Columns = ()
    done: object = ""
    """What to say, with a `count`."""

    def rows(self) -> QuerySet[Any]:
        """Give all that this user could choose."""
        raise NotImplementedError

    def act_on(self, row: Any, **data: Any) -> object:
        raise NotImplementedError

    @cached_property
    def chosen(self) -> list[Any]:
        keys = self.request.GET.getlist("chosen")
        return list(self.rows().filter(pk__in=[k for k in keys if k.isdecimal() and len(k) < 19]))

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        empty = _("Nothing that is still waiting for this was chosen. Go back, and tick some rows.")
        table = Table(resolve(self.rows().model, self.columns), self.chosen, empty)
        return super().get_context_data(before_the_form=[table], **kwargs)

    def perform(self, **data: Any) -> object:
        count = 0
        for row in self.chosen:
            try:
                self.act_on(row, **data)
            except Refusal as refusal:
                errors.explain(refusal)  # which has it logged
                messages.error(self.request, f"{row}: {on_page(refusal.message)}")
            else:
                count += 1
        if count and self.done:
            messages.success(self.request, str(self.done) % {"count": count})
        return redirect(self.get_success_url())


class SecretPage(ActionPage):
    """It answers with a new secret, so it can't redirect. A reload must not make another."""

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(once=uuid4().hex, **kwargs)

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        once, spent = request.POST.get("once", "")[:32], request.session.get("spent_forms", [])
        if once and once in spent:
            text = _("This form was sent already, and its secret is shown only once.")
            messages.info(request, str(text))
            return redirect(self.get_success_url())
        request.session["spent_forms"] = [*spent[-19:], once]
        return super().post(request, *args, **kwargs)
