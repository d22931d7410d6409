"""The base of every admin page.

The admin itself only reads. Each change is an `ActionPage` that calls a service, so none of the
admin's own ways round a rule exist: bulk deletes, inlines, editable lists, reverting history.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, ClassVar

from django.contrib.admin import ModelAdmin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from django.urls import URLPattern, path, reverse
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from setfx.core.roles import OPERATORS, SUPERVISORS, Roles, user_of
from setfx.core.tables import Button, Column, Columns, Link, Table, resolve
from setfx.web.views import ListPage, Page

_HONOURED = {"get_queryset", "list_select_related", "ordering", "search_fields"}


class ReadingAdmin(ModelAdmin):
    roles: Roles = SUPERVISORS
    columns: Columns = ()
    """The first is the link to a record's page."""
    more_columns: Columns = ()
    """Shown on a record's page and in exports, but not in the list."""
    search_fields: ClassVar[Any] = ()
    search_hint: object = ""
    filter_fields: Sequence[str] = ()
    filterset: Any = None
    intro: object = ""
    empty: object = ""
    bulk_page = ""
    list_pages: Mapping[str, type[Page]] = {}
    """Pages offered above the list, by name."""
    record_pages: Mapping[str, type[Page]] = {}
    """Pages offered on one record, by name. Each gets its `pk`."""

    def __init_subclass__(cls) -> None:
        """Refuse the options of Django's own admin that these pages would silently ignore."""
        stock = {name for name in dir(ModelAdmin) if not name.startswith("_")} - _HONOURED
        if ignored := sorted(stock & vars(cls).keys()):
            raise TypeError(f"{cls.__name__} sets {ignored}, which a ReadingAdmin doesn't use.")

    def offers(self, name: str, record: Any) -> bool:
        """Say whether one of the `record_pages` makes sense for this record."""
        return True

    def pages_offered(self, request: HttpRequest, record: Any) -> dict[str, Any]:
        return {n: page for n, page in self.record_pages.items() if self.offers(n, record)}

    def record_links(self, record: Any) -> list[Button]:
        return []

    def operator_links(self, record: Any) -> list[Button]:
        """Give the actions on a record that are other apps' pages, and for operators alone."""
        return []

    def record_tables(self, request: HttpRequest, record: Any) -> list[Table]:
        return []

    def totals(self, rows: QuerySet[Any]) -> dict[object, object]:
        return {}

    def linked_columns(self) -> list[Column]:
        """Give the list's columns, with the first as a link to each record's page."""
        first, *rest = resolve(self.model, self.columns)
        link = replace(first, read=lambda r: Link(first.read(r), self.address("change", r.pk)))
        return [link, *rest]

    def on_look(self, request: HttpRequest, record: Any = None) -> None:
        """Do what must follow each time that somebody reads the list, an export or a record."""

    def on_show(self, request: HttpRequest, rows: QuerySet[Any]) -> None:
        """Do what must come before the rows of a page, an export or a record go out."""

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        """Deny Django's own admin views, such as autocomplete. Our pages go by `roles`."""
        return False

    def get_urls(self) -> list[URLPattern]:
        same = ["roles", "more_columns", "intro", "empty", "bulk_page"]
        same += ["search_fields", "search_hint", "filter_fields", "filterset"]
        listing = _List.as_view(admin=self, **{name: getattr(self, name) for name in same})
        routes: dict[str, tuple[str, Callable[..., Any]]] = {
            "changelist": ("", listing),
            "change": ("<int:pk>/change/", _Record.as_view(admin=self, roles=self.roles)),
            **{name: (f"{name}/", page.as_view()) for name, page in self.list_pages.items()},
            **{n: (f"<int:pk>/{n}/", page.as_view()) for n, page in self.record_pages.items()},
        }
        return [path(route, view, name=self.page(name)) for name, (route, view) in routes.items()]

    def page(self, name: str) -> str:
        return f"{self.opts.app_label}_{self.opts.model_name}_{name}"

    def address(self, name: str, *pk: object) -> str:
        return reverse(f"admin:{self.page(name)}", args=pk)

    def rows(self, request: HttpRequest) -> QuerySet[Any]:
        related: Any = self.list_select_related
        rows = self.get_queryset(request)
        return rows.select_related(*related) if related else rows

    def buttons(
        self, request: HttpRequest, pages: Mapping[str, type[Page]], *pk: object
    ) -> list[Button]:
        return [
            Button(
                page.title,
                self.address(name, *pk),
                "danger" if getattr(page, "danger", False) else "primary",
            )
            for name, page in pages.items()
            if user_of(request).has_role(*page.roles or ())
        ]


class _List(ListPage):
    admin: Any = None

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        admin = self.admin
        admin.on_look(request)
        self.title, self.columns = capfirst(admin.opts.verbose_name_plural), admin.linked_columns()
        return super().get(request)

    def rows(self) -> QuerySet[Any]:
        return self.admin.rows(self.request)

    def on_show(self, rows: QuerySet[Any]) -> None:
        self.admin.on_show(self.request, rows)

    def totals(self, rows: QuerySet[Any]) -> dict[object, object]:
        return self.admin.totals(rows)

    def buttons(self) -> Sequence[Button]:
        return self.admin.buttons(self.request, self.admin.list_pages)


class _Record(Page):
    admin: Any = None
    template_name = "web/record.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        admin, request = self.admin, self.request
        record = get_object_or_404(admin.rows(request), pk=self.kwargs["pk"])
        admin.on_look(request, record)
        admin.on_show(request, admin.model.objects.filter(pk=record.pk))
        actions = admin.buttons(request, admin.pages_offered(request, record), record.pk)
        actions += admin.operator_links(record) if self.user.has_role(*OPERATORS) else []
        actions += admin.record_links(record)
        return super().get_context_data(
            title=f"{capfirst(admin.opts.verbose_name)}: {record}",
            buttons=[*actions, Button(_("Back to the list"), admin.address("changelist"))],
            record=record,
            columns=resolve(admin.model, [*admin.columns, *admin.more_columns]),
            tables=admin.record_tables(request, record),
        )
