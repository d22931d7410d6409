"""The parts of a member's record. Its page shows the latest of each, and its dossier all."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import date, datetime, time
from operator import attrgetter
from typing import Any

from django.db.models import Exists, Model, OuterRef, Q, QuerySet
from django.http import HttpRequest
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from curves.models import Challenge, ExcusedWindow, Participation, Publication, Quote, Submission
from curves.selectors.published import latest_publication
from limits.models import BILATERAL, Cut, Limit, Pool
from limits.selectors import credit_at, lines_of
from limits.views.desk import LINE_COLUMNS
from matching.models import Client, Consent, Order, OrderGuard, Trade
from reports.settlement.positions import positions
from reports.settlement.views.positions import legs_table
from reports.surveillance.models import Alert, Case
from reports.surveillance.views import alerts, cases
from setfx.access.selectors import with_access
from setfx.access.views.reviews import ACCESS_COLUMNS
from setfx.audit import selectors as audit
from setfx.audit.models import Event
from setfx.audit.views import (
    ABOUT,
    BEFORE_AND_AFTER,
    DETAILS_IN_WORDS,
    WHAT,
    WHO,
    WHY,
    history_table,
)
from setfx.circulars.columns import link
from setfx.circulars.models import Acknowledgement
from setfx.circulars.selectors import own_circulars
from setfx.core import clock
from setfx.core.periods import moment
from setfx.core.roles import COMPLIANCE, SUPERVISORS, Roles, user_of
from setfx.core.tables import Badge, Column, Table, resolve
from setfx.members.models import ApiKey, Member, User
from setfx.web.records import REGISTRY

_NOTHING = _("Nothing in these dates.")


@dataclass(frozen=True)
class Asked:
    request: HttpRequest
    member: Member
    since: date
    until: date
    is_whole: bool = False
    """Whether it is for a file, which takes the columns that a screen has no room for."""

    @property
    def dates(self) -> tuple[date, date]:
        return self.since, self.until

    @property
    def moments(self) -> tuple[datetime, datetime]:
        return moment(self.since, time.min), moment(self.until, time.max)


Tables = Iterator[tuple[str, Table]]
"""Each with the name of its file in a dossier."""


def _as_listed(asked: Asked, model: type[Model], which: Q, *more: Column) -> Tables:
    """Give some of a model's rows as its own list shows them, if the reader may see that list."""
    page = REGISTRY[model]
    if user_of(asked.request).has_role(*page.roles):
        columns = [*page.linked_columns(), *more]
        columns += resolve(model, page.more_columns) if asked.is_whole else []
        rows = page.rows(asked.request).filter(which)
        title = capfirst(model._meta.verbose_name_plural)
        yield f"{model._meta.model_name}s", Table(columns, rows, _NOTHING, title)


def _people(asked: Asked) -> Tables:
    users = with_access(asked.member.users.all())
    columns = [c for c in ACCESS_COLUMNS if c.field != "member"]
    columns += resolve(User, ["email", "is_active"])
    yield "users", Table(columns, users, _("It has no users yet."), _("Users"))
    yield from _as_listed(asked, ApiKey, Q(user__member=asked.member))


def _limits(asked: Asked) -> Tables:
    member, now = asked.member, clock.now()
    pools = {pool: credit_at(pool, now, member) for pool in BILATERAL}

    def received(line: Any) -> int | None:
        if line.pool == Pool.CLEARING:
            return None
        return pools[line.pool].limit(line.counterparty.code, member.code)

    other, pool, given, *rest = LINE_COLUMNS
    gets = Column(_("Received (USD)"), received, numeric=True)
    columns = [other, pool, gets, replace(given, label=_("Given (USD)")), *rest]
    title = _("Limits given and received, as they stand now")
    yield "limits-now", Table(columns, lines_of(member, now), _("There is no other member."), title)
    yield from _as_listed(asked, OrderGuard, Q(member=member))


def _limit_changes(asked: Asked) -> Tables:
    member, reason = asked.member, Column(_("Reason"), lambda row: audit.in_words(row.reason))
    either = Q(grantor=member) | Q(counterparty=member)
    for _name, table in _as_listed(
        asked, Limit, either & Q(effective_at__range=asked.moments), reason
    ):
        yield "limit-changes", replace(table, title=_("Limit changes"))
    either = Q(member=member) | Q(counterparty=member)
    yield from _as_listed(asked, Cut, either & Q(date__range=asked.dates))


def _orders(asked: Asked) -> Tables:
    yield from _as_listed(asked, Order, Q(member=asked.member, day__date__range=asked.dates))


def _trades(asked: Asked) -> Tables:
    member = asked.member
    own = Q(buyer=member) | Q(seller=member)
    yield from _as_listed(asked, Trade, own & Q(day__date__range=asked.dates))
    own = Q(trade__buyer=member) | Q(trade__seller=member)
    yield from _as_listed(asked, Consent, own & Q(asked_at__range=asked.moments))
    yield from _as_listed(asked, Client, Q(member=member))


def _positions(asked: Asked) -> Tables:
    found = positions(clock.now(), latest_publication(), asked.member)
    yield (
        "open-positions",
        replace(legs_table(found, user_of(asked.request)), title=_("Open positions")),
    )


def _windows(asked: Asked) -> Table:
    """List each quote window of the period, and whether the member took part in it."""
    present = Participation.objects.filter(day=OuterRef("day"), member=asked.member)
    excused = ExcusedWindow.objects.filter(day=OuterRef("day"))
    held = Publication.objects.filter(version=1, is_imported=False, day__date__range=asked.dates)
    rows = held.only("day").annotate(took_part=Exists(present), is_excused=Exists(excused))
    columns = [
        Column(_("Date"), attrgetter("day_id")),
        Column(_("Took part"), attrgetter("took_part")),
        Column(_("Counts only for those who took part"), attrgetter("is_excused")),
    ]
    return Table(columns, rows, _NOTHING, _("Participation"))


def _participation(asked: Asked) -> Tables:
    member = asked.member
    yield "participation", _windows(asked)
    yield from _as_listed(asked, Submission, Q(member=member, day__date__range=asked.dates))
    if asked.is_whole:
        quotes = Quote.objects.filter(
            submission__member=member, submission__day__date__range=asked.dates
        )
        sent = Column(_("Received"), attrgetter("submission.received_at"))
        columns = resolve(Quote, [sent, "tenor", "side", "points", "amount"])
        yield "quotes", Table(columns, quotes.select_related("submission"), title=_("Quotes"))
    challenges = Challenge.objects.filter(member=member, at__range=asked.moments)
    columns = resolve(Challenge, ["at", "tenor", "grounds", "status"])
    yield "challenges", Table(columns, challenges, _NOTHING, _("Challenges"))


def _acknowledgements(asked: Asked) -> Tables:
    rows = Acknowledgement.objects.filter(member=asked.member).select_related("user")
    given = {row.circular_id: row for row in rows}
    columns = [
        Column(_("Circular"), link),
        Column(_("Subject"), attrgetter("subject")),
        Column(
            _("Acknowledged"),
            lambda c: given[c.pk].at if c.pk in given else Badge(_("Not yet"), "warn"),
        ),
        Column(_("Who"), lambda c: given[c.pk].user if c.pk in given else None),
    ]
    empty = _("No circular has been published.")
    yield "acknowledgements", Table(columns, own_circulars(), empty, _("Acknowledgements"))


def _alerts(asked: Asked) -> Tables:
    code = [asked.member.code]
    raised = Alert.objects.filter(members__contains=code, day__date__range=asked.dates)
    columns = [*alerts.COLUMNS, *resolve(Alert, ["case", "reason"] if asked.is_whole else [])]
    yield "alerts", Table(columns, raised.select_related("assignee", "case"), _NOTHING, _("Alerts"))
    ours = Q(members__contains=code) | Q(pk__in=raised.values("case"))
    found = cases.counted().filter(ours).exclude(closed_at__lt=asked.moments[0])
    found = found.filter(Q(opened_at__lte=asked.moments[1]) | Q(pk__in=raised.values("case")))
    yield "cases", Table(resolve(Case, cases.Cases.columns), found, _NOTHING, _("Cases"))


def _trail(asked: Asked) -> Tables:
    events: QuerySet[Event] = Event.objects.filter(at__range=asked.moments).defer("words")
    events = audit.concerning(events, asked.member.code).select_related("actor")
    columns = resolve(Event, ["at", WHAT, WHO, ABOUT, WHY])
    if not asked.is_whole:
        yield "audit-trail", Table(columns, events, _NOTHING, _("Audit trail"))
        return
    columns += resolve(Event, [DETAILS_IN_WORDS, "key", "address"])
    columns = [*(column.within("event") for column in columns), BEFORE_AND_AFTER]
    told = audit.with_changes(events.iterator(2000))
    yield "audit-trail", Table(columns, told, _NOTHING, _("Audit trail"))


def _history(asked: Asked) -> Tables:
    yield "history", history_table(asked.member)


@dataclass(frozen=True)
class Section:
    title: object
    tables: Callable[[Asked], Tables]
    roles: Roles = SUPERVISORS
    is_dated: bool = True
    is_a_look: bool = False
    """Whether it may show that the member quoted for the curve."""


SECTIONS = {
    "standing": Section(_("Overview"), _history, is_dated=False),
    "people": Section(_("People"), _people, is_dated=False),
    "limits": Section(_("Limits"), _limits, is_dated=False, is_a_look=True),
    "limit-changes": Section(_("Limit changes"), _limit_changes),
    "orders": Section(_("Orders"), _orders),
    "trades": Section(_("Trades"), _trades, is_a_look=True),
    "positions": Section(_("Open positions"), _positions, is_dated=False, is_a_look=True),
    "participation": Section(_("Participation"), _participation, is_a_look=True),
    "acknowledgements": Section(_("Acknowledgements"), _acknowledgements, is_dated=False),
    "alerts": Section(_("Alerts"), _alerts, COMPLIANCE, is_a_look=True),
    "trail": Section(_("Audit trail"), _trail, COMPLIANCE, is_a_look=True),
}
