"""The kinds of page: one that shows, two that list and two that act."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any
from uuid import uuid4

from django.contrib import messages
from django.contrib.auth.views import redirect_to_login
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.utils.cache import add_never_cache_headers
from django.utils.text import slugify
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _
from django.views.generic import TemplateView
from django.views.generic.edit import FormMixin

from setfx.core import downloads, errors
from setfx.core.display import show
from setfx.core.filters import filters_on
from setfx.core.forms import Form, Questioned
from setfx.core.paging import page_of
from setfx.core.refusals import Forbidden, NotFound, Refusal
from setfx.core.roles import Roles, user_of
from setfx.core.search import Fields, search
from setfx.core.tables import Button, Column, Columns, Table, resolve
from setfx.core.words import fold

if TYPE_CHECKING:
    from setfx.members.models import User


def drawn_for(request: HttpRequest) -> str:
    """Another tab can change either. A page sends this back with each request that it makes."""
    return f"{request.user.pk or 0}.{get_language()}"


class Page(TemplateView):
    roles: Roles | None = ()
    """Who may open it. `None` means anyone, with no login."""
    title: object = ""
    intro: object = ""
    live_template: str | None = None
    """The part that the page fetches again every few seconds."""
    shows_quotes = False
    """Whether it may show who quoted for the curve, so that a look by staff is logged."""

    @property
    def user(self) -> "User":
        return user_of(self.request)

    @property
    def is_refresh(self) -> bool:
        return "HX-Request" in self.request.headers

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if request.headers.get("X-Drawn-For", "") not in {"", drawn_for(request)}:
            return HttpResponse(headers={"HX-Refresh": "true"})
        if self.roles is not None:
            if not request.user.is_authenticated:
                if self.is_refresh:
                    return HttpResponse(headers={"HX-Refresh": "true"})
                return redirect_to_login(request.get_full_path())
            if not self.user.has_role(*self.roles):
                raise errors.wrong_role()
        response = super().dispatch(request, *args, **kwargs)
        add_never_cache_headers(response)
        return response

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return self.render_to_response(self.get_context_data())

    def http_method_not_allowed(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        raise Forbidden("wrong_method", _("That can't be done at this address."))

    def get_template_names(self) -> list[str]:
        if self.live_template and self.is_refresh:
            return [self.live_template]
        return super().get_template_names()

    def buttons(self) -> Sequence[Button]:
        return ()

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        page = {"title": self.title, "intro": self.intro, "buttons": self.buttons()}
        return super().get_context_data(**page | kwargs)


class ListPage(Page):
    """A list that can be searched, filtered and exported."""

    template_name = "core/list.html"
    columns: Columns = ()
    more_columns: Columns = ()
    """In exports only."""
    search_fields: Fields = ()
    search_hint: object = ""
    filter_fields: Sequence[str] = ()
    filterset: Any = None
    """In place of `filter_fields`, for anything but a choice of values, or a range of dates."""
    empty: object = ""

    def rows(self) -> QuerySet[Any]:
        raise NotImplementedError

    def row_buttons(self, row: Any) -> Sequence[Button]:
        return ()

    def search(self, rows: QuerySet[Any], text: str) -> QuerySet[Any]:
        return search(rows, self.search_fields, text)

    def on_show(self, rows: QuerySet[Any]) -> None:
        """Called with the rows of a page or of an export, before they go out."""

    def prepare(self, rows: Iterable[Any]) -> Iterable[Any]:
        """What the columns read, from the rows of a page or of an export."""
        return rows

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        rows = self.rows()
        filterset = self.filterset or filters_on(rows.model, self.filter_fields)
        filters = filterset(request.GET, rows)
        for field in filters.form.fields.values():
            if hasattr(field.widget, "choices"):
                (unset, _label), *choices = field.widget.choices
                field.widget.choices = [(unset, _("All")), *choices]
        rows = self.search(
            filters.qs if filters.is_valid() else rows.none(), request.GET.get("q", "")
        )
        columns = resolve(rows.model, self.columns)
        if kind := request.GET.get("export"):
            self.on_show(rows)
            columns += resolve(rows.model, self.more_columns)
            everything = Table(columns, self.prepare(rows.iterator(chunk_size=2000)))
            return downloads.export(slugify(str(self.title)), kind, everything, self.title)
        page = page_of(rows, request.GET.get("page", ""))
        self.on_show(rows.model._base_manager.filter(pk__in=[row.pk for row in page.rows]))
        shown, empty = list(self.prepare(page.rows)), empty_text(request, self.empty)
        table = Table(columns, shown, empty, buttons=self.row_buttons)
        context = self.get_context_data(table=table, page=page, filters=filters.form)
        return self.render_to_response(context)


class ComputedListPage(Page):
    """A short list that is worked out, and not read from one table. The search is on its text."""

    template_name = "core/list.html"
    columns: Sequence[Column] = ()
    empty: object = ""

    def items(self) -> Iterable[Any]:
        raise NotImplementedError

    def row_buttons(self, row: Any) -> Sequence[Button]:
        return ()

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        def text(row: Any) -> str:
            return fold(" ".join(show(c.read(row)) for c in self.columns if not c.numeric))

        words = fold(request.GET.get("q", "")).split()
        rows = [row for row in self.items() if all(word in text(row) for word in words)]
        table = Table(self.columns, rows, empty_text(request, self.empty), buttons=self.row_buttons)
        if kind := request.GET.get("export"):
            return downloads.export(slugify(str(self.title)), kind, table, self.title)
        return self.render_to_response(self.get_context_data(table=table))


class ActionPage(FormMixin, Page):
    """A form that makes one call to a service. A refusal comes back with the form as it was."""

    template_name = "core/action.html"
    form_class: type[Form] = Form
    form: Any
    """The valid form, while `perform` runs."""
    submit: object = _("Save")
    danger = False

    @property
    def subject(self) -> Any:
        """The record that the page acts on, named in its heading."""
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


def empty_text(request: HttpRequest, when_unfiltered: object) -> object:
    if any(request.GET.values()):
        return _("Nothing matches this search and these filters.")
    return when_unfiltered
