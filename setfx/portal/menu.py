"""The sidebar, by job. An entry shows to just those whom its page admits."""

from dataclasses import dataclass
from functools import cache
from typing import Any

from django.urls import resolve, reverse
from django.utils.translation import gettext_lazy as _

from setfx.core.roles import Role, Roles
from setfx.members.models import User

_SECTIONS = [
    (
        _("Market"),
        [
            (_("Trading"), "candlestick_chart", "trading"),
            (_("Orders"), "list_alt", "orders"),
            (_("Trades"), "handshake", "trades"),
            (_("Limits"), "speed", "limits"),
            (_("caps and kill switches"), "front_hand", "guards"),
            (_("Regional Spot"), "public", "regional"),
            (_("Books"), "candlestick_chart", "books"),
            (_("Orders"), "list_alt", "admin:matching_order_changelist"),
            (_("Trades"), "handshake", "admin:matching_trade_changelist"),
            (_("Limits"), "speed", "admin:limits_limit_changelist"),
            (_("Limit matrix"), "grid_on", "matrix"),
            (_("Cuts"), "content_cut", "admin:limits_cut_changelist"),
            (_("caps and kill switches"), "front_hand", "admin:matching_orderguard_changelist"),
            (_("Waiting for a second person"), "how_to_vote", "waiting"),
            (_("Interventions"), "build", "admin:interventions_intervention_changelist"),
            (_("Halts"), "pause_circle", "admin:schedule_halt_changelist"),
            (_("Reference prices"), "sell", "admin:matching_referenceprice_changelist"),
        ],
    ),
    (
        _("After the trade"),
        [
            (_("Payments"), "payments", "payments"),
            (_("Open positions"), "stacked_bar_chart", "positions"),
            (_("Official TRM"), "currency_exchange", "trm"),
            (_("Waiting for us"), "pending_actions", "inbox"),
            (_("Clients"), "contacts", "clients"),
            (_("Message feed"), "rss_feed", "feed"),
            (_("Flat files"), "description", "flat-files"),
            (_("requests on trades"), "pending_actions", "admin:matching_consent_changelist"),
            (_("Flat files"), "description", "admin:reports_flatfile_changelist"),
            (_("Reports"), "summarize", "report"),
        ],
    ),
    (
        _("Forward curve"),
        [
            (_("Curve quotes"), "upload_file", "quotes"),
            (_("Our submissions"), "inbox", "submissions"),
            (_("Window board"), "dashboard", "board"),
            (_("Participation"), "how_to_reg", "participation"),
            (_("Published curve"), "show_chart", "curve"),
            (_("Submissions"), "inbox", "admin:curves_submission_changelist"),
            (_("Publications"), "verified", "admin:curves_publication_changelist"),
            (_("Corrections"), "edit_note", "admin:curves_correction_changelist"),
            (_("Challenges"), "contact_support", "challenges"),
            (_("Quotes by e-mail"), "mail", "letters"),
            (_("Addresses for quotes"), "alternate_email", "addresses"),
            (_("Subscribers"), "forward_to_inbox", "admin:curves_subscriber_changelist"),
        ],
    ),
    (
        _("Rules"),
        [
            (_("Circulars"), "gavel", "circulars"),
            (_("Regulation"), "menu_book", "regulation"),
            (_("Parameters"), "tune", "parameters"),
        ],
    ),
    (
        _("Supervision"),
        [
            (_("Alerts"), "notification_important", "alerts"),
            (_("Cases"), "folder_open", "cases"),
            (_("Audit trail"), "policy", "audit"),
            (_("Market replay"), "replay", "replay"),
            (_("As things stood"), "history", "as-of"),
            (_("Verification"), "verified_user", "verification"),
            (_("Thresholds"), "tune", "thresholds"),
            (_("Journal"), "receipt_long", "admin:matching_journalentry_changelist"),
            (_("Steps"), "checklist", "admin:schedule_steprun_changelist"),
            (_("items set aside"), "report", "admin:schedule_leftover_changelist"),
            (_("outgoing e-mails"), "outbox", "admin:notices_mail_changelist"),
        ],
    ),
    (
        _("Members and people"),
        [
            (_("Members"), "account_balance", "admin:members_member_changelist"),
            (_("Users"), "group", "admin:members_user_changelist"),
            (_("API keys"), "key", "admin:members_apikey_changelist"),
            (_("Users"), "group", "users"),
            (_("API keys"), "key", "keys"),
            (_("Imports"), "upload", "imports"),
            (_("Name and details"), "badge", "identity"),
            (_("Held credentials"), "admin_panel_settings", "credentials"),
        ],
    ),
    (
        _("Regional Spot"),
        [
            (_("regional requests"), "public", "admin:regional_quoterequest_changelist"),
            (_("partner systems"), "lan", "admin:regional_partner_changelist"),
            (_("partners' users"), "contacts", "admin:regional_partneruser_changelist"),
        ],
    ),
    (
        _("Reference"),
        [
            (_("Notices"), "notifications", "notices"),
            (_("Announcements"), "campaign", "announcements"),
            (_("Calendar"), "calendar_month", "calendar"),
            (_("API documentation"), "api", "api-docs"),
        ],
    ),
]


@dataclass(frozen=True)
class Entry:
    label: object
    icon: str
    url: str


def menu_for(user: User | None) -> list[tuple[object, list[Entry]]]:
    sections: list[tuple[object, list[Entry]]] = []
    for title, entries in _SECTIONS:
        shown = [
            Entry(label, icon, reverse(name))
            for label, icon, name in entries
            if (roles := _roles(name)) is None or (user and user.has_role(*roles))
        ]
        if shown:
            sections.append((title, shown))
    if user and user.has_role(Role.COMPLIANCE):
        sections.sort(key=lambda section: section[0] != _("Supervision"))
    return sections


@cache
def _roles(name: str) -> Roles | None:
    view: Any = resolve(reverse(name)).func
    return view.view_initkwargs.get("roles", getattr(view.view_class, "roles", None))
