"""Each kind of intervention: when it is possible, what it would change, and how it is done."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, time
from functools import cached_property
from typing import Any

from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_noop as _

from curves.models import ExcusedWindow, Publication
from curves.services.publishing import excuse_window
from matching.lifecycle import consents
from matching.lifecycle.mending import check_late_request, grant_late_request
from matching.lifecycle.replacement import Mend, annul_trades
from matching.lifecycle.terms import corrected, differences
from matching.models import Consent, Order, Trade, TradeEvent
from matching.models.trades import TradeQuerySet
from matching.services.registration import lock_trades
from matching.session import controls
from reports.settlement.rates import store_rates
from reports.settlement.review import review
from setfx.core import clock, locks
from setfx.core.market_lock import relies_on
from setfx.core.refusals import BadInput, Refusal
from setfx.core.roles import DESK, Role
from setfx.core.text import some_of
from setfx.core.words import Message, excerpt
from setfx.interventions import effects
from setfx.interventions.effects import Effect
from setfx.interventions.models import Intervention
from setfx.members.models import Module, User
from setfx.notices.announcements import announce_change
from setfx.notices.services import notify, people
from setfx.schedule import extensions

MOST_TRADES = 1000
"""They are annulled in one transaction, and the engine runs all their releases before any order."""


class Plan(ABC):
    """Checks an intervention against the venue as it is now, previews it and carries it out."""

    def __init__(self, intervention: Intervention) -> None:
        self.intervention = intervention

    @abstractmethod
    def summary(self) -> Message:
        """Say what it is, without naming a member."""

    @abstractmethod
    def check(self) -> None:
        """Refuse it, unless it can be done now."""

    @abstractmethod
    def effects(self) -> Iterable[Effect]:
        """Work out what it would change, once it has passed its check. Nothing is stored."""

    @abstractmethod
    def carry_out(self, actor: User) -> None:
        """Do it, and tell the members whom it affects. It is called under `lock_last`."""

    def lock(self) -> None:  # noqa: B027 - some need no more
        """Keep what it would change as it is, while it is decided."""

    def turn_down(self, actor: User, reason: str) -> None:  # noqa: B027 - most have nothing to undo
        """Close whatever was waiting on it."""


class AnnulTrades(Plan):
    def summary(self) -> Message:
        it = self.intervention
        if it.order_id:
            text = _("Annul all the trades of order %(order)s (%(count)s)")
            return Message(text, order=str(it.order_id), count=len(it.trades))
        if len(it.trades) > 3:
            return Message(_("Annul %(count)s trades"), count=len(it.trades))
        return Message(_("Annul %(codes)s"), codes=it.trades)

    @property
    def _trades(self) -> TradeQuerySet:
        order, codes = self.intervention.order_id, self.intervention.trades
        which = Q(buy_order=order) | Q(sell_order=order) if order else Q(code__in=codes)
        return Trade.objects.filter(which)

    def lock(self) -> None:
        if self.intervention.order_id:  # which the engine may fill further meanwhile
            relies_on(self._trades.count)
        lock_trades(self._trades)

    @cached_property
    def named(self) -> list[Trade]:
        """Give the trades that it names by code, or all that its order has made up to now."""
        found = self._trades.with_state().select_related("buyer", "seller", "day")
        return list(found.order_by("id"))

    @property
    def standing(self) -> list[Trade]:
        return [trade for trade in self.named if trade.state == Trade.State.STANDING]

    def check(self) -> None:
        known = {trade.code for trade in self.named}
        for code in (code for code in self.intervention.trades if code not in known):
            problem = _("There is no trade “%(code)s”.")
            raise BadInput("unknown_trade", problem, field="trades", code=excerpt(code))
        for trade in self.named:
            if trade.state == Trade.State.SPLIT or trade.replaced_by:
                problem = _("%(code)s has been split or changed. Name the trades in its place.")
                raise Refusal("not_standing", problem, field="trades", code=trade.code)
            if trade.state not in {Trade.State.STANDING, Trade.State.ANNULLED}:
                problem = _("%(code)s was never confirmed, so there is nothing to annul.")
                raise Refusal("not_standing", problem, field="trades", code=trade.code)
        if not self.standing:
            raise Refusal("not_standing", _("None of those trades stands."))
        if len(self.standing) > MOST_TRADES:
            problem = _("One intervention annuls up to %(most)s trades. Name them in parts.")
            raise Refusal("too_many_trades", problem, most=MOST_TRADES)
        self.intervention.trades = [trade.code for trade in self.standing]

    def effects(self) -> Iterator[Effect]:
        if (order := self.intervention.order) and order.status in Order.LIVE:
            what = Message(
                _("Order %(order)s still rests, and can trade until this is approved (USD)"),
                order=str(order),
            )
            yield Effect(Message(_("The book")), what, order.remaining, 0)
        yield from effects.of_mends([Mend(trade) for trade in self.standing])

    def carry_out(self, actor: User) -> None:
        it, cause = self.intervention, TradeEvent.Cause.INTERVENTION
        if (order := it.order) and order.status in Order.LIVE:  # or it would go on trading
            line = {"type": "kill", "member": order.member.code, "orders": [str(order)]}
            controls.leave([line | {"why": "intervention"}], actor)
        annul_trades(self.standing, actor=actor, at=clock.now(), reason=it.reason, cause=cause)
        text = _("The venue annulled these trades of yours: %(codes)s. Its reason: %(reason)s")
        _tell_parties(it, self.standing, text, it.reason)


class LateRequest(Plan):
    @cached_property
    def request(self) -> Consent:
        return Consent.objects.get(pk=self.intervention.request_id or 0)

    @cached_property
    def mend(self) -> Mend:
        trade = Trade.objects.with_state().get(pk=self.request.trade_id)
        return Mend(trade, corrected(trade, self.request.terms) if self.request.terms else None)

    def summary(self) -> Message:
        it = self.intervention
        return Message("%(kind)s: %(codes)s", kind=it.Kind(it.kind).label, codes=it.trades)

    def lock(self) -> None:
        lock_trades(Trade.objects.filter(pk=self.request.trade_id))

    def check(self) -> None:
        check_late_request(self.mend)

    def effects(self) -> Iterator[Effect]:
        trade, successor = self.mend
        for term, old, new in differences(trade, successor) if successor else ():
            yield Effect(Message(_("The trade")), term, old, new)
        yield from effects.of_mends([self.mend])

    def carry_out(self, actor: User) -> None:
        grant_late_request(self.request, actor)
        text = _("An operator approved the late request on %(codes)s: %(reason)s")
        _tell_parties(self.intervention, [self.mend.trade], text, self.request.reason)

    def turn_down(self, actor: User, reason: str) -> None:
        if self.request.status == Consent.Status.ASKED:
            consents.set_status(self.request, Consent.Status.DROPPED, actor, reason)
            text = _("The late request on %(codes)s was not approved: %(reason)s")
            _tell_parties(self.intervention, [self.request.trade], text, reason)


class Extend(Plan):
    @property
    def terms(self) -> tuple[date, str, time]:
        it: Any = self.intervention
        return it.day_id, it.what, it.until

    def summary(self) -> Message:
        _on, what, until = self.terms
        text = _("%(what)s is put later today, to %(until)s.")
        return Message(text, what=extensions.DEADLINES[what].label, until=until)

    def check(self) -> None:
        extensions.extended(*self.terms)

    def effects(self) -> Iterator[Effect]:
        yield from effects.of_extension(extensions.extended(*self.terms))

    def carry_out(self, actor: User) -> None:
        it = self.intervention
        day = extensions.extend_day(*self.terms, actor=actor, reason=it.reason)
        until, topic = extensions.DEADLINES[it.what].on(day), f"extension {it.what}"
        announce_change(self.summary(), text=it.text, topic=topic, actor=actor, until=until)


class VoidWindow(Plan):
    @property
    def day(self) -> Any:
        return self.intervention.day

    def summary(self) -> Message:
        return Message(_("Void the quote window of %(date)s"), date=self.intervention.day_id)

    def lock(self) -> None:
        locks.hold(locks.Lock.PUBLICATIONS)

    def check(self) -> None:
        is_to_come = self.day.next_day and self.day.date == clock.today()
        if not (is_to_come or Publication.objects.filter(day=self.day, is_imported=False).exists()):
            raise no_window()
        if ExcusedWindow.objects.filter(day=self.day).exists():
            problem = _(
                "That window is already excused: it was voided, or the venue was down for it."
            )
            raise Refusal("no_change", problem, field="date")

    def effects(self) -> Iterator[Effect]:
        yield from effects.of_voiding(self.day)

    def carry_out(self, actor: User) -> None:
        it = self.intervention
        excuse_window(self.day, actor, reason=it.reason)
        text = _("The quote window of %(date)s is void: it counts only for those who took part.")
        told = User.objects.filter(
            is_active=True,
            roles__overlap=[Role.TRADER, Role.MEMBER_ADMIN],
            member__is_active=True,
            member__modules__contains=[Module.FORWARD],
        )
        news = Message(text, date=it.day_id)
        notify(told, news, topic=f"intervention {it.pk} done", url=reverse("participation"))


class LoadRates(Plan):
    def summary(self) -> Message:
        first, *rest = sorted(self.intervention.official_rates.items())
        if rest:
            return Message(_("Load the official TRM of %(count)s days"), count=len(rest) + 1)
        return Message(
            _("Load %(rate)s as the official TRM of %(date)s"), date=first[0], rate=first[1]
        )

    def check(self) -> None:
        """Refuse nothing, since it is always possible.

        What has been loaded meanwhile is left as it is.
        """

    def effects(self) -> Iterator[Effect]:
        yield from effects.of_rates(review(self.intervention.official_rates))

    def carry_out(self, actor: User) -> None:
        it = self.intervention
        store_rates(it.official_rates, actor=actor, reason=it.reason)


_PLANS: dict[str, type[Plan]] = {
    Intervention.Kind.ANNUL_TRADES: AnnulTrades,
    Intervention.Kind.EXTEND: Extend,
    Intervention.Kind.VOID_WINDOW: VoidWindow,
    Intervention.Kind.LATE_ANNULMENT: LateRequest,
    Intervention.Kind.LATE_CORRECTION: LateRequest,
    Intervention.Kind.LOAD_TRM: LoadRates,
}


def plan_of(intervention: Intervention) -> Plan:
    return _PLANS[intervention.kind](intervention)


def no_window() -> Refusal:
    return Refusal("no_window", _("There was no quote window on that date."), field="date")


def _tell_parties(it: Intervention, trades: Sequence[Trade], text: str, reason: str) -> None:
    """Tell each member of its own trades, and of nobody else's."""
    own = defaultdict(list)
    for trade in trades:
        for member in trade.members:
            own[member].append(trade.code)
    for member, codes in own.items():
        url = (
            reverse("trade", args=codes)
            if len(codes) == 1
            else reverse("trades", query={"state": "annulled"})
        )
        news = Message(text, codes=some_of(codes), reason=reason)
        notify(people(member, *DESK), news, topic=f"intervention {it.pk} done", url=url)
