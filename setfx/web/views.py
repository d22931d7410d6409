"""The kinds of page: one that shows, and two that list. Those that act are in `actions`."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from django.contrib.auth.views import redirect_to_login
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.urls import resolve as resolve_url
from django.urls import reverse
from django.utils.cache import add_never_cache_headers
from django.utils.text import slugify
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _
from django.views.generic import TemplateView

from setfx.core.display import on_page, show
from setfx.core.refusals import Forbidden, wrong_role
from setfx.core.roles import Roles, user_of
from setfx.core.search import Fields, search
from setfx.core.tables import Button, Column, Columns, Sort, Table, resolve
from setfx.core.words import fold
from setfx.web import downloads, sorting
from setfx.web.filters import filters_on, rows_found
from setfx.web.paging import page_of

if TYPE_CHECKING:
    from setfx.members.models import User


def drawn_for(request: HttpRequest) -> str:
    """Name the user and the language that a page is drawn for.

    Another tab can change either. A page sends this back with each request that it makes.
    """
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
                raise wrong_role()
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


class _Listing(Page):
    template_name = "web/list.html"
    empty: object = ""
    bulk_page = ""
    """The name of the route of a `BulkPage` that acts on the rows chosen here."""

    def row_buttons(self, row: Any) -> Sequence[Button]:
        return ()

    def key_of(self, row: Any) -> int | None:
        """Name a row for the `bulk_page`, if it can be chosen."""
        return row.pk

    def table_of(self, columns: Sequence[Column], rows: list[Any], sort: Sort) -> Table:
        empty, key = empty_text(self.request, self.empty), self.key_of if self.bulk else None
        return Table(columns, rows, empty, buttons=self.row_buttons, sort=sort, key=key)

    @cached_property
    def bulk(self) -> Button | None:
        if not self.bulk_page:
            return None
        url = reverse(self.bulk_page, kwargs=self.kwargs)
        page: Any = resolve_url(url).func.view_class  # type: ignore[attr-defined]
        return Button(page.title, url) if self.user.has_role(*page.roles) else None


class ListPage(_Listing):
    """A list that can be searched, filtered, sorted and exported."""

    columns: Columns = ()
    more_columns: Columns = ()
    """In exports only."""
    search_fields: Fields = ()
    search_hint: object = ""
    filter_fields: Sequence[str] = ()
    filterset: Any = None
    """In place of `filter_fields`, for anything but a choice of values, or a range of dates."""

    def rows(self) -> QuerySet[Any]:
        raise NotImplementedError

    def totals(self, rows: QuerySet[Any]) -> dict[object, object]:
        """Sum up all the rows that were found, by label. They are few enough to count."""
        return {}

    @property
    def has_no_search(self) -> bool:
        return not self.search_fields and type(self).search is ListPage.search

    def search(self, rows: QuerySet[Any], text: str) -> QuerySet[Any]:
        return search(rows, self.search_fields, text)

    def more_tables(self) -> Sequence[Table]:
        """Give what follows the list, on its page and in its export."""
        return ()

    def on_show(self, rows: QuerySet[Any]) -> None:
        """Do what must come before the rows of a page or of an export go out."""

    def prepare(self, rows: Iterable[Any]) -> Iterable[Any]:
        """Turn the rows of a page or of an export into what the columns read."""
        return rows

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        rows = self.rows()
        filterset = self.filterset or filters_on(rows.model, self.filter_fields)
        filters = filterset(request.GET, rows)
        for field in filters.form.fields.values():
            if hasattr(field.widget, "choices"):
                (unset, _label), *choices = field.widget.choices
                field.widget.choices = [(unset, _("All")), *choices]
        rows = self.search(rows_found(filters), request.GET.get("q", ""))
        columns = resolve(rows.model, self.columns)
        sort = sorting.sort_asked(request.GET.get("sort", ""), columns)
        in_order = self._sorted(rows, columns[sort.column - 1], sort) if sort.column else rows
        if is_too_long := in_order is None:
            in_order, sort = rows, Sort()
        if kind := request.GET.get("export"):
            self.on_show(rows)
            columns += resolve(rows.model, self.more_columns)
            each = in_order if isinstance(in_order, list) else in_order.iterator(chunk_size=2000)
            everything = Table(columns, self.prepare(each))
            tables = [replace(everything, title=self.title), *self.more_tables()]
            sheets = [(str(table.title), downloads.cells(table)) for table in tables]
            return downloads.workbook(slugify(str(self.title)), kind, sheets)
        page = page_of(in_order, request.GET.get("page", ""))
        self.on_show(rows.model._base_manager.filter(pk__in=[row.pk for row in page.rows]))
        context = self.get_context_data(
            table=self.table_of(columns, list(self.prepare(page.rows)), sort),
            page=page,
            more_tables=self.more_tables(),
            filters=filters.form,
            is_too_long_to_sort=is_too_long,
            totals=lambda: self._summary(rows),
        )
        return self.render_to_response(context)

    def _sorted(self, rows: QuerySet[Any], column: Column, sort: Sort) -> Any:
        """Give the rows in order, or nothing if they are too many to be sorted by that column."""
        if (ordered := sorting.in_the_database(rows, column, sort)) is not None:
            return ordered
        if sorting.count_up_to(rows, sorting.MOST_COMPUTED) is None:
            return None
        found = list(rows)
        pairs = zip(found, self.prepare(found), strict=True)
        return [row for row, _shown in sorting.in_memory(pairs, lambda p: column.read(p[1]), sort)]

    def _summary(self, rows: QuerySet[Any]) -> list[tuple[object, object]]:
        """Count and total the rows, if a first date or a short table keeps that cheap."""
        is_cheap = self.request.GET.get("since") or sorting.is_small(rows)
        if not (count := is_cheap and sorting.count_up_to(rows, sorting.MOST_COUNTED)):
            return []
        return [(_("Rows"), count), *self.totals(rows).items()]


class ComputedListPage(_Listing):
    """A short list that is worked out, and not read from one table. The search is on its text."""

    columns: Sequence[Column] = ()

    def items(self) -> Iterable[Any]:
        raise NotImplementedError

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        def text(row: Any) -> str:
            values = [column.read(row) for column in columns if not column.numeric]
            return fold(" ".join([*map(show, values), *map(on_page, values)]))

        columns, words = self.columns, fold(request.GET.get("q", "")).split()
        rows = [row for row in self.items() if all(word in text(row) for word in words)]
        if (sort := sorting.sort_asked(request.GET.get("sort", ""), columns)).column:
            rows = sorting.in_memory(rows, columns[sort.column - 1].read, sort)
        table = self.table_of(columns, rows, sort)
        if kind := request.GET.get("export"):
            return downloads.export(slugify(str(self.title)), kind, table, self.title)
        return self.render_to_response(self.get_context_data(table=table))


def empty_text(request: HttpRequest, when_unfiltered: object) -> object:
    if any(value for name, value in request.GET.items() if name != "sort"):
        return _("Nothing matches this search and these filters.")
    return when_unfiltered
