"""Sends requests to partners: one at a time for each, with a time-out and a few retries."""

import json
from datetime import timedelta

import httpx
from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet
from django.db.models.functions import Now

from matching.regional import signing
from matching.regional.models import Partner, QuoteRequest
from setfx.core import clock, outbound
from setfx.core.connection import at_work
from setfx.core.models import is_practice_copy

ATTEMPTS, TIMEOUT = 4, 3.0
ANSWERS = "/api/v1/regional/answers/"


def due() -> QuerySet[QuoteRequest]:
    unsent = QuoteRequest.objects.filter(
        status=QuoteRequest.Status.SENDING, lapses_at__gt=clock.VenueNow()
    )
    return unsent.filter(next_attempt_at__lte=Now()).order_by("attempts", "id")


def send_due(partner_id: int) -> None:
    while _send_one(partner_id):
        pass


@transaction.atomic
def _send_one(partner_id: int) -> bool:
    # The partner's row is the lock, so a slow one holds a single worker, however much it is asked.
    free = Partner.objects.select_for_update(no_key=True, skip_locked=True)
    partner = free.filter(pk=partner_id).first()
    request = partner and due().filter(to__partner=partner).first()
    if not (partner and request):
        return False
    error, attempts = _post(partner, request), request.attempts + 1
    status = QuoteRequest.Status.DELIVERED
    if error:
        status = (
            QuoteRequest.Status.SENDING if attempts < ATTEMPTS else QuoteRequest.Status.UNREACHABLE
        )
    # Its answer may have arrived first.
    QuoteRequest.objects.filter(pk=request.pk, answered_at=None).update(
        status=status,
        attempts=attempts,
        error=error,
        next_attempt_at=Now() + timedelta(seconds=attempts),
    )
    return True


def _post(partner: Partner, request: QuoteRequest) -> str:
    """Send a request to its partner, and say what went wrong, if anything did."""
    if is_practice_copy():
        return "A rehearsal calls no partner."
    message = {
        "id": str(request.uuid),
        "user": request.to.username,
        "from": {"code": request.member.code, "name": request.member.name},
        "pair": f"USD/{partner.currency}",
        "amount": request.amount,
        "seconds_left": int((request.lapses_at - clock.now()).total_seconds()),
        "answer_to": settings.SITE_URL + ANSWERS,
    }
    body = json.dumps(message).encode()
    headers = signing.sign("request", partner.code, partner.secret, body, clock.real_seconds())
    way = outbound.way_to(partner.url)
    try:
        # Only the status is read, so an endless body can't hold us.
        with (
            at_work(30),
            httpx.stream(
                "POST", partner.url, content=body, headers=headers, timeout=TIMEOUT, **way
            ) as reply,
        ):
            return "" if reply.is_success else f"HTTP {reply.status_code}"
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        return f"{type(error).__name__}: {error}"
    except (ImportError, ValueError):  # whose text would quote the proxy's password
        return "HTTPS_PROXY must look like http://USER:PASSWORD@HOST:PORT"
