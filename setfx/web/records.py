"""The web admin's pages for each kind of record: a list, and a page for each row.

They only read. Each change is an `ActionPage` that calls a service. They are our own views, and
not Django's admin, whose bulk deletes, inlines and editable lists would be ways round the rules.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, ClassVar

from django.db.models import Model, QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from django.urls import URLPattern, path, reverse
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from setfx.core.roles import OPERATORS, SUPERVISORS, Roles, user_of
from setfx.core.search import Fields
from setfx.core.tables import Button, Column, Columns, Link, Table, resolve
from setfx.web.views import ListPage, Page

REGISTRY: dict[type[Model], "RecordPages"] = {}


class RecordPages:
    """A subclass that names a `model` gets its pages, under `/admin/APP/MODEL/`."""

    model: ClassVar[Any] = None
    related: Sequence[str] = ()
    """The related records that the columns read, to be fetched with the rows."""
    roles: Roles = SUPERVISORS
    columns: Columns = ()
    """The first is the link to a record's page."""
    more_columns: Columns = ()
    """Shown on a record's page and in exports, but not in the list."""
    search_fields: Fields = ()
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
        """Register it. An attribute that nothing would read, such as a misspelt one, is refused."""
        own = {name for name in vars(cls) if not name.startswith("_")}
        if unknown := sorted(own - set(dir(RecordPages))):
            raise TypeError(f"{cls.__name__} sets {unknown}, which RecordPages doesn't use.")
        if "model" in own:
            REGISTRY[cls.model] = cls()

    def rows(self, request: HttpRequest) -> QuerySet[Any]:
        rows = self.model._default_manager.all()
        return rows.select_related(*self.related) if self.related else rows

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

    def urls(self) -> list[URLPattern]:
        same = ["roles", "more_columns", "intro", "empty", "bulk_page"]
        same += ["search_fields", "search_hint", "filter_fields", "filterset"]
        listing = _List.as_view(pages=self, **{name: getattr(self, name) for name in same})
        routes: dict[str, tuple[str, Callable[..., Any]]] = {
            "changelist": ("", listing),
            "change": ("<int:pk>/change/", _Record.as_view(pages=self, roles=self.roles)),
            **{name: (f"{name}/", page.as_view()) for name, page in self.list_pages.items()},
            **{n: (f"<int:pk>/{n}/", page.as_view()) for n, page in self.record_pages.items()},
        }
        folder = self.model._meta.label_lower.replace(".", "/")
        return [
            path(f"{folder}/{route}", view, name=self.page(name))
            for name, (route, view) in routes.items()
        ]

    def page(self, name: str) -> str:
        return f"{self.model._meta.app_label}_{self.model._meta.model_name}_{name}"

    def address(self, name: str, *pk: object) -> str:
        return reverse(f"admin:{self.page(name)}", args=pk)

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
    pages: Any = None

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        pages = self.pages
        pages.on_look(request)
        self.title, self.columns = (
            capfirst(pages.model._meta.verbose_name_plural),
            pages.linked_columns(),
        )
        return super().get(request)

    def rows(self) -> QuerySet[Any]:
        return self.pages.rows(self.request)

    def on_show(self, rows: QuerySet[Any]) -> None:
        self.pages.on_show(self.request, rows)

    def totals(self, rows: QuerySet[Any]) -> dict[object, object]:
        return self.pages.totals(rows)

    def buttons(self) -> Sequence[Button]:
        return self.pages.buttons(self.request, self.pages.list_pages)


class _Record(Page):
    pages: Any = None
    template_name = "web/record.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        pages, request = self.pages, self.request
        record = get_object_or_404(pages.rows(request), pk=self.kwargs["pk"])
        pages.on_look(request, record)
        pages.on_show(request, pages.model.objects.filter(pk=record.pk))
        actions = pages.buttons(request, pages.pages_offered(request, record), record.pk)
        actions += pages.operator_links(record) if self.user.has_role(*OPERATORS) else []
        actions += pages.record_links(record)
        return super().get_context_data(
            title=f"{capfirst(pages.model._meta.verbose_name)}: {record}",
            buttons=[*actions, Button(_("Back to the list"), pages.address("changelist"))],
            record=record,
            columns=resolve(pages.model, [*pages.columns, *pages.more_columns]),
            tables=pages.record_tables(request, record),
        )
