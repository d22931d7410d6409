from collections import defaultdict
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

from django.db.models import BigIntegerField, OuterRef, Q, QuerySet, Subquery, Sum
from django.db.models.functions import Coalesce

from limits import providers
from limits.credit import Credit
from limits.models import BILATERAL, Cut, Limit, LimitQuerySet, LimitUse, Pool
from limits.parameters import FORWARD_BASIS
from setfx.circulars.law import values_on
from setfx.core.periods import date_of, moment
from setfx.core.sql import query
from setfx.members.models import Member, Module, User
from setfx.schedule.models import Day


def granted(pool: str, at: datetime, of: Member | None = None) -> dict[str, dict[str, int]]:
    """Give a bilateral pool's limits at a moment: grantor → counterparty → amount."""
    matrix: dict[str, dict[str, int]] = defaultdict(dict)
    rows = Limit.objects.filter(
        Q(grantor=of) | Q(counterparty=of) if of else Q(), pool=pool
    ).in_force(at)
    # With no join, the index alone answers, however long the history.
    found = list(rows.values_list("grantor", "counterparty", "amount"))
    codes = dict(Member.objects.values_list("pk", "code"))
    for grantor, other, amount in found:
        matrix[codes[grantor]][codes[other]] = amount
    return dict(matrix)


def clearing_limits(at: datetime) -> dict[str, int]:
    rows = Limit.objects.filter(pool=Pool.CLEARING).in_force(at)
    return dict(rows.values_list("counterparty__code", "amount"))


def coming_limits(now: datetime) -> dict[tuple[str, str, str], int]:
    """Give each limit as it will be after the close, by grantor (or ""), counterparty and pool."""
    rows = Limit.objects.in_force(now + timedelta(days=1))
    found = rows.values_list("grantor__code", "counterparty__code", "pool", "amount")
    return {(grantor or "", other, pool): amount for grantor, other, pool, amount in found}


def limits_at(pool: str, at: datetime, of: Member | None = None) -> Credit:
    """Give a pool's limits at a moment, with nothing used."""
    return Credit(granted(pool, at, of), clearing_limits(at) if pool == Pool.SPOT else None)


def credit_at(
    pool: str,
    at: datetime,
    of: Member | None = None,
    *,
    later_cuts: bool = True,
    limits: Credit | None = None,
    cuts_until: datetime | None = None,
    later_returns: bool = False,
) -> Credit:
    """Give a pool's limits, and their use, at a moment. Spot comes with clearing.

    Cuts made later usually count too, or those up to `cuts_until`: work that runs late must still
    honour them. With `later_returns`, so does room given back to that day after it had ended.
    With `of`, it is right only for that member's pairs. A caller that has kept `limits_at` passes
    it as `limits`.
    """
    on, credit = date_of(at), limits.copy() if limits else limits_at(pool, at, of)
    if is_outstanding(pool, on):
        for buyer, seller, total in providers.outstanding(at, of, later_returns):
            credit.use(buyer, seller, total)
    else:
        _count_the_day(credit, pool, at, of, later_returns)
    cuts_until = cuts_until if later_cuts else at
    cuts = Cut.objects.filter(Q(at__lte=cuts_until) if cuts_until else Q(), date__gte=on)
    for pair in cuts.values_list("member__code", "counterparty__code"):
        credit.cut(*pair)
    return credit


def is_outstanding(pool: str, on: date) -> bool:
    """Say whether a pool is used by all that has yet to mature, and not by that day's trades."""
    if pool != Pool.FORWARD:
        return False
    day = Day.objects.filter(date=on).first()
    return (day.value(FORWARD_BASIS) if day else FORWARD_BASIS.of(values_on(on))) == "outstanding"


def _count_the_day(
    credit: Credit, pool: str, at: datetime, of: Member | None, later_returns: bool
) -> None:
    on = date_of(at)
    of_the_day = Q(at__gte=moment(on, time.min), at__lt=at, earlier_day=None)
    uses = LimitUse.objects.filter(
        Q(buyer=of) | Q(seller=of) | Q(pool=Pool.CLEARING) if of else Q(),
        of_the_day | Q(earlier_day=on) if later_returns else of_the_day,
        pool__in=[pool, Pool.CLEARING] if pool == Pool.SPOT else [pool],
    )
    totals = uses.values_list("pool", "buyer__code", "seller__code").annotate(total=Sum("amount"))
    for used_pool, buyer, seller, total in totals:
        # Rows from before `earlier_day` existed can give back what their own day never used.
        credit.use(buyer, seller, max(0, total), cleared=used_pool == Pool.CLEARING)


def who_may_deal() -> object:
    """Give a mark that changes with each cut, and with each change to a member."""
    cuts, members = "SELECT max(id) FROM limits_cut", "SELECT sum(version) FROM members_member"
    return query(f"SELECT ({cuts}), ({members})")


def is_cut(*pair: Member, pool: str, at: datetime) -> bool:
    """Say whether either of two members cut the other today, or has granted it nothing since."""
    today = Cut.objects.filter(member__in=pair, counterparty__in=pair, date=date_of(at))
    limits = Limit.objects.filter(pool=pool, grantor__in=pair, counterparty__in=pair).in_force(at)
    return today.exists() or any(limit.cut_id for limit in limits)


@dataclass(frozen=True)
class Line:
    """One limit as its grantor sees it. What the other side grants is never part of it."""

    pool: str
    counterparty: Member
    amount: int
    used: int
    unused: int
    is_cut: bool
    waiting: Limit | None
    basis: str = "daily"

    @property
    def coming(self) -> int:
        """Give what it will be after the close."""
        return self.waiting.amount if self.waiting else self.amount


def lines_of(member: Member, now: datetime) -> list[Line]:
    """Give what a member grants everyone else, after its own clearing limit if it has one."""
    others = list(Member.objects.filter(is_active=True).exclude(pk=member.pk))
    filed = _own_limits(member).waiting(now).select_related("grantor", "counterparty")
    waiting = {(change.pool, change.counterparty_id): change for change in filed}
    cuts = Cut.objects.filter(member=member, date=date_of(now))
    cut = set(cuts.values_list("counterparty", flat=True))
    pools = {pool: credit_at(pool, now, member) for pool in BILATERAL}
    lasting = [pool for pool in BILATERAL if is_outstanding(pool, date_of(now))]

    def line(pool: Pool, credit: Credit, grantor: str | None, other: Member) -> Line:
        key = grantor, other.code
        figures = credit.limit(*key), credit.used(*key), credit.unused(*key)
        change, basis = waiting.get((pool, other.pk)), "outstanding" if pool in lasting else "daily"
        return Line(pool.value, other, *figures, other.pk in cut, change, basis)

    lines = [line(p, pools[p], member.code, other) for other in others for p in BILATERAL]
    if Module.CLEARING in member.modules:
        lines.insert(0, line(Pool.CLEARING, pools[Pool.SPOT], None, member))
    return lines


def limits_seen_by(viewer: User) -> LimitQuerySet:
    rows = _own_limits(viewer.member) if viewer.member else Limit.objects.all()
    return rows.select_related("grantor", "counterparty")


def limit_history(viewer: User, now: datetime) -> QuerySet[Limit]:
    """Give every limit ever filed, with who filed it, why, and how it stands now."""
    seen = limits_seen_by(viewer)
    filing = Limit.history.filter(id=OuterRef("pk"), history_type="+")
    same = Limit.objects.filter(pool=OuterRef("pool"), counterparty=OuterRef("counterparty"))
    bilateral, clearing = (
        Subquery(same.filter(whose).in_force(now).values("pk"))
        for whose in (Q(grantor=OuterRef("grantor")), Q(grantor=None))
    )
    return seen.annotate(
        is_in_force=Q(pk=Coalesce(bilateral, clearing, 0, output_field=BigIntegerField())),
        is_waiting=Q(effective_at__gt=now, dropped=""),
        author=Subquery(filing.values("history_user__username")),
        reason=Subquery(filing.values("history_change_reason")),
    )


def cuts_seen_by(viewer: User) -> QuerySet[Cut]:
    rows = Cut.objects.select_related("member", "counterparty")
    return rows.filter(member=viewer.member) if viewer.member else rows


def _own_limits(member: Member) -> LimitQuerySet:
    return Limit.objects.filter(Q(grantor=member) | Q(pool=Pool.CLEARING, counterparty=member))
