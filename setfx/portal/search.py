"""One search over everything that its reader may see."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from django.http import HttpRequest
from django.urls import reverse
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from matching.looks import look_at_trades
from matching.models import Client, Trade
from matching.selectors import finding
from matching.selectors.business import orders_seen_by, trades_seen_by
from matching.services.clients import POST_TRADE
from matching.views.registering import Clients
from reports.catalogue import REPORTS
from reports.surveillance.models import Alert, Case
from reports.surveillance.views.alerts import Alerts
from reports.surveillance.views.cases import Cases
from setfx.access.selectors import READERS
from setfx.access.views.reviews import without_a_factor
from setfx.audit.services import record_look
from setfx.circulars.law import Law
from setfx.circulars.registry import PARAMETERS
from setfx.circulars.selectors import SEARCHED, circulars_seen_by
from setfx.core import clock
from setfx.core.display import on_page
from setfx.core.roles import COMPLIANCE, DESK, EVERYONE, SUPERVISORS, Role, Roles, user_of
from setfx.core.search import newest_found, search
from setfx.core.words import fold
from setfx.members.models import Member
from setfx.members.selectors import by_member, users_seen_by
from setfx.members.views.columns import by_nit
from setfx.portal.menu import admits, menu_for, own_account
from setfx.web.records import REGISTRY

MOST_OF_A_KIND = 8

Found = Iterator[tuple[str, str]]
"""Labels, each with its address."""


class Result(NamedTuple):
    kind: str
    label: str
    url: str


def _label(*parts: object) -> str:
    return " · ".join(on_page(part) for part in parts if part)


def _has_all(text: str, *parts: object) -> bool:
    folded = fold(" ".join(map(str, parts)))
    return all(word in folded for word in fold(text).split())


def _members(request: HttpRequest, text: str) -> Found:
    is_staff = user_of(request).is_staff
    members = Member.objects.all() if is_staff else Member.objects.filter(is_active=True)
    found = search(members, ("code", "name", *[by_nit] * is_staff), text)
    for member in sorted(found, key=lambda member: member.code != text.upper()):
        if is_staff:
            yield member.title, reverse("member", args=[member.code])
        else:  # all that a member has of another is its limits and its trades
            yield member.title, reverse("limits", query={"q": member.code})


def _people(request: HttpRequest, text: str) -> Found:
    fields = "username", "name", "email", by_member("member")
    for user in search(users_seen_by(user_of(request)), fields, text)[:MOST_OF_A_KIND]:
        page = "admin:members_user_change" if user_of(request).is_staff else "user-access"
        yield _label(user.username, user.name, user.member), reverse(page, args=[user.pk])


def _trades(request: HttpRequest, text: str) -> Found:
    viewer = user_of(request)
    trades = newest_found(trades_seen_by(viewer), finding.TRADES, text, MOST_OF_A_KIND)
    look_at_trades(request, Trade.objects.filter(pk__in=[trade.pk for trade in trades]))
    for trade in trades:
        buyer, seller = (member or trade.client_name for member in (trade.buyer, trade.seller))
        parties = _("%(buyer)s buys from %(seller)s") % {"buyer": buyer, "seller": seller}
        state = None if trade.state == "standing" else Trade.State(trade.state).label
        terms = trade.get_product_display(), parties, trade.amount, trade.price, state
        if viewer.is_staff:
            url = reverse("admin:matching_trade_change", args=[trade.pk])
        else:
            url = reverse("trade", args=[trade.code])
        yield _label(trade.code, trade.old_code, trade.day_id, *terms), url


def _orders(request: HttpRequest, text: str) -> Found:
    viewer = user_of(request)
    for order in newest_found(orders_seen_by(viewer), finding.ORDERS, text, MOST_OF_A_KIND):
        terms = order.member, order.get_side_display(), order.amount, order.price
        if viewer.is_staff:
            url = reverse("admin:matching_order_change", args=[order.pk])
        else:
            url = reverse("orders", query={"q": order.pk})
        yield _label(str(order), order.day_id, *terms, order.get_status_display()), url


def _clients(request: HttpRequest, text: str) -> Found:
    member, clients = user_of(request).member, Client.objects.select_related("member")
    clients = clients.filter(member=member) if member else clients
    page = "client-edit" if member else "admin:matching_client_change"
    for client in search(clients, Clients.search_fields, text)[:MOST_OF_A_KIND]:
        yield _label(client.name, not member and client.member), reverse(page, args=[client.pk])


def _circulars(request: HttpRequest, text: str) -> Found:
    for circular in search(circulars_seen_by(user_of(request)), SEARCHED, text)[:MOST_OF_A_KIND]:
        yield _label(circular, circular.subject), circular.get_absolute_url()


def _articles(request: HttpRequest, text: str) -> Found:
    """Give those whose number or title matches before those whose text does."""
    articles = [version.change for version in Law().articles_on(clock.today()).values()]
    names = {a.number: _("Article %(number)s") % {"number": a.number} for a in articles}
    found = [a for a in articles if _has_all(text, names[a.number], a.title, a.text)]
    found.sort(key=lambda a: not _has_all(text, names[a.number], a.title))
    for article in found:
        url = reverse("regulation", fragment=article.number)
        yield _label(names[article.number], article.title), url


def _alerts(request: HttpRequest, text: str) -> Found:
    alerts = list(search(Alert.objects.all(), Alerts.search_fields, text)[:MOST_OF_A_KIND])
    if alerts:
        record_look(request)
    for alert in alerts:
        label = _label(alert, alert.day_id, alert.members, alert.get_status_display())
        yield label, alert.get_absolute_url()


def _cases(request: HttpRequest, text: str) -> Found:
    cases = list(search(Case.objects.all(), Cases.search_fields, text)[:MOST_OF_A_KIND])
    if cases:
        record_look(request)
    yield from ((str(case), case.get_absolute_url()) for case in cases)


def _pages(request: HttpRequest, text: str) -> Found:
    """Find the menu's pages, the reports, the actions above the lists, and the parameters."""
    viewer = user_of(request)
    every = [page for _job, tabs in menu_for(viewer) for page in tabs] + own_account(viewer)
    pages = list(dict.fromkeys((page.label, page.url) for page in every))
    pages += [
        (report.title, reverse("report", args=[name]))
        for name, report in REPORTS.items()
        if viewer.has_role(*report.roles)
    ]
    lists = REGISTRY.values() if viewer.is_staff else ()
    pages += [(b.text, b.url) for each in lists for b in each.buttons(request, each.list_pages)]
    pages += [(label, reverse(route)) for label, route in _ACTIONS if admits(route, viewer)]
    if admits("access", viewer):
        pages.append((_("Who has no second factor"), without_a_factor()))
    yield from ((capfirst(str(label)), url) for label, url in pages if _has_all(text, label))
    for name, parameter in PARAMETERS.items():
        if _has_all(text, name, parameter.title):
            yield _label(_("Parameter"), parameter.title), reverse("parameters", fragment=name)


_ACTIONS = [
    (_("Register a trade"), "trade-register"),
    (_("Open a case"), "case-open"),
    (_("Password"), "password"),
    (_("Second factor"), "second-factor"),
]


@dataclass(frozen=True)
class Kind:
    title: object
    roles: Roles
    find: Callable[[HttpRequest, str], Found]
    lists: tuple[str, ...] = ()
    """The routes of the lists that have all of them. The reader gets the first that admits them."""


KINDS = {
    "member": Kind(_("Members"), (*DESK, *SUPERVISORS), _members),
    "page": Kind(_("Pages"), EVERYONE, _pages),
    "trade": Kind(
        _("Trades"), (*DESK, *SUPERVISORS), _trades, ("trades", "admin:matching_trade_changelist")
    ),
    "order": Kind(
        _("Orders"), (*DESK, *SUPERVISORS), _orders, ("orders", "admin:matching_order_changelist")
    ),
    "person": Kind(_("People"), READERS, _people, ("users", "admin:members_user_changelist")),
    "client": Kind(
        _("Clients"),
        (*POST_TRADE, Role.COMPLIANCE),
        _clients,
        ("clients", "admin:matching_client_changelist"),
    ),
    "alert": Kind(_("Alerts"), COMPLIANCE, _alerts, ("alerts",)),
    "case": Kind(_("Cases"), COMPLIANCE, _cases, ("cases",)),
    "circular": Kind(_("Circulars"), EVERYONE, _circulars, ("circulars",)),
    "article": Kind(_("Articles"), EVERYONE, _articles),
}


def find(request: HttpRequest, text: str) -> list[Result]:
    """Give the first few of each kind in which every word is found."""
    text = " ".join(text[:200].split())
    if not fold(text):
        return []
    return [
        Result(name, label, url)
        for name, kind in KINDS.items()
        if user_of(request).has_role(*kind.roles)
        for label, url in islice(kind.find(request, text), MOST_OF_A_KIND)
    ]
