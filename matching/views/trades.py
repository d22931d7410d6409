"""The blotter, each trade's page, and the inbox of what waits for the member."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from operator import attrgetter, itemgetter
from typing import Any

import django_filters
from django.db.models import QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from matching.lifecycle.consents import open_request
from matching.lifecycle.deadlines import bar_to_correcting, deadline, last_moment_to_mend
from matching.lifecycle.terms import in_words
from matching.looks import look_at_trades
from matching.models import Consent, Termination, Trade
from matching.selectors import finding
from matching.selectors.business import awaiting_confirmation, awaiting_consent, trades_seen_by
from matching.services.clients import POST_TRADE
from matching.views import columns
from matching.views.story import family as family
from matching.views.story import story, termination_terms, trade_tables
from setfx.core import clock
from setfx.core.display import on_page, show
from setfx.core.periods import date_of
from setfx.core.refusals import nothing_here
from setfx.core.roles import DESK, Role
from setfx.core.tables import Button, Column, Countdown, Table, resolve
from setfx.files import pdf
from setfx.fx.nits import written
from setfx.members.access import own_member
from setfx.members.models import Member, User
from setfx.schedule import days
from setfx.web.downloads import download
from setfx.web.filters import DateFilter
from setfx.web.views import ComputedListPage, ListPage, Page

LATE_TITLES = {"annul": _("Ask for a late annulment"), "correct": _("Ask for a late correction")}


def lateness(trade: Trade) -> str:
    text = _(
        "The time to annul or correct this trade ended at %(until)s. "
        "Now an operator has to approve that too."
    )
    return text % {"until": on_page(last_moment_to_mend(trade))}


def actions(trade: Trade, user: User, now: datetime) -> Iterator[Button]:
    """Give what this user can do about a trade."""

    def button(text: object, page: str, style: Any = "", *more: str) -> Button:
        return Button(text, reverse(f"trade-{page}", args=[trade.code, *more]), style)

    if not user.has_role(*POST_TRADE):
        return
    if trade.state == Trade.State.UNCONFIRMED:
        if trade.registrant != user.member:
            yield button(_("Confirm"), "confirm", "primary")
        yield button(_("Decline"), "decline", "danger")
    for kind in Consent.Kind if trade.state == Trade.State.STANDING else ():
        until = deadline(trade, kind)
        if until and (now < until or kind in LATE_TITLES):
            asked = open_request(trade, kind)
            if not asked or not (asked.member == user.member or asked.waits_for_an_operator):
                text = kind.label if now < until else LATE_TITLES[kind]
                agree = _("Agree to the request: %(kind)s") % {"kind": kind.label}
                yield button(agree if asked else text, kind, "primary" if asked else "")
            if asked:
                yield button(f"{_('Drop the request')}: {kind.label}", "drop", "danger", kind)


def notes_on(trade: Trade, now: datetime) -> Iterator[object]:
    """Say what a standing trade waits for, and why anything is no longer possible."""
    if trade.state != Trade.State.STANDING:
        yield from (end.name for end in trade.events.filter(kind="annulled").exclude(cause=""))
        return
    if trade.consents.filter(status=Consent.Status.ASKED, agreed_at__isnull=False).exists():
        yield _("A late request on this trade is waiting for an operator's approval.")
    elif now >= last_moment_to_mend(trade):
        yield lateness(trade)
    if bar := bar_to_correcting(trade):
        yield bar
    if trade.rules.can_be_split and trade.value_date <= date_of(now):
        yield _("It has matured, so it can no longer be split, modified or terminated.")


@dataclass(frozen=True)
class Waiting:
    trade: Trade
    what: object
    until: datetime
    page: str
    terms: object = None


def inbox(user: User) -> list[Waiting]:
    now = clock.now()
    waiting = [
        Waiting(t, _("Confirm"), t.day.ends_at, "confirm")
        for t in awaiting_confirmation(user, now.date())
    ]
    waiting += [
        Waiting(
            c.trade,
            c.get_kind_display(),
            c.lapses_at,
            c.kind,
            in_words(c) if c.terms else c.amounts,
        )
        for c in awaiting_consent(user, now)
    ]
    return sorted(waiting, key=attrgetter("until"))


class Inbox(ComputedListPage):
    roles = POST_TRADE
    title = _("Waiting for us")
    live_template = "web/table.html"
    empty = _("Nothing needs your confirmation or consent.")
    bulk_page = "trades-confirm"

    def key_of(self, row: Waiting) -> int | None:
        return row.trade.pk if row.page == "confirm" else None

    @property
    def columns(self) -> list[Column]:  # type: ignore[override]
        return inbox_columns(self.user)

    def items(self) -> list[Waiting]:
        waiting = inbox(self.user)
        look_at_trades(self.request, Trade.objects.filter(pk__in=[row.trade.pk for row in waiting]))
        return waiting

    def row_buttons(self, row: Waiting) -> Sequence[Button]:
        return [Button(row.what, reverse(f"trade-{row.page}", args=[row.trade.code]), "primary")]


def inbox_columns(user: User) -> list[Column]:
    code, _time, *terms, _state = resolve(Trade, columns.own_trade(own_member(user), brief=True))
    return [
        code.within("trade"),
        Column(_("Needs"), attrgetter("what")),
        Column(_("What changes"), attrgetter("terms")),
        Column(_("Time left"), lambda waiting: Countdown(waiting.until)),
        *(column.within("trade") for column in terms),
    ]


def to_answer(user: User) -> list[Table]:
    waiting = inbox(user) if user.has_role(*POST_TRADE) else []
    return [Table(inbox_columns(user), waiting, title=Inbox.title)] if waiting else []


class TradeFilter(django_filters.FilterSet):
    since = DateFilter("day__date", "gte", label=_("From"))
    until = DateFilter("day__date", "lte", label=_("To"))
    state = django_filters.ChoiceFilter(
        label=_("State"),
        choices=Trade.State.choices,
        method=lambda rows, _name, state: rows.in_state(state),
    )
    cleared = django_filters.BooleanFilter(label=_("Clearing"))

    class Meta:
        model = Trade
        fields = ("product", "origin")


class Trades(ListPage):
    roles = DESK
    title = _("Trades")
    empty = _("Trades appear here as your orders match, your quotes cross, or you register them.")
    search_fields = finding.TRADES
    search_hint = _("Code, member, client, date")
    filterset = TradeFilter

    def rows(self) -> QuerySet[Trade]:
        return trades_seen_by(self.user)

    def totals(self, rows: QuerySet[Trade]) -> dict[object, object]:
        return columns.trade_totals(rows)

    def on_show(self, rows: QuerySet[Trade]) -> None:
        look_at_trades(self.request, rows)

    def buttons(self) -> Sequence[Button]:
        registering = [
            Button(_("Register from a file"), reverse("trade-import")),
            Button(_("Register a trade"), reverse("trade-register"), "primary"),
        ]
        changing = [Button(_("Modify or terminate from a file"), reverse("trade-changes"))]
        return [
            *(changing if self.user.has_role(*POST_TRADE) else []),
            *(registering if self.user.has_role(Role.TRADER) else []),
        ]

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        self.columns = columns.own_trade(own_member(self.user))
        self.more_columns = [
            *columns.MORE_TERMS,
            *columns.corrections(lambda code: ""),
            columns.CLIENT_KIND,
        ]
        return super().get(request)


class OfOneTrade(Page):
    @cached_property
    def subject(self) -> Trade:
        found = trades_seen_by(self.user).named(self.kwargs["code"])
        look_at_trades(self.request, found)
        return get_object_or_404(found)

    @cached_property
    def terms(self) -> list[Column]:
        every = resolve(Trade, [*columns.own_trade(own_member(self.user))[1:], *columns.MORE_TERMS])
        every += columns.corrections(lambda code: reverse("trade", args=[code]))
        every += [columns.CLIENT_KIND, columns.warning(days.calendar())]
        return [column for column in every if column.read(self.subject) not in (None, "")]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        record = {"subject": self.subject, "record": self.subject, "columns": self.terms}
        return super().get_context_data(**record | kwargs)


class TradePage(OfOneTrade):
    roles = DESK
    template_name = "web/record.html"
    title = _("Trade")

    def buttons(self) -> Sequence[Button]:
        paper = Button(_("Confirmation (PDF)"), reverse("trade-pdf", args=[self.subject.code]))
        return [
            *actions(self.subject, self.user, clock.now()),
            *([paper] if _was_made(self.subject) else []),
        ]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(
            notes=list(notes_on(self.subject, clock.now())),
            tables=trade_tables(self.subject, self.user),
        )


def _was_made(trade: Trade) -> bool:
    return trade.state in {Trade.State.STANDING, Trade.State.ANNULLED, Trade.State.SPLIT}


class Confirmation(OfOneTrade):
    roles = DESK

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        trade = self.subject
        if not _was_made(trade):
            raise nothing_here()
        rows: list[tuple[object, object]] = [
            (_("Buyer"), _party(trade.buyer, trade)),
            (_("Seller"), _party(trade.seller, trade)),
        ]
        rows += [(column.label, column.read(trade)) for column in self.terms]
        rows.append((_("Value in pesos"), trade.price * trade.amount))
        for ended in Termination.objects.filter(trade=trade):
            rows += [(column.label, column.read(ended)) for column in termination_terms()]
        terms = Table([Column(_("Terms"), itemgetter(0)), Column("", itemgetter(1))], rows)
        title = _("Confirmation of trade %(code)s") % {"code": trade.code}
        about = _("For %(member)s, as it stood at %(now)s.") % {
            "member": own_member(self.user).name,
            "now": show(clock.now()),
        }
        parts = [
            pdf.text(about),
            pdf.table(terms),
            pdf.heading(_("History")),
            pdf.table(story(trade, self.user)),
        ]
        return download(f"{trade.code}.pdf", pdf.build(title, parts), "application/pdf")


def _party(member: Member | None, trade: Trade) -> str:
    if member:
        return f"{member.name} · NIT {written(member.nit)}"
    return f"{trade.client_name} · {trade.client_other_id or 'NIT ' + written(trade.client_nit)}"
