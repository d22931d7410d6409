"""The back office's pages: its messages and its flat files."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from matching.looks import look_at_trades
from matching.models import Trade
from matching.selectors.finding import by_code
from reports import feed
from reports.flat_file import services
from reports.models import FeedMessage, FlatFile, FlatFileFormat
from setfx.core import clock
from setfx.core.roles import SUPERVISORS, Role
from setfx.core.search import by_date
from setfx.core.tables import Button, Column, Link
from setfx.members.access import own_member
from setfx.members.models import Member
from setfx.web.actions import ActionPage
from setfx.web.downloads import download
from setfx.web.forms import Form
from setfx.web.views import ListPage, Page

BACK_OFFICE = (Role.BACKOFFICE,)


def flat_file_response(member: Member, on: date) -> HttpResponseBase:
    built = services.open_file(member, on)

    def chunks() -> Iterator[bytes]:
        with built.file:
            yield from iter(lambda: built.file.read(2**16), b"")

    response = download("TRANSMO1", chunks(), "application/octet-stream")
    response["X-Records"], response["X-SHA256"] = built.records, built.sha256
    response["X-Sealed"] = "true" if built.is_sealed else "false"
    return response


def hand_over(request: HttpRequest, member: Member, on: date) -> HttpResponseBase:
    """Answer with a member's flat file, which is a look if it holds a cross."""
    told = FeedMessage.objects.filter(member=member, date=on).values("event__trade")
    look_at_trades(request, Trade.objects.filter(pk__in=told))
    return flat_file_response(member, on)


class Messages(ListPage):
    roles = BACK_OFFICE
    title = _("Message feed")
    intro = _(
        "What your systems read from the API: each event of your trades, numbered without gaps."
    )
    empty = _("A message appears here for each event of your trades.")
    columns = (
        "seq",
        Column(_("Time"), lambda message: message.event.at),
        Column(
            _("Code"),
            lambda m: Link(m.event.trade.code, reverse("trade", args=[m.event.trade.code])),
        ),
        Column(_("Event"), lambda message: message.event.name),
        Column(_("Class"), lambda message: feed.CLASSES[message.event.kind], numeric=True),
        Column(
            _("Market"), lambda message: feed.MARKETS[message.event.trade.product], numeric=True
        ),
        Column(_("Flags"), lambda message: feed.CLEARED * message.event.cleared, numeric=True),
    )
    search_fields = (by_code("event__trade"), by_date("date"))
    search_hint = _("Code or date")

    def rows(self) -> QuerySet[FeedMessage]:
        return feed.messages_of(own_member(self.user)).reverse()

    def on_show(self, rows: QuerySet[FeedMessage]) -> None:
        look_at_trades(self.request, Trade.objects.filter(pk__in=rows.values("event__trade")))


class FlatFiles(ListPage):
    roles = BACK_OFFICE
    title = _("Flat files")
    intro = _(
        "Each day's TRANSMO1 is sealed with its hash once no trade of that day can be annulled."
    )
    empty = _("The first file is sealed at the end of your first business day.")
    columns = ("day", "records", "sealed_at", "sha256")
    search_fields = ("day__date", "sha256")

    def rows(self) -> QuerySet[FlatFile]:
        return (
            FlatFile.objects.filter(member=own_member(self.user))
            .select_related("day")
            .defer("gzipped")
        )

    def buttons(self) -> Sequence[Button]:
        today = Button(_("Today's, so far"), reverse("flat-file", args=[clock.today()]), "primary")
        return [Button(ChooseFormat.title, reverse("flat-file-format")), today]

    def row_buttons(self, row: FlatFile) -> Sequence[Button]:
        return [Button(DownloadSealed.title, reverse("flat-file", args=[row.day_id]))]


class DownloadOwn(Page):
    roles = BACK_OFFICE

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        return hand_over(request, own_member(self.user), kwargs["date"])


class DownloadSealed(Page):
    roles = SUPERVISORS
    title = _("Download")

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        sealed = get_object_or_404(FlatFile.objects.defer("gzipped"), pk=kwargs["pk"])
        return hand_over(request, sealed.member, sealed.day_id)


class FormatForm(Form):
    flags = forms.ChoiceField(
        label=_("Clearing flags"), choices=FlatFileFormat.Flags.choices, widget=forms.RadioSelect
    )


class ChooseFormat(ActionPage):
    roles = BACK_OFFICE
    title = _("Format")
    intro = _(
        "The notice gives this field a length of 1 and the value 16. Sealed files don't change."
    )
    form_class = FormatForm
    success_url = reverse_lazy("flat-files")

    def get_initial(self) -> dict[str, Any]:
        return {"flags": services.format_of(own_member(self.user)).flags}

    def perform(self, **data: Any) -> object:
        services.choose_flags(actor=self.user, **data)
        return _("The change is saved.")
