"""Loads the official TRM. A rate that is in doubt waits for a second operator."""

from typing import NamedTuple

from django.db import transaction
from django.db.models import QuerySet

from reports.settlement.rate_files import check_rate
from reports.settlement.rates import Rates, store_rates
from reports.settlement.review import Reviewed, review
from setfx.core import locks
from setfx.core.market_lock import lock_last
from setfx.core.roles import Role
from setfx.core.validation import require_reason
from setfx.interventions import services
from setfx.interventions.models import Intervention
from setfx.members.access import require_role
from setfx.members.models import User


class Loaded(NamedTuple):
    news: list[Reviewed]
    """The rates that were not stored just so."""
    waiting: Intervention | None


@lock_last
def load_rates(*, rates: Rates, actor: User, reason: str) -> Loaded:
    """Load all of them or, if any is in doubt, none yet. A second operator's same ones approve."""
    require_role(actor, Role.OPERATOR)
    require_reason(reason)
    for on, rate in rates.items():
        check_rate(on, rate)
    locks.hold(locks.Lock.INTERVENTIONS)
    news = review(rates)
    if not any(each.doubt for each in news):
        store_rates({each.date: each.rate for each in news}, actor=actor, reason=reason)
        return Loaded(news, None)
    draft = _draft(news)
    same = _loads().filter(status=Intervention.Status.PROPOSED, rates=draft.rates).first()
    if same and not services.approval_refusal(same, actor):
        services.approve(intervention=same, actor=actor)
        return Loaded(news, None)
    return Loaded(news, same or services.file_proposal(draft, actor, reason))


@transaction.atomic
def take_fetched(rates: Rates, *, set_by: User, reason: str) -> Loaded:
    """Load the sound ones, and propose the rest once, in the name of whoever set their address."""
    system = User.objects.system()
    locks.hold(locks.Lock.INTERVENTIONS)
    news = review(rates)
    sound = {each.date: each.rate for each in news if not (each.doubt or each.question)}
    store_rates(sound, actor=system, reason=reason)
    asked = {pair for earlier in _loads() for pair in earlier.official_rates.items()}
    rest = [e for e in news if e.date not in sound and (e.date, e.rate) not in asked]
    waiting = services.file_proposal(_draft(rest), system, reason, set_by) if rest else None
    return Loaded([each for each in news if each.date in sound], waiting)


def _loads() -> QuerySet[Intervention]:
    return Intervention.objects.filter(kind=Intervention.Kind.LOAD_TRM)


def _draft(news: list[Reviewed]) -> Intervention:
    rates = {str(each.date): f"{each.rate:.2f}" for each in news}
    return Intervention(kind=Intervention.Kind.LOAD_TRM, rates=rates)
