from django.db.models import QuerySet

from matching.regional.models import Partner, PartnerUser, QuoteRequest
from setfx.members.models import User


def askable() -> QuerySet[PartnerUser]:
    return PartnerUser.objects.filter(is_active=True, partner__is_active=True).select_related(
        "partner"
    )


def requests_seen_by(viewer: User) -> QuerySet[QuoteRequest]:
    requests = QuoteRequest.objects.select_related("member", "user", "to__partner")
    return requests.filter(member=viewer.member) if viewer.member else requests


def is_reachable(partner: Partner) -> bool | None:
    """As the latest attempt found it. With none yet, unknown."""
    tried = (
        QuoteRequest.objects.filter(to__partner=partner)
        .exclude(attempts=0, answered_at=None)
        .first()
    )
    return None if tried is None else not tried.error
