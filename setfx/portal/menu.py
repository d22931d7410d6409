"""The menu: one entry for each job, with its pages as tabs. Each shows to those whom it admits."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, NamedTuple

from django.urls import resolve, reverse
from django.utils.translation import gettext_lazy as _

from setfx.core.roles import SUPERVISORS, Role, Roles
from setfx.members.models import User


class _Job:
    def __init__(
        self,
        label: object,
        icon: str,
        *pages: tuple[object, str],
        for_others: tuple[object, str] | None = None,
        within: Sequence[tuple[object, str]] = (),
    ) -> None:
        """Give each page its label and its route.

        `for_others` is the job's label and icon for those who don't supervise the venue. The
        pages `within` have no tab, and are reached by a button on one that has.
        """
        self.heading, self.pages, self.within = (label, icon), pages, within
        self.for_others = for_others or self.heading


def _list(model: str) -> str:
    return f"admin:{model}_changelist"


_SUPERVISION = _Job(
    _("Supervision"),
    "policy",
    (_("Alerts"), "alerts"),
    (_("Cases"), "cases"),
    (_("Dossier"), "dossier"),
    (_("Audit trail"), "audit"),
    (_("Verification"), "verification"),
    (_("Thresholds"), "thresholds"),
    within=[(_("As things stood"), "as-of")],
)
_JOBS = [
    _Job(
        _("Market"),
        "candlestick_chart",
        (_("Trading"), "trading"),
        (_("Orders"), "orders"),
        (_("Regional Spot"), "regional"),
        (_("Books"), "books"),
        (_("Orders"), _list("matching_order")),
        (_("Halts"), _list("schedule_halt")),
        (_("Reference prices"), _list("matching_referenceprice")),
        (_("Market replay"), "replay"),
        (_("Journal"), _list("matching_journalentry")),
    ),
    _Job(
        _("Trades"),
        "handshake",
        (_("Trades"), "trades"),
        (_("Waiting for us"), "inbox"),
        (_("Clients"), "clients"),
        (_("Message feed"), "feed"),
        (_("Flat files"), "flat-files"),
        (_("Trades"), _list("matching_trade")),
        (_("requests on trades"), _list("matching_consent")),
        (_("Clients"), _list("matching_client")),
        (_("Flat files"), _list("reports_flatfile")),
        (_("regional requests"), _list("regional_quoterequest")),
    ),
    _Job(
        _("Payments and reports"),
        "payments",
        (_("Payments"), "payments"),
        (_("Open positions"), "positions"),
        (_("Reports"), "report"),
        (_("Official TRM"), "trm"),
    ),
    _Job(
        _("Limits"),
        "speed",
        (_("Limits"), "limits"),
        (_("caps and kill switches"), "guards"),
        (_("Limits"), _list("limits_limit")),
        (_("Limit matrix"), "matrix"),
        (_("Cuts"), _list("limits_cut")),
        (_("caps and kill switches"), _list("matching_orderguard")),
    ),
    _Job(
        _("Forward curve"),
        "show_chart",
        (_("Curve quotes"), "quotes"),
        (_("Window board"), "board"),
        (_("Published curve"), "curve"),
        (_("Our submissions"), "submissions"),
        (_("Submissions"), _list("curves_submission")),
        (_("Quotes by e-mail"), "letters"),
        (_("Participation"), "participation"),
        (_("Challenges"), "challenges"),
        within=[(_("Publications"), _list("curves_publication"))],
    ),
    _Job(
        _("Members"),
        "account_balance",
        (_("Members"), _list("members_member")),
        (_("Users"), _list("members_user")),
        (_("Users"), "users"),
        (_("Who has access"), "access"),
        (_("Access reviews"), "access-reviews"),
        (_("API keys"), _list("members_apikey")),
        (_("API keys"), "keys"),
        (_("Addresses for quotes"), "addresses"),
        for_others=(_("People"), "group"),
    ),
    _SUPERVISION,
    _Job(
        _("Running the day"),
        "build",
        (_("Waiting for a second person"), "waiting"),
        (_("Interventions"), _list("interventions_intervention")),
        (_("Curve corrections"), _list("curves_correction")),
        (_("Steps"), _list("schedule_steprun")),
        (_("items set aside"), _list("schedule_leftover")),
        (_("outgoing e-mails"), _list("notices_mail")),
    ),
    _Job(
        _("Notices"),
        "notifications",
        (_("Notices"), "notices"),
        (_("Announcements"), "announcements"),
    ),
    _Job(
        _("Rules"),
        "gavel",
        (_("Circulars"), "circulars"),
        (_("Regulation"), "regulation"),
        (_("Parameters"), "parameters"),
        (_("Calendar"), "calendar"),
    ),
    _Job(
        _("Settings"),
        "tune",
        (_("Imports"), "imports"),
        (_("Name and details"), "identity"),
        (_("partner systems"), _list("regional_partner")),
        (_("partners' users"), _list("regional_partneruser")),
        (_("Subscribers"), _list("curves_subscriber")),
        (_("API documentation"), "api-docs"),
    ),
]


_OWN_ACCOUNT = [
    (_("Password"), "password"),
    (_("Second factor"), "second-factor"),
    (_("Held credentials"), "credentials"),
    (_("Addresses for quotes"), "addresses"),
]
"""These stand under the user's name. A job that has nothing else for that user is left out."""


@dataclass(frozen=True)
class Entry:
    label: object
    icon: str
    url: str
    is_current: bool = False
    is_a_tab: bool = True


class Menu(NamedTuple):
    entries: list[Entry]
    current: Entry | None
    tabs: list[Entry]
    """The pages of the current entry, if it has several."""
    own_account: list[Entry]


def menu_for(user: User | None) -> list[tuple[object, list[Entry]]]:
    """List the jobs that a user has, each with the pages that they may open."""
    jobs = _JOBS
    if user and user.has_role(Role.COMPLIANCE):
        jobs = sorted(jobs, key=lambda job: job is not _SUPERVISION)
    is_supervisor = user and user.has_role(*SUPERVISORS)
    found: list[tuple[object, list[Entry]]] = []
    for job in jobs:
        label, icon = job.heading if is_supervisor else job.for_others
        pages = _entries(job.pages, user, icon)
        if {page.url for page in pages} - {page.url for page in own_account(user)}:
            within = [replace(page, is_a_tab=False) for page in _entries(job.within, user, icon)]
            found.append((label if pages[1:] else pages[0].label, pages + within))
    return found


def own_account(user: User | None) -> list[Entry]:
    """List the pages of a user's own account. Of addresses, only a trader has their own."""
    is_trader = user and user.has_role(Role.TRADER)
    return _entries(_OWN_ACCOUNT if is_trader else _OWN_ACCOUNT[:-1], user, "")


def _entries(pages: Sequence[tuple[object, str]], user: User | None, icon: str) -> list[Entry]:
    return [Entry(title, icon, _address(name)) for title, name in pages if admits(name, user)]


def menu_at(path: str, user: User | None) -> Menu:
    """Mark the page whose address is the longest start of this path, and that page's job."""
    jobs = menu_for(user)
    starts = (page.url for _label, pages in jobs for page in pages if path.startswith(page.url))
    here = max(starts, key=len, default=None)
    home = _address("admin:index" if user and user.is_staff else "home" if user else "login")
    first = (_("Today"), "today") if user else (_("Log in"), "login")
    entries, current, tabs = [Entry(*first, home, path == home)], None, []
    for label, pages in jobs:
        is_current = any(page.url == here for page in pages)
        entries.append(Entry(label, pages[0].icon, pages[0].url, is_current))
        if is_current and pages[1:]:
            current = entries[-1]
            tabs = [
                Entry(page.label, "", page.url, page.url == here) for page in pages if page.is_a_tab
            ]
    return Menu(entries, current, tabs, own_account(user))


def admits(route: str, user: User | None) -> bool:
    """Say whether a page that takes no arguments lets a user in."""
    roles = _roles(route)
    return roles is None or bool(user and user.has_role(*roles))


@cache
def _address(route: str) -> str:
    return reverse(route)


@cache
def _roles(route: str) -> Roles | None:
    view: Any = resolve(_address(route)).func
    return view.view_initkwargs.get("roles", getattr(view.view_class, "roles", None))
