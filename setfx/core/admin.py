"""The base of every admin page.

The admin itself only reads. Each change is an `ActionPage` that calls a service, so none of the
admin's own ways round a rule exist: bulk deletes, inlines, editable lists, reverting history.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from django.contrib.admin.options import IncorrectLookupParameters
from django.contrib.admin.utils import unquote
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.urls import URLPattern, path, reverse
from django.utils.html import format_html
from django.utils.text import capfirst, slugify
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from unfold.admin import ModelAdmin

from setfx.core import downloads, errors
from setfx.core.paging import PAGE_SIZE
from setfx.core.refusals import BadInput
from setfx.core.roles import SUPERVISORS, Roles, user_of
from setfx.core.search import search
from setfx.core.tables import Button, Column, Columns, Table, resolve
from setfx.core.templatetags.setfx import draw
from setfx.core.views import Page, empty_text


class ReadingAdmin(ModelAdmin):
    roles: Roles = SUPERVISORS
    columns: Columns = ()
    more_columns: Columns = ()
    """Shown on a record's page and in exports, but not in the list."""
    intro: object = ""
    empty: object = ""
    list_pages: Mapping[str, type[Page]] = {}
    """Pages offered above the list, by name."""
    record_pages: Mapping[str, type[Page]] = {}
    """Pages offered on one record, by name. Each gets its `pk`."""

    actions = None
    list_per_page = PAGE_SIZE
    show_full_result_count = False
    change_list_template = "core/admin_list.html"

    def offers(self, name: str, record: Any) -> bool:
        """Whether one of the `record_pages` makes sense for this record."""
        return True

    def record_tables(self, request: HttpRequest, record: Any) -> list[Table]:
        return []

    def on_look(self, request: HttpRequest, record: Any = None) -> None:
        """Called each time that somebody reads the list, an export or a record."""

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return request.user.is_authenticated and user_of(request).has_role(*self.roles)

    has_module_permission = has_view_permission

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    has_change_permission = has_delete_permission = has_add_permission

    def get_urls(self) -> list[URLPattern]:
        routes: dict[str, tuple[str, Callable[..., HttpResponseBase]]] = {
            "changelist": ("", self.changelist_view),
            "export": ("export.<slug:kind>", self.export_view),
            "change": ("<str:object_id>/change/", self.record_view),
            **{name: (f"{name}/", page.as_view()) for name, page in self.list_pages.items()},
            **{n: (f"<int:pk>/{n}/", page.as_view()) for n, page in self.record_pages.items()},
        }
        return [
            path(route, never_cache(login_required(view)), name=self._url_name(name))
            for name, (route, view) in routes.items()
        ]

    def get_list_display(self, request: HttpRequest) -> Sequence[Any]:
        return [_displayed(column) for column in resolve(self.model, self.columns)]

    def get_search_results(self, request: HttpRequest, queryset: Any, search_term: str) -> Any:
        return search(queryset, self.search_fields, search_term), False

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        self._admit(request)
        self.on_look(request)
        context = {
            "title": capfirst(self.opts.verbose_name_plural),
            "intro": self.intro,
            "empty": empty_text(request, self.empty),
            "buttons": self._buttons(request, self.list_pages),
        }
        return super().changelist_view(request, context)

    def export_view(self, request: HttpRequest, kind: str) -> HttpResponseBase:
        self._admit(request)
        try:
            rows = self.get_changelist_instance(request).queryset
        except IncorrectLookupParameters:
            raise BadInput("bad_filter", _("A filter is not valid.")) from None
        self.on_look(request)
        table = Table(self._all_columns(), rows.iterator(chunk_size=2000))
        return downloads.export(slugify(self.opts.verbose_name_plural), kind, table)

    def pages_offered(self, request: HttpRequest, record: Any) -> dict[str, Any]:
        return {n: page for n, page in self.record_pages.items() if self.offers(n, record)}

    def record_view(self, request: HttpRequest, object_id: str) -> HttpResponse:
        self._admit(request)
        record = self.get_object(request, unquote(object_id))
        if record is None:
            raise errors.nothing_here()
        self.on_look(request, record)
        pages = self.pages_offered(request, record)
        back = Button(_("Back to the list"), reverse(f"admin:{self._url_name('changelist')}"))
        context = {
            "title": f"{capfirst(self.opts.verbose_name)}: {record}",
            "buttons": [*self._buttons(request, pages, record.pk), back],
            "record": record,
            "columns": self._all_columns(),
            "tables": self.record_tables(request, record),
        }
        return render(request, "core/record.html", context)

    def _admit(self, request: HttpRequest) -> None:
        if request.method not in {"GET", "HEAD"} or not self.has_view_permission(request):
            raise errors.wrong_role()

    def _all_columns(self) -> list[Column]:
        return resolve(self.model, [*self.columns, *self.more_columns])

    def _url_name(self, name: str) -> str:
        return f"{self.opts.app_label}_{self.opts.model_name}_{name}"

    def _buttons(
        self, request: HttpRequest, pages: Mapping[str, type[Page]], *pk: object
    ) -> list[Button]:
        return [
            Button(
                page.title,
                reverse(f"admin:{self._url_name(name)}", args=pk),
                "danger" if getattr(page, "danger", False) else "primary",
            )
            for name, page in pages.items()
            if user_of(request).has_role(*page.roles or ())
        ]


def _displayed(column: Column) -> Callable[[Any], str]:
    def display(row: Any) -> str:
        drawn = draw(column.read(row))
        return format_html('<span class="number">{}</span>', drawn) if column.numeric else drawn

    display.__name__ = "number" if column.numeric else "text"
    vars(display).update(short_description=column.label, admin_order_field=column.order_by)
    return display
