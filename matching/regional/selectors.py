from django.db.models import OuterRef, QuerySet, Subquery

from matching.regional.models import Partner, PartnerUser, QuoteRequest
from setfx.core.clock import VenueNow
from setfx.members.models import User


def askable() -> QuerySet[PartnerUser]:
    return PartnerUser.objects.filter(is_active=True, partner__is_active=True).select_related(
        "partner"
    )


def requests_seen_by(viewer: User) -> QuerySet[QuoteRequest]:
    requests = QuoteRequest.objects.select_related("member", "user", "to__partner")
    requests = requests.annotate(read_at=VenueNow())  # type: ignore[no-redef]
    return requests.filter(member=viewer.member) if viewer.member else requests


def partners() -> QuerySet[Partner]:
    """List the partners, each with the `last_error` of its latest attempt.

    It is empty after a success.
    """
    tried = QuoteRequest.objects.filter(to__partner=OuterRef("pk")).exclude(
        attempts=0, answered_at=None
    )
    return Partner.objects.annotate(last_error=Subquery(tried.values("error")[:1]))
