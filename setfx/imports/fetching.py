"""Fetches the official TRM from the address that the operators have set."""

import time
from datetime import timedelta

import httpx
from django.db import transaction
from django.db.models import Exists, Q, QuerySet
from django.db.models.functions import Now
from django.utils.translation import gettext_lazy as _

from reports.settlement.rate_files import read_rates
from reports.settlement.rates import Rates
from setfx.audit import services as audit
from setfx.core import locks, outbound
from setfx.core.display import in_each_language
from setfx.core.models import is_practice_copy
from setfx.core.refusals import BadInput, Refusal
from setfx.core.roles import Role
from setfx.core.validation import require_reason
from setfx.files.sheets.reading import MAX_BYTES, too_large
from setfx.imports.models import RateFetch, RateSource
from setfx.interventions.rates import take_fetched
from setfx.members.access import require_role
from setfx.members.models import User

EVERY = timedelta(minutes=15)
_TIMEOUT, _LONGEST = 5, 20


@transaction.atomic
def set_source(*, url: str, actor: User, reason: str) -> RateSource:
    """Set the address, which is then fetched at once. An empty one stops the fetching."""
    require_role(actor, Role.OPERATOR)
    require_reason(reason)
    if url:
        outbound.require_private(url)
    locks.hold(locks.Lock.ACCOUNTS)
    source = RateSource.objects.first() or RateSource()
    source.url, source.set_by = url, actor
    audit.save("trm.source", source, actor=actor, reason=reason)
    RateFetch.objects.update_or_create(pk=1, defaults={"tried_at": None, "error": {}})
    return source


def due() -> QuerySet[RateFetch]:
    is_set = Exists(RateSource.objects.exclude(url=""))
    return RateFetch.objects.filter(is_set, Q(tried_at=None) | Q(tried_at__lte=Now() - EVERY))


def fetch_if_due() -> None:
    if not due().update(tried_at=Now()):
        return
    source = RateSource.objects.get()
    try:
        take_fetched(_rates_at(source.url), set_by=source.set_by, reason=source.url)
    except Refusal as refusal:
        RateFetch.objects.update(error=in_each_language(refusal.message))
    else:
        RateFetch.objects.update(error={})


def _rates_at(url: str) -> Rates:
    if is_practice_copy():
        raise Refusal(
            "rehearsal", _("A rehearsal fetches nothing. Type its rates, or load a file.")
        )
    data = _download(url)
    try:
        return read_rates(data)[0]
    except Refusal:  # whose words would quote whatever that address answers
        problem = _("The answer is not a sound file of rates. Download and import it, to see why.")
        raise BadInput("bad_file", problem) from None


def _download(url: str) -> bytes:
    data, deadline = bytearray(), time.monotonic() + _LONGEST
    try:
        with httpx.stream("GET", url, timeout=_TIMEOUT, **outbound.way_to(url)) as reply:
            if not reply.is_success:
                problem = _("The address answered HTTP %(status)s.")
                raise Refusal("unreachable", problem, status=str(reply.status_code))
            for chunk in reply.iter_bytes():
                data += chunk
                if len(data) > MAX_BYTES:
                    raise too_large()
                if time.monotonic() > deadline:
                    raise httpx.ReadTimeout("")
    except (httpx.HTTPError, httpx.InvalidURL, ImportError, ValueError) as error:
        problem = _("The address could not be reached: %(error)s.")
        raise Refusal("unreachable", problem, error=type(error).__name__) from None
    return bytes(data)
