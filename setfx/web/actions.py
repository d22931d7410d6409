"""The kinds of page that act: each is a form that calls a service."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.utils import translation
from django.utils.translation import gettext_lazy as _
from django.views.generic.edit import FormMixin

from setfx.core.display import on_page
from setfx.core.refusals import Fault, NotFound, Refusal
from setfx.core.tables import Columns, Table, resolve
from setfx.core.words import Message
from setfx.web import errors
from setfx.web.forms import Form, Questioned
from setfx.web.once import once
from setfx.web.shown import Shown, changes_since
from setfx.web.views import Page


class ActionPage(FormMixin, Page):
    """A form that makes one call to a service. A refusal comes back with the form as it was.

    Sent twice, it acts once. If what it showed has changed since, it says how, and asks again.
    """

    template_name = "web/action.html"
    form_class: type[Form] = Form
    form: Any
    """The valid form, while `perform` runs."""
    submit: object = _("Save")
    danger = False
    minds_changes = True
    """False where the act is the same whatever has changed, or must never wait, as a stop."""

    @property
    def subject(self) -> Any:
        """Give the record that the page acts on, named in its heading."""
        return None

    def facts(self) -> Mapping[object, object]:
        """Give, by label, what else the act depends on than its subject and its form's start."""
        return {}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        shown = self.minds_changes and (lambda: self._shown().signed())
        return super().get_context_data(**{"subject": self.subject, "shown": shown, **kwargs})

    def perform(self, **data: Any) -> object:
        """Call the service. Return what its result says happened, or a whole response."""
        raise NotImplementedError

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        return once(request, self._act, self.where_a_second_send_leads)

    def where_a_second_send_leads(self, response: HttpResponseBase) -> str | None:
        """Give nothing if the form can be sent again, as after a refusal or a preview."""
        return response.get("Location")

    def _act(self) -> HttpResponseBase:
        form = self.form = self.get_form()
        status = 400
        try:
            self._require_as_shown(form)
            if form.is_valid():
                return self._answer(self.perform(**form.cleaned_data))
        except NotFound:
            raise
        except Questioned:
            status = 409
        except Refusal as refusal:
            form.refuse(refusal)
            status = 409 if self.is_refresh else refusal.status  # which htmx swaps in
        return self.render_to_response(self.get_context_data(form=form), status=status)

    def _answer(self, outcome: object) -> HttpResponseBase:
        if isinstance(outcome, HttpResponseBase):
            return outcome
        level = messages.WARNING if isinstance(outcome, Caveat) else messages.SUCCESS
        messages.add_message(self.request, level, str(outcome))
        return redirect(self.get_success_url())

    def _shown(self) -> Shown:
        return Shown.of(self.subject, self.get_form(), self.facts())

    def _require_as_shown(self, form: Form) -> None:
        if not (self.minds_changes and (signed := self.request.POST.get("shown"))):
            return
        then = Shown.read(signed)
        with translation.override(then.language):
            now = self._shown()
            changes = list(then.differences(now, form))
        if not changes and then.version == now.version:
            return
        if not changes and self.user.is_staff and then.version is not None:
            changes = changes_since(self.subject, then.version)
        then.catch_up(form)
        raise changed_since_shown(changes)


class Caveat(str):
    """What `perform` says when the outcome is not all that was asked for, or is not known yet."""

    __slots__ = ()


def changed_since_shown(changes: Sequence[str]) -> Refusal:
    problem = _(
        "This has changed since you opened the page, so nothing was done. "
        "Check it, and send it again if you still mean it."
    )
    faults = [Fault("changed", Message("%(change)s", change=change)) for change in changes]
    return Refusal("stale_form", problem, faults=faults)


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

    def where_a_second_send_leads(self, response: HttpResponseBase) -> str | None:
        return self.get_success_url() if response.status_code == 200 else None
