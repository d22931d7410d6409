"""Offers operators the correction of a final curve, when its trades have changed since."""

from collections.abc import Sequence
from datetime import date, datetime
from typing import Any

from django.db import transaction
from django.dispatch import receiver
from django.urls import reverse
from django.utils.translation import gettext_noop as _

from curves import parameters
from curves.models import CorrectionOffer
from curves.selectors.mends import edits_for_mends, final_curve
from matching.models import Trade
from matching.signals import trade_agreed, trades_annulled
from setfx.audit import services as audit
from setfx.core import clock, locks
from setfx.core.refusals import Refusal
from setfx.core.roles import Role
from setfx.core.validation import require_reason
from setfx.core.words import Message
from setfx.members.access import require_role
from setfx.members.models import User
from setfx.notices.services import clear, notify, people
from setfx.schedule import leftovers
from setfx.schedule.follow_ups import FollowUp
from setfx.schedule.leftovers import Part
from setfx.schedule.models import Day


def review_offer(on: date, actor: User, *, is_news: bool = True) -> None:
    """Open a day's offer if its curve needs one, and settle it if not. Hold its lock."""
    if (curve := final_curve(on)) is None:
        return  # it will be made from the trades as they stand when it is due
    offer = CorrectionOffer.objects.filter(day=on, status=CorrectionOffer.Status.OPEN).first()
    is_needed = edits_for_mends(curve) is not None
    if offer and not is_needed:
        offer.status = CorrectionOffer.Status.SETTLED
        audit.save("correction.settled", offer, actor=actor)
        clear(f"offer {offer.pk}")
    elif is_needed and is_news and not offer:
        offer = CorrectionOffer(day_id=on, at=clock.now())
        audit.save("correction.offered", offer, actor=User.objects.system())
        text = _(
            "A trade that bears on the %(date)s curve was mended, or finished late. "
            "See the correction."
        )
        url = reverse("admin:curves_correctionoffer_change", args=[offer.pk])
        notify(
            people(None, Role.OPERATOR), Message(text, date=on), topic=f"offer {offer.pk}", url=url
        )


@transaction.atomic
def decline_offer(*, offer: CorrectionOffer, actor: User, reason: str) -> CorrectionOffer:
    require_role(actor, Role.OPERATOR)
    require_reason(reason)
    locks.hold(locks.Lock.PUBLICATIONS)
    offer = CorrectionOffer.objects.get(pk=offer.pk)
    if offer.status != CorrectionOffer.Status.OPEN:
        raise Refusal("already_decided", _("This correction has already been decided."))
    offer.status = CorrectionOffer.Status.DECLINED
    audit.save("correction.declined", offer, actor=actor, reason=reason)
    clear(f"offer {offer.pk}")
    return offer


def _review(day: Day, _keys: set[str], actor: User) -> None:
    what = Message(_("The check of the curve against its mended trades"))
    remedy = Message(_("If it should count, propose a correction of the curve."))
    with leftovers.attempt(Part(day, "final_curve", "offer", what, remedy)):
        review_offer(day.date, actor)


_REVIEW = FollowUp("review_offer", _review, locks.Lock.PUBLICATIONS, is_quick=True)


@receiver(trades_annulled)
def _follow_mends(trades: Sequence[Trade], actor: User, **_signal: Any) -> None:
    _REVIEW.owe(((trade.original.day_id, "") for trade in trades), actor)


@receiver(trade_agreed)
def _follow_what_came_in_time(trade: Trade, at: datetime, actor: User, **_signal: Any) -> None:
    """Check the curve after a request that it should count, in case it went out meanwhile."""
    day = trade.original.day
    if trade.rules.feeds_the_curve and (due := parameters.final_at(day)) and at < due:
        _REVIEW.owe([(day.date, "")], actor)
