"""Every change to a limit. Each commits under the market's lock, between the engine's batches."""

from collections.abc import Callable, Iterable, Sequence
from datetime import datetime, timedelta
from typing import Any, NamedTuple
from uuid import uuid4

from django.db import transaction
from django.dispatch import receiver
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from limits.files import POOLS, Grant, read_limits_file
from limits.models import BILATERAL, Cut, Limit, Pool
from limits.selectors import lines_of
from limits.signals import counterparty_cut
from setfx.audit import services as audit
from setfx.core import clock, locks
from setfx.core.market_lock import at_the_lock, lock_last, relies_on
from setfx.core.numbers import exact_amount
from setfx.core.periods import time_of
from setfx.core.refusals import BadInput, Fault, Refusal
from setfx.core.roles import Role
from setfx.core.validation import Listed, require_reason
from setfx.core.words import Message
from setfx.members.access import own_member, require_role
from setfx.members.models import Member, Module, User
from setfx.members.selectors import member_by_code
from setfx.notices.services import notify, people
from setfx.schedule.days import current_day
from setfx.schedule.models import Day
from setfx.schedule.signals import day_extended


class LimitSet(NamedTuple):
    limit: Limit
    is_waiting: bool


@lock_last
def set_limit(
    *,
    pool: str,
    grantor: Member | None,
    counterparty: Member,
    amount: int,
    actor: User,
    at_close: bool = False,
    reason: str = "",
) -> LimitSet:
    """Set a limit now or, with `at_close`, at today's close if that is still to come.

    A clearing limit has no grantor.
    """
    _authorise(actor, grantor, reason)
    _check_parties(pool, grantor, counterparty)
    amount = exact_amount(amount, field="amount")
    now = _begin()
    day = current_day(now)
    close = _coming_close(day, now)
    same = Limit.objects.filter(pool=pool, grantor=grantor, counterparty=counterparty)
    if close and at_close:
        for earlier in same.waiting(now):
            _drop(earlier, Limit.Dropped.REPLACED, actor, reason)
    elif close:
        _require_unlocked(day, grantor, counterparty, now)
    start = close if close and at_close else now
    limit = Limit(
        pool=pool, grantor=grantor, counterparty=counterparty, amount=amount, effective_at=start
    )
    audit.save(
        "limit.filed" if start > now else "limit.set",
        limit,
        actor=actor,
        member=grantor or counterparty,
        reason=reason,
        before=_replaced(limit, now),
        amount=amount,
    )
    _tell_if_by_staff(actor, grantor)
    return LimitSet(limit, is_waiting=start > now)


def require_unlocked(grantor: Member | None, counterparty: Member) -> None:
    """Refuse a change with effect now as `set_limit` would, so that a page need not question it."""
    day = current_day(now := clock.now())
    if _coming_close(day, now):
        _require_unlocked(day, grantor, counterparty, now)


def _coming_close(day: Day, now: datetime) -> datetime | None:
    return day.market_closes_at if day.market_closes_at and now < day.market_closes_at else None


def check_file(*, data: bytes, actor: User) -> tuple[list[Grant], list[Fault]]:
    """Read a member's file of limits. Give those that it would change, and its remarks."""
    require_role(actor, Role.RISK)
    member = own_member(actor)
    lines = (line for line in lines_of(member, clock.now()) if line.pool in POOLS)
    coming = {(line.counterparty.code, line.pool): line.coming for line in lines}
    read = read_limits_file(data, {code for code, _pool in coming}, coming, member.code)
    if grants := [g for g in read.grants if g.amount != coming[g.counterparty, g.pool]]:
        return grants, read.remarks
    raise BadInput("no_change", _("The file's limits are the ones that you already have."))


@lock_last
def set_limits(*, grants: Iterable[Grant], actor: User, at_close: bool, reason: str = "") -> bool:
    """Set several of the actor's member's limits, or none. Says whether they are waiting."""
    grants, listed = list(grants), Listed()
    for grant in grants:
        listed.once((grant.counterparty, grant.pool), "counterparty")
    outcomes = [
        set_limit(
            pool=grant.pool,
            grantor=own_member(actor),
            counterparty=member_by_code(grant.counterparty, BadInput),
            amount=grant.amount,
            actor=actor,
            at_close=at_close,
            reason=reason,
        )
        for grant in grants
    ]
    return any(is_waiting for _limit, is_waiting in outcomes)


@lock_last
def import_limits(
    *, limits: Sequence[Limit], actor: User, reason: str, progress: Callable[[int], None]
) -> datetime | None:
    """Store many unsaved limits for their members. Give the close, if they have to wait for it.

    Members can't wait while thousands are written, so the limits' lock is taken only at the end.
    """
    require_role(actor, Role.OPERATOR)
    require_reason(reason)
    began, phase = clock.now(), _phase()
    close = close_to_wait_for(began)
    before = {limit.key: limit.amount for limit in Limit.objects.in_force(began)}
    for done, limit in enumerate(limits):
        _check_parties(limit.pool, limit.grantor, limit.counterparty)
        limit.effective_at, kind = close or began, "limit.filed" if close else "limit.set"
        told: dict[str, Any] = {"before": before.get(limit.key, 0), "amount": limit.amount}
        member = limit.grantor or limit.counterparty
        audit.save(kind, limit, actor=actor, member=member, reason=reason, **told)
        progress(done)
    locks.hold(locks.Lock.LIMITS)
    at_the_lock(_require_same_phase, phase)
    for grantor in {limit.grantor for limit in limits}:
        _tell_if_by_staff(actor, grantor)
    keys, own = {limit.key for limit in limits}, {limit.pk for limit in limits}
    for earlier in Limit.objects.waiting(began).order_by("id"):
        if earlier.key in keys and earlier.pk not in own:
            _drop(earlier, Limit.Dropped.REPLACED, actor, reason)
    return close


def _require_same_phase(phases: list[object]) -> None:
    if set(phases) != {_phase()}:
        problem = _("The hours changed, or a member made a cut, while it ran. Import it again.")
        raise Refusal("overtaken", problem)


def _begin() -> datetime:
    """Take the limits' lock and give the time. If a cut or an hour comes first, it starts over."""
    locks.hold(locks.Lock.LIMITS)
    relies_on(_phase)
    return clock.now()


def _phase() -> object:
    """Give a mark that changes with each cut, and at each hour that decides when a limit starts."""
    day = current_day(now := clock.now())
    hours = day.opens_at, day.market_opens_at, day.market_closes_at
    return hours, sum(now >= hour for hour in hours if hour), _last_cut()


def _last_cut() -> int | None:
    return Cut.objects.values_list("pk", flat=True).first()


def close_to_wait_for(now: datetime) -> datetime | None:
    """Give today's close, if the market is open or somebody has made a cut."""
    day = current_day(now)
    if (hours := day.market_hours) is None or now >= hours.end:
        return None
    return hours.end if now in hours or Cut.objects.filter(date=day.date).exists() else None


@lock_last
def withdraw_change(*, limit: Limit, actor: User, reason: str = "") -> Limit:
    _authorise(actor, limit.grantor, reason)
    waiting = Limit.objects.waiting(_begin()).filter(pk=limit.pk).first()
    if waiting is None:
        raise Refusal("not_waiting", _("This change has already taken effect, or been dropped."))
    _drop(waiting, Limit.Dropped.WITHDRAWN, actor, reason)
    _tell_if_by_staff(actor, waiting.grantor)
    return waiting


@transaction.atomic
def cut_counterparty(*, member: Member, counterparty: Member, actor: User, reason: str = "") -> Cut:
    """Set both limits to zero, and stop all matching with the counterparty for today."""
    _authorise(actor, member, reason)
    _check_parties(Pool.SPOT, member, counterparty)
    received = clock.received()
    locks.hold(locks.Lock.CREDIT)  # a batch in flight finishes first; the next one sees this cut
    now = clock.now()
    cut = Cut(member=member, counterparty=counterparty, date=current_day(now).date, at=now)
    cut.received_at = received
    audit.save("limit.cut", cut, actor=actor, member=member, reason=reason)
    for change in Limit.objects.filter(grantor=member, counterparty=counterparty).waiting(now):
        _drop(change, Limit.Dropped.VOIDED, actor, reason)
    for pool in BILATERAL:
        zero = Limit(
            pool=pool,
            grantor=member,
            counterparty=counterparty,
            amount=0,
            effective_at=now,
            cut=cut,
        )
        before = _replaced(zero, now)
        audit.save("limit.zeroed", zero, actor=actor, member=member, reason=reason, before=before)
    counterparty_cut.send(Cut, cut=cut, actor=actor)
    _tell_if_by_staff(actor, member)
    return cut


@receiver(day_extended)
def _follow_the_close(
    day: Day, actor: User, reason: str, extended_at: datetime, **_signal: Any
) -> None:
    """Date each waiting change at the new close."""
    if (close := day.market_closes_at) is None:
        return
    relies_on(_last_cut)
    old = Limit.objects.waiting(extended_at).filter(effective_at__lt=close)
    for limit in old.order_by("id").select_related("grantor", "counterparty"):
        limit.effective_at, member = close, limit.grantor or limit.counterparty
        audit.save_at_the_lock(
            "limit.postponed", limit, "effective_at", actor=actor, member=member, reason=reason
        )


@lock_last
def log_applied_changes(day: Day, actor: User) -> None:
    """Log the waiting changes that have taken effect. They do so by their date alone."""
    _begin()
    applied = Limit.objects.filter(effective_at__in=[day.market_closes_at], dropped="")
    for limit in applied.order_by("id").select_related("grantor", "counterparty"):
        audit.record(
            "limit.applied",
            actor=actor,
            subject=limit,
            member=limit.grantor or limit.counterparty,
            before=_replaced(limit, limit.effective_at - timedelta.resolution),
            amount=limit.amount,
            effective_at=limit.effective_at,
        )


def _replaced(limit: Limit, at: datetime) -> int:
    """Find the amount that this grantor gave this counterparty in this pool, at a moment."""
    same = Limit.objects.filter(
        pool=limit.pool, grantor=limit.grantor, counterparty=limit.counterparty
    )
    return same.in_force(at).values_list("amount", flat=True).first() or 0


def _tell_if_by_staff(actor: User, member: Member | None) -> None:
    if member and actor.member is None:
        news = Message(
            gettext_noop("An operator changed your member's limits. Their history says how.")
        )
        topic, url = f"staff limits {uuid4()}", reverse("limit-history")
        notify(people(member, Role.RISK), news, topic=topic, url=url)


def _authorise(actor: User, grantor: Member | None, reason: str) -> None:
    """Refuse an actor who may not set this limit.

    A member's risk users set its limits. Operators set clearing limits, or act for a member.
    """
    require_role(actor, *((Role.RISK, Role.OPERATOR) if grantor else (Role.OPERATOR,)), of=grantor)
    if grantor and actor.member is None:
        require_reason(reason)


def _check_parties(pool: str, grantor: Member | None, counterparty: Member) -> None:
    if grantor == counterparty:
        problem = _("A member can't be its own counterparty.")
        raise BadInput("own_member", problem, field="counterparty")
    if pool == Pool.CLEARING and Module.CLEARING not in counterparty.modules:
        problem = _("%(member)s is not a clearing member. Give it that module first.")
        raise Refusal("not_clearing", problem, field="counterparty", member=counterparty)


def _require_unlocked(
    day: Day, grantor: Member | None, counterparty: Member, now: datetime
) -> None:
    hours = day.market_hours
    if hours is None:
        return
    if now in hours:
        problem = _(
            "Limits can't change in market hours. File the change for the close, at %(close)s, "
            "or cut the counterparty to stop trading with it now."
        )
    elif Cut.objects.filter(date=day.date, member=grantor, counterparty=counterparty).exists():
        problem = _("After a cut, a new limit can start only at the close, at %(close)s.")
    else:
        return
    raise Refusal("limits_locked", problem, close=time_of(hours.end))


def _drop(limit: Limit, how: str, actor: User, reason: str) -> None:
    limit.dropped = how
    member = limit.grantor or limit.counterparty
    audit.save_at_the_lock(
        f"limit.{how}", limit, "dropped", actor=actor, member=member, reason=reason
    )
