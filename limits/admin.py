from operator import attrgetter
from typing import Any

import django_filters
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from limits import selectors
from limits.models import Cut, Limit
from limits.views import desk
from setfx.audit.admin import TrackedPages
from setfx.core import clock
from setfx.core.roles import user_of
from setfx.core.tables import Column
from setfx.members.selectors import by_member
from setfx.web.filters import MomentFilter

AUTHOR = Column(_("Set by"), attrgetter("author"))


def _in_state(rows: QuerySet[Limit], _name: str, state: str) -> QuerySet[Limit]:
    find = Limit.objects.waiting if state == "is_waiting" else Limit.objects.in_force
    return rows.filter(pk__in=find(clock.now()).values("pk"))


class LimitFilter(django_filters.FilterSet):
    state = django_filters.ChoiceFilter(
        label=_("State"),
        choices=[("is_in_force", _("In force")), ("is_waiting", _("Waiting"))],
        method=_in_state,
    )

    since = MomentFilter("effective_at", "gte", label=_("From"))
    until = MomentFilter("effective_at", "lt", label=_("To"))

    class Meta:
        model = Limit
        fields = ("pool", "grantor", "counterparty")


class LimitPages(TrackedPages):
    model = Limit
    intro = _("A change is a new row, so every past limit is here too.")
    empty = _("No limit is set, so nobody can trade. Members' risk users set their own.")
    columns = ("effective_at", "grantor", "counterparty", "pool", "amount", desk.STATE, AUTHOR)
    filterset = LimitFilter
    search_fields = (by_member("grantor", "counterparty"),)
    list_pages = {"add": desk.SetLimit, "clearing": desk.SetClearingLimit}
    record_pages = {"withdraw": desk.WithdrawChange}

    def rows(self, request: HttpRequest) -> QuerySet[Limit]:
        return selectors.limit_history(user_of(request), clock.now())

    def offers(self, name: str, record: Any) -> bool:
        return record.is_waiting


class CutPages(TrackedPages):
    model = Cut
    empty = _("A cut appears here when a member sets a counterparty to zero.")
    columns = ("at", "member", "counterparty")
    related = ("member", "counterparty")
    filter_fields = ("date", "member")
    search_fields = (by_member("member", "counterparty"),)
    list_pages = {"add": desk.CutCounterparty}
