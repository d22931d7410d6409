from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from matching.regional import selectors, views
from matching.regional.models import Partner, PartnerUser, QuoteRequest
from setfx.audit.admin import TrackedPages
from setfx.core.roles import user_of
from setfx.core.tables import Badge, Column
from setfx.web.records import RecordPages

_LINK = {
    True: Badge(_("Reachable"), "good"),
    False: Badge(_("Unreachable"), "bad"),
    None: Badge(_("Not tried yet")),
}


class PartnerPages(TrackedPages):
    model = Partner
    empty = _("No partner is set up. An operator adds the Chilean and Peruvian systems here.")
    columns = (
        "code",
        "name",
        "currency",
        "url",
        "is_active",
        Column(_("Link"), lambda p: _LINK[None if p.last_error is None else not p.last_error]),
    )
    search_fields = ("code", "name")
    list_pages = {"add": views.AddPartner}
    record_pages = {"edit": views.EditPartner, "secret": views.ReplaceSecret}

    def rows(self, request: HttpRequest) -> QuerySet[Partner]:
        return selectors.partners()


class PartnerUserPages(TrackedPages):
    model = PartnerUser
    empty = _("Add the partners' desks that members may ask.")
    columns = ("name", "partner", "username", "is_active")
    related = ("partner",)
    filter_fields = ("partner", "is_active")
    search_fields = ("name", "username")
    list_pages = {"add": views.AddUser}
    record_pages = {"edit": views.EditUser}


class QuoteRequestPages(RecordPages):
    model = QuoteRequest
    empty = _("Members' requests for regional quotes appear here.")
    columns = (*views.REQUEST_COLUMNS, "member")
    more_columns = ("user", "answered_at", "attempts", "error")
    filter_fields = ("asked_at", "member")
    search_fields = ("member__code", "to__name")

    def rows(self, request: HttpRequest) -> QuerySet[QuoteRequest]:
        return selectors.requests_seen_by(user_of(request))
